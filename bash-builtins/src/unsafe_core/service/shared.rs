//! The memory that the holders, the supervisor and the service share.

use crate::unsafe_core::interpose::descriptors::syscalls;
use crate::unsafe_core::process::shared_memory::SharedMemory;
use std::ffi::c_int;
use std::io;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicPtr, AtomicU64};
use std::time::{Duration, Instant};

pub(super) struct Shared {
    /// The last number that a holder has taken.
    pub(super) last_holder: AtomicU64,
    /// The holder and the number of the running call, or 0. Its output goes there.
    pub(super) caller: AtomicU64,
    pub(super) call: AtomicU64,
    /// Whether user code runs that keeps the value from being dropped.
    pub(super) is_busy: AtomicBool,
    /// The supervisor sets this before it reads output, and the service clears it.
    pub(super) has_output: AtomicBool,
    /// How often the service has ended.
    pub(super) endings: AtomicU64,
    /// Whether a holder has been told of the last time.
    pub(super) is_ending_known: AtomicBool,
    /// Whether a holder has found that it is the last.
    pub(super) has_last_holder: AtomicBool,
    /// The function of `Service::on_caller_gone`, or null.
    pub(super) on_caller_gone: AtomicPtr<()>,
    pub(super) grace_milliseconds: AtomicU64,
    /// The processor on which each [`Side`] has last waited.
    processors: [AtomicI32; 2],
}

#[derive(Clone, Copy)]
pub(super) enum Side {
    Holder,
    Service,
}

/// Waking a processor that sleeps takes about this long on a virtual machine, which is
/// several times as long as a short call.
const SPIN: Duration = Duration::from_micros(50);

impl Shared {
    pub(super) fn new() -> io::Result<SharedMemory<Shared>> {
        // SAFETY: all fields are atomics, for which zeros are valid.
        unsafe { SharedMemory::zeroed() }
    }

    /// `poll`, for a message of the other side. If that side runs on another processor, this
    /// looks for a moment before it sleeps. On the same one, that would only be in its way.
    pub(super) fn poll(
        &self,
        side: Side,
        requests: &mut [libc::pollfd],
        timeout_ms: c_int,
    ) -> io::Result<()> {
        let here: c_int = processor();
        self.processors[side as usize].store(here, Relaxed);
        let start: Instant = Instant::now();
        let other: &AtomicI32 = &self.processors[1 - side as usize];
        while timeout_ms != 0 && other.load(Relaxed) != here && start.elapsed() < SPIN {
            if syscalls::poll(requests, 0)? > 0 {
                return Ok(());
            }
        }
        syscalls::poll(requests, timeout_ms).map(drop)
    }
}

/// It is 0 where the system does not tell.
fn processor() -> c_int {
    // SAFETY: this touches no memory.
    #[cfg(target_os = "linux")]
    return unsafe { libc::sched_getcpu() };
    #[cfg(not(target_os = "linux"))]
    0
}
