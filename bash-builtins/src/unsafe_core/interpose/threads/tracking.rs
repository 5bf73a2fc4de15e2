//! Counts the library's threads as they start and end, and notes who owns each.

use crate::unsafe_core::frame;
use crate::unsafe_core::interpose::environment;
use crate::unsafe_core::interpose::in_use::{self, RUNNING_THREADS};
use crate::unsafe_core::interpose::signals::suppressed;
use crate::unsafe_core::interpose::stdio::{Traps, message, output};
use crate::unsafe_core::shell::Shell;
use bash_sys::private_libc::HOOKS;
use std::ffi::c_int;
use std::fs;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed, Ordering::SeqCst};

/// Who is responsible for a thread. C keeps this number for each thread.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Owner {
    /// Nobody. A subshell that needs the thread will wait for it in vain.
    Nobody = 1,
    /// A `PerProcess` value, which a subshell builds anew, with threads of its own.
    PerProcess = 2,
    /// The SDK, which joins the thread.
    Sdk = 3,
    /// The SDK, in a call that uses a `PerProcess` value. The threads that this one
    /// starts belong to that value.
    SdkForPerProcess = 4,
}

static UNOWNED: AtomicUsize = AtomicUsize::new(0);
static IS_UNMAPPING: AtomicBool = AtomicBool::new(false);
/// Set while the SDK starts a thread of its own.
static IS_SDK_STARTING: AtomicBool = AtomicBool::new(false);

/// Whether a fork that led to this process has left threads behind.
pub(super) static LOST_ANY: AtomicBool = AtomicBool::new(false);
/// Whether some of those had no owner.
pub(super) static LOST_UNOWNED: AtomicBool = AtomicBool::new(false);

pub(super) fn install_hooks() {
    HOOKS.after_thread.set(after_thread);
    HOOKS.before_thread.set(before_thread);
}

/// Makes the threads that this call starts from now on belong to a `PerProcess` value.
pub(crate) fn note_per_process_use(sh: &Shell) {
    frame::update(sh, |frame| frame.uses_per_process = true);
}

/// Runs `start`, whose threads the SDK will join.
pub(super) fn starting_own<T>(_: &Shell, start: impl FnOnce() -> T) -> T {
    IS_SDK_STARTING.store(true, Relaxed);
    let result: T = start();
    IS_SDK_STARTING.store(false, Relaxed);
    result
}

/// Whether this is the number of a thread that the SDK has started.
pub(crate) fn is_sdks(owner: c_int) -> bool {
    owner == Owner::Sdk as c_int || owner == Owner::SdkForPerProcess as c_int
}

/// Whether a thread may still run the code of the library, or of one that it has loaded.
/// The library must then stay mapped.
pub(crate) fn may_outlive_unload() -> bool {
    // Other libraries start their threads uncounted, so any thread may be one of those.
    let is_alone = || fs::read_dir("/proc/self/task").is_ok_and(|threads| threads.count() == 1);
    in_use::has_own_threads() || (in_use::OTHER_LIBRARIES.is_used() && !is_alone())
}

/// From now on no thread starts, since its code is about to vanish.
pub(crate) fn refuse_all(_: &Shell) {
    IS_UNMAPPING.store(true, Relaxed);
}

fn owner_of_new_thread(owner_of_parent: c_int) -> Owner {
    let Some(sh) = Shell::current() else {
        let inherits: bool = owner_of_parent == Owner::PerProcess as c_int
            || owner_of_parent == Owner::SdkForPerProcess as c_int;
        return if inherits {
            Owner::PerProcess
        } else {
            Owner::Nobody
        };
    };
    match (
        IS_SDK_STARTING.load(Relaxed),
        frame::current(sh).uses_per_process,
    ) {
        (true, true) => Owner::SdkForPerProcess,
        (true, false) => Owner::Sdk,
        (false, true) => Owner::PerProcess,
        (false, false) => Owner::Nobody,
    }
}

extern "C" fn refuse_for_malloc(_owner_of_parent: c_int) -> c_int {
    message::error(
        b"cannot start a thread: the malloc of this bash is not thread-safe; \
          use a bash that is built --without-bash-malloc",
    );
    -1
}

/// For a service, which has inherited the shell's `malloc`.
#[cfg(feature = "service")]
pub(crate) fn refuse_if_malloc_is_unsafe() {
    if bash_sys::compat::has_own_malloc() {
        HOOKS.before_thread.set(refuse_for_malloc);
    }
}

extern "C" fn before_thread(owner_of_parent: c_int) -> c_int {
    let owner: Owner = owner_of_new_thread(owner_of_parent);
    // A thread with no owner is just as unsafe in such a bash, but released programs
    // rely on being able to start one.
    if owner != Owner::Nobody && bash_sys::compat::has_own_malloc() {
        return refuse_for_malloc(owner_of_parent);
    }
    if IS_UNMAPPING.load(Relaxed) {
        return -1;
    }
    in_use::THREADS.note();
    if let Some(sh) = Shell::current() {
        // The thread may print, so older output goes first. A failure is noted in the frame.
        let _ = output::flush_buffer(sh, Traps::Defer);
        environment::update(sh);
        suppressed::block_sigchld(sh);
        frame::show_call_to_threads(sh);
    }
    RUNNING_THREADS.fetch_add(1, SeqCst);
    UNOWNED.fetch_add((owner == Owner::Nobody).into(), Relaxed);
    owner as c_int
}

extern "C" fn after_thread(owner: c_int) {
    UNOWNED.fetch_sub((owner == Owner::Nobody as c_int).into(), Relaxed);
    RUNNING_THREADS.fetch_sub(1, SeqCst);
}

pub(super) fn forked() {
    LOST_ANY.fetch_or(RUNNING_THREADS.swap(0, SeqCst) > 0, Relaxed);
    LOST_UNOWNED.fetch_or(UNOWNED.swap(0, Relaxed) > 0, Relaxed);
    #[cfg(target_os = "linux")]
    if LOST_UNOWNED.load(Relaxed) {
        bash_sys::private_libc::note_lost_waits();
    }
}
