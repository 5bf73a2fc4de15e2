//! Standard output: our buffer, the standard library's, and their order.
//!
//! Whatever is in our buffer is older than what is in the standard library's. The order
//! is kept because the hook before each `write` flushes ours first.

use super::blocked::{self, Room, Traps};
use super::first_output::{self, Output};
use super::{failed_print, std_locks};
use crate::error::io_error_about;
use crate::fault::Fault;
use crate::unsafe_core::frame::{self, RawIo, Role};
use crate::unsafe_core::interpose::in_use;
use crate::unsafe_core::interpose::signals::{self, blocking_calls, suppressed};
use crate::unsafe_core::shell::{Shell, ShellLocal};
use bash_sys::private_libc::HOOKS;
use std::cell::{Cell, RefCell};
use std::ffi::c_int;
use std::io::{self, StdoutLock, Write};
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

const CAPACITY: usize = 32 * 1024;

static BUFFER: ShellLocal<RefCell<Vec<u8>>> = ShellLocal::new(RefCell::new(Vec::new()));
/// While this is set, a write to descriptor 1 succeeds without writing anything.
static DISCARDING: ShellLocal<Cell<bool>> = ShellLocal::new(Cell::new(false));
/// What the hooks do about traps. It is only `Defer` during a write of the SDK itself.
static TRAPS_IN_HOOKS: ShellLocal<Cell<Traps>> = ShellLocal::new(Cell::new(Traps::Run));
/// The `errno` of a failed write to standard output on another thread, or 0.
static ERROR_ON_THREAD: AtomicI32 = AtomicI32::new(0);

pub(super) fn install_hooks() {
    HOOKS.before_write.set(before_write);
    HOOKS.room_to_write.set(room_to_write);
    HOOKS.write_failed.set(write_failed);
    HOOKS.before_other_write.set(before_other_write);
    HOOKS.before_stream_write.set(before_stream_write);
    HOOKS.write_failed_on_thread.set(write_failed_on_thread);
}

/// Frees the buffer, when the last builtin is unloaded.
pub(crate) fn free_buffer(sh: &Shell) {
    flush_all(sh, Traps::Defer);
    BUFFER.on(sh).take();
}

/// The shell, unless the caller of the hook is another thread or a signal handler.
fn shell_in_hook() -> Option<&'static Shell> {
    Shell::current().filter(|_| !signals::is_in_handler())
}

fn traps_in_hook(sh: &Shell, fd: c_int) -> Traps {
    match (TRAPS_IN_HOOKS.on(sh).get(), fd) {
        (Traps::Run, 1) => Traps::RunInsidePrint,
        (traps, _) => traps,
    }
}

extern "C" fn before_write(fd: c_int) -> bool {
    let Some(sh) = shell_in_hook() else {
        return true;
    };
    first_output::announce(sh, Output::Certain);
    // A failure is noted in the frame.
    let _ = flush_buffer(sh, traps_in_hook(sh, fd));
    suppressed::catch_sigxfsz(sh);
    fd != 1 || !DISCARDING.on(sh).get()
}

extern "C" fn room_to_write(fd: c_int) -> usize {
    let Some(sh) = shell_in_hook() else {
        return usize::MAX;
    };
    if fd == 1 && frame::current(sh).write_error == libc::ECANCELED {
        return 0;
    }
    if signals::is_trap_due(sh) {
        // The trap may call a builtin that prints.
        failed_print::expect();
    }
    match blocked::room(sh, fd, traps_in_hook(sh, fd)) {
        Room::MayBlock => usize::MAX,
        Room::AtMost(size) => size,
        Room::None => {
            if fd == 1 {
                frame::note_write_error(sh, libc::ECANCELED);
            }
            0
        }
    }
}

/// Any descriptor may be another way to standard output, as `/dev/stdout` is.
extern "C" fn before_other_write() {
    if let Some(sh) = shell_in_hook() {
        first_output::announce(sh, Output::Possible);
        // No trap runs here, since the caller may be in the middle of any work, as a database
        // is. A failure is noted in the frame.
        let _ = flush_buffer(sh, Traps::Defer);
        suppressed::catch_sigxfsz(sh);
    }
}

extern "C" fn before_stream_write() {
    frame::shell_in_call().inspect(|sh| suppressed::catch_sigpipe(sh));
}

extern "C" fn write_failed_on_thread(errno: c_int) {
    if frame::is_in_call() {
        ERROR_ON_THREAD.store(errno, Relaxed);
    }
}

/// Counts another thread's failed write as a failure of the running call.
pub(crate) fn note_failure_of_threads(sh: &Shell) {
    match ERROR_ON_THREAD.swap(0, Relaxed) {
        0 => {}
        errno => note_failure(sh, errno, true),
    }
}

extern "C" fn write_failed(fd: c_int, errno: c_int) -> c_int {
    let Some(sh) = shell_in_hook() else {
        return errno;
    };
    if errno == libc::EINTR && signals::is_interrupt_pending(sh) {
        signals::note_interrupted(sh);
        if fd == 1 {
            frame::note_write_error(sh, libc::ECANCELED);
        }
        // The standard library would try again after EINTR.
        return libc::ECANCELED;
    }
    if fd == 1 && errno != libc::EINTR {
        note_failure(sh, errno, false);
    }
    errno
}

fn note_failure(sh: &Shell, errno: c_int, was_on_thread: bool) {
    if errno == libc::EPIPE {
        suppressed::pass_sigpipe_to_bash(sh, was_on_thread);
    }
    if signals::is_terminating(sh) {
        // The shell is about to die, usually of SIGPIPE. As after `echo`, no error is printed.
        signals::note_interrupted(sh);
    }
    frame::note_write_error(sh, errno);
}

/// Adds to the buffer, if there is room, and if a call is running that will flush it.
#[inline]
pub(crate) fn try_append(sh: &Shell, data: &[u8]) -> bool {
    let frame = frame::current(sh);
    let mut buffer = BUFFER.on(sh).borrow_mut();
    let fits: bool = buffer.len() + data.len() <= CAPACITY;
    let appends: bool = fits && frame.role != Role::Outside && frame.write_error == 0;
    if appends {
        buffer.extend_from_slice(data);
    }
    appends
}

/// Writes the buffer now, if a write that bypasses the private libc could overtake it.
#[inline]
pub(crate) fn flush_if_raw_writes(sh: &Shell) -> io::Result<()> {
    match frame::current(sh).raw_io {
        RawIo::OpensAndWrites => flush_buffer(sh, Traps::Run),
        _ => Ok(()),
    }
}

/// Writes our buffer. What cannot be written is dropped.
#[inline]
pub(crate) fn flush_buffer(sh: &Shell, traps: Traps) -> io::Result<()> {
    // It is borrowed only if the caller is a signal handler that we do not know of.
    let buffer = BUFFER.on(sh).try_borrow_mut();
    match buffer.is_ok_and(|buffer| !buffer.is_empty()) {
        true => write_buffer(sh, traps),
        false => Ok(()),
    }
}

fn write_buffer(sh: &Shell, traps: Traps) -> io::Result<()> {
    // It is taken out, since a trap may call the library, and print.
    let mut data: Vec<u8> = BUFFER.on(sh).take();
    let result: io::Result<()> = write_through(sh, &data, traps);
    data.clear();
    BUFFER.on(sh).replace(data);
    result
}

/// Writes without the buffer. Once a write has failed, all later ones in the call fail too,
/// so that the output has no gap.
pub(crate) fn write_through(sh: &Shell, mut data: &[u8], traps: Traps) -> io::Result<()> {
    first_output::announce(sh, Output::Certain);
    let mut errno: c_int = frame::current(sh).write_error;
    while errno == 0 && !data.is_empty() {
        let room: Room = blocked::room(sh, 1, traps);
        suppressed::catch_sigxfsz(sh);
        let outcome: io::Result<usize> = match room {
            Room::None => Err(io::Error::from_raw_os_error(libc::ECANCELED)),
            Room::MayBlock => blocking_calls::write_unobserved(sh, 1, data),
            // Destructors may still print, as long as nothing blocks.
            Room::AtMost(size) => bash_sys::write::unobserved(1, &data[..data.len().min(size)]),
        };
        match outcome {
            Ok(0) => errno = libc::EIO,
            Ok(written) => data = &data[written..],
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => errno = error.raw_os_error().unwrap_or(libc::EIO),
        }
    }
    if errno == 0 {
        return Ok(());
    }
    note_failure(sh, errno, false);
    Err(match errno {
        libc::ECANCELED => frame::ensure_usable(sh)
            .err()
            .unwrap_or(Fault::Interrupted)
            .into(),
        _ => io_error_about(
            format_args!("write error"),
            io::Error::from_raw_os_error(errno),
        ),
    })
}

/// Writes the partial line that `print!` keeps, or drops it: it must not turn up
/// under another command's redirections. If another thread has the lock, the line is left
/// for that thread's next flush.
#[inline(always)]
pub(crate) fn flush_std(sh: &Shell, traps: Traps) {
    if blocked::holds_back_std(sh) {
        return;
    }
    let lock: Option<StdoutLock<'_>> = match in_use::THREADS.is_used() {
        true => std_locks::try_lock_stdout(sh),
        false => Some(io::stdout().lock()),
    };
    let Some(mut lock) = lock else { return };
    let outcome: io::Result<()> = match traps {
        Traps::Defer => deferring_traps(sh, || lock.flush()),
        _ => lock.flush(),
    };
    if outcome.is_err() {
        discard_std(sh, &mut lock);
    }
}

/// Runs `write`, whose writes pass the hooks, and keeps traps from running there.
#[inline(always)]
pub(super) fn deferring_traps<T>(sh: &Shell, write: impl FnOnce() -> T) -> T {
    let outer: Traps = TRAPS_IN_HOOKS.on(sh).replace(Traps::Defer);
    let result: T = write();
    TRAPS_IN_HOOKS.on(sh).set(outer);
    result
}

#[cold]
pub(super) fn discard_std(sh: &Shell, lock: &mut StdoutLock<'_>) {
    DISCARDING.on(sh).set(true);
    let _ = lock.flush();
    DISCARDING.on(sh).set(false);
}

/// Writes both buffers. A failure is noted in the frame.
#[inline(always)]
pub(crate) fn flush_all(sh: &Shell, traps: Traps) {
    let _ = flush_buffer(sh, traps);
    flush_std(sh, traps);
}

/// Gives a new subshell streams that it can use, whoever was using them in the parent, and
/// without the parent's partial line.
///
/// # Safety
///
/// Bash has just forked this process.
pub(in crate::unsafe_core) unsafe fn forked(sh: &Shell) {
    let was_suspended: bool = blocked::forget_suspended(sh);
    if !was_suspended && !in_use::THREADS.is_used() {
        return;
    }
    if was_suspended || std_locks::try_lock_stdout(sh).is_none() {
        // SAFETY: the fork has left the other threads behind, and a subshell never returns
        // to a call of its parent.
        unsafe { std_locks::force_unlock_stdout(sh) };
    }
    if was_suspended || std_locks::try_lock_stderr(sh).is_none() {
        // SAFETY: as above.
        unsafe { std_locks::force_unlock_stderr(sh) };
    }
    if let Some(mut lock) = std_locks::try_lock_stdout(sh) {
        discard_std(sh, &mut lock);
    }
}

/// Writes what bash has printed through C's standard output.
pub(crate) fn flush_c_streams() {
    // SAFETY: a null stream means all of them.
    unsafe { libc::fflush(std::ptr::null_mut()) };
}
