//! Makes `std::io::stdin` take from the script no more than its user has taken.
//!
//! The standard library fills a static buffer, which the script cannot see and the next call
//! would find. So a `read` of that buffer's size gets one line, as from a terminal, and the
//! buffer is empty after each line. The lines come from a copy of what has arrived, and are
//! only consumed when anything else is about to use the input.

use super::blocked::Traps;
use super::peeked::Peeked;
use super::{background_work, message, output, read_ahead, std_locks};
use crate::unsafe_core::frame;
use crate::unsafe_core::interpose::descriptors::script;
use crate::unsafe_core::interpose::descriptors::syscalls::{self, Identity};
use crate::unsafe_core::interpose::in_use;
use crate::unsafe_core::interpose::signals;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use crate::unsafe_core::spin_lock::Locked;
use bash_sys::private_libc::{self, HOOKS};
use std::cell::Cell;
use std::io::{self, BufRead};
use std::mem::MaybeUninit;
use std::slice;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};

/// The size of the buffer of `std::io::stdin`, and of a `BufReader` by default. Who asks
/// for another size gets a plain `read`.
const BUFFER_SIZE: usize = 8192;

static PEEKED: Locked<Option<Peeked>> = Locked::new(None);
/// Whether [`PEEKED`] may have something. The hooks of frequent calls test only this.
static HAS_PEEKED: AtomicBool = AtomicBool::new(false);
/// Whether the standard library may have filled its buffer since bash ran.
static HAS_READ: AtomicBool = AtomicBool::new(false);
static HAS_WARNED: AtomicBool = AtomicBool::new(false);
/// Where the bytes in that buffer have come from, if there are any that could not go back.
static BUFFERED_FROM: ShellLocal<Cell<Option<Identity>>> = ShellLocal::new(Cell::new(None));
/// How often bash has been about to run, and so to change descriptor 0. It is only counted
/// while something needs restoring, as it does whenever there are threads.
static HANDOVERS: AtomicUsize = AtomicUsize::new(0);
/// Set while the SDK asks the standard library what it has buffered, which must read nothing.
static IS_ASKING: ShellLocal<Cell<bool>> = ShellLocal::new(Cell::new(false));

pub(super) fn install_hooks() {
    HOOKS.read_stdin.set(read_stdin);
    HOOKS.before_other_read.set(settle);
}

/// # Safety
///
/// `size` bytes at `buffer` may be written.
unsafe extern "C" fn read_stdin(buffer: *mut u8, size: usize, count: &mut isize) -> bool {
    if frame::is_librarys_fork() || signals::is_in_handler() {
        return false;
    }
    if size != BUFFER_SIZE {
        Shell::current().inspect(|sh| read_ahead::give_back(sh));
        settle();
        return false;
    }
    // SAFETY: the caller's promise.
    let buffer: &mut [MaybeUninit<u8>] = unsafe { slice::from_raw_parts_mut(buffer.cast(), size) };
    match read_line(buffer) {
        Ok(None) => return false,
        Ok(Some(length)) => *count = length as isize,
        Err(error) => {
            *count = -1;
            private_libc::set_errno(error.raw_os_error().unwrap_or(libc::EIO));
        }
    }
    true
}

/// It gives `None` if a plain `read` is to be made.
fn read_line(buffer: &mut [MaybeUninit<u8>]) -> io::Result<Option<usize>> {
    if Shell::current().is_some_and(|sh| IS_ASKING.on(sh).get()) {
        return Ok(Some(0));
    }
    loop {
        let length: usize =
            PEEKED.with(|peeked| peeked.as_mut().map_or(0, |peeked| peeked.hand_out(buffer)));
        if length > 0 {
            return Ok(Some(length));
        }
        if background_work::is_abandoned() {
            return Err(io::Error::from_raw_os_error(libc::ECANCELED));
        }
        let handovers: usize = HANDOVERS.load(SeqCst);
        // A thread that reads beside the script cannot know what descriptor 0 will be next.
        if !frame::is_in_call() {
            return Ok(None);
        }
        HAS_READ.store(true, SeqCst);
        frame::mark_needs_restore();
        let Some(mut peeked) = take_consumed().or_else(start_peeking) else {
            return Ok(None);
        };
        if let Some(sh) = Shell::current() {
            // A prompt must show before the wait. A failure is noted in the frame.
            let _ = output::flush_buffer(sh, Traps::Defer);
        }
        if peeked.refill()? == 0 {
            return Ok(Some(0));
        }
        // If bash has run during the wait, the copy may be of another file.
        let _outdated: Option<Peeked> = PEEKED.with(|kept| {
            HAS_PEEKED.store(true, SeqCst);
            match HANDOVERS.load(SeqCst) == handovers {
                true => kept.replace(peeked),
                false => Some(peeked),
            }
        });
    }
}

fn start_peeking() -> Option<Peeked> {
    if let Some(sh) = Shell::current() {
        read_ahead::give_back(sh);
        script::prepare_for_use(sh, 0).ok()?;
    }
    Peeked::new()
}

/// Consumes what has been handed out, and gives what is left of the copy.
fn take_consumed() -> Option<Peeked> {
    let peeked: Peeked = PEEKED.with(|peeked| {
        // Consuming passes the hooks, which must not take this lock again.
        HAS_PEEKED.store(false, SeqCst);
        peeked.as_mut()?.consume();
        peeked.take()
    })?;
    if peeked.was_taken && !HAS_WARNED.swap(true, SeqCst) {
        message::warning(
            b"another process is reading the same input, so lines are repeated or lost; \
              use `Shell::stdin` instead of `std::io::stdin`",
        );
    }
    Some(peeked)
}

/// Shows what the standard library has buffered to `take`, and drops it if that gives `true`.
/// It tells whether any is left. Nothing is done while anyone holds the lock.
fn take_from_std(sh: &Shell, take: impl FnOnce(&[u8]) -> bool) -> bool {
    let Some(mut stdin) = std_locks::try_lock_stdin(sh) else {
        return false;
    };
    IS_ASKING.on(sh).set(true);
    let buffered: &[u8] = stdin.fill_buf().unwrap_or_default();
    IS_ASKING.on(sh).set(false);
    let length: usize = buffered.len();
    if length > 0 && !take(buffered) {
        return true;
    }
    stdin.consume(length);
    false
}

/// Leaves the input where the library has stopped reading it.
#[inline]
pub(crate) extern "C" fn settle() {
    if HAS_PEEKED.load(SeqCst) {
        settle_peeked();
    }
}

#[cold]
fn settle_peeked() {
    if signals::is_in_handler() || frame::is_librarys_fork() {
        return;
    }
    // A user who has read part of a line has left the rest in the standard library's buffer.
    if let Some(sh) = Shell::current() {
        take_from_std(sh, |unused| {
            PEEKED.with(|peeked| {
                peeked
                    .as_mut()
                    .is_some_and(|peeked| peeked.take_back(unused))
            })
        });
    }
    take_consumed();
}

/// Bash is about to run. This comes after `frame::hide_call_from_threads`.
pub(in crate::unsafe_core) fn give_back(sh: &Shell) {
    HANDOVERS.fetch_add(1, SeqCst);
    if !HAS_READ.load(SeqCst) {
        return;
    }
    HAS_READ.store(false, SeqCst);
    settle();
    // This waits for a thread that is in the middle of consuming.
    take_consumed();
    let seek_back =
        |unused: &[u8]| is_file() && syscalls::seek(0, -(unused.len() as i32) as _).is_ok();
    if take_from_std(sh, seek_back) {
        BUFFERED_FROM.on(sh).set(identity());
        in_use::BUFFERED_STDIN.note();
    }
}

/// Library code is about to run. It must not find the input of another file in the buffer.
pub(in crate::unsafe_core) fn drop_stale_input(sh: &Shell) {
    if let Some(source) = BUFFERED_FROM.on(sh).get()
        && !take_from_std(sh, |_| Some(source) != identity())
    {
        BUFFERED_FROM.on(sh).set(None);
    }
}

fn is_file() -> bool {
    syscalls::status(0).is_ok_and(|status| status.st_mode & libc::S_IFMT == libc::S_IFREG)
}

fn identity() -> Option<Identity> {
    syscalls::identity_of(0).ok()
}
