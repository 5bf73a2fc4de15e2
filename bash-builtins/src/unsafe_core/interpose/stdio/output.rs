//! Standard output: our buffer, the standard library's, and their order.
//!
//! Whatever is in our buffer is older than what is in the standard library's. The order
//! is kept because the hook before each `write` flushes ours first.

use super::background_work;
use crate::error::io_error_about;
use crate::unsafe_core::frame::{self, RawIo, Role};
use crate::unsafe_core::interpose::descriptors::syscalls;
use crate::unsafe_core::interpose::signals::{self, blocking_calls, suppressed};
use crate::unsafe_core::shell::{Shell, ShellLocal};
use bash_sys::private_libc::HOOKS;
use std::cell::{Cell, RefCell};
use std::ffi::c_int;
use std::io::{self, Write};
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

const CAPACITY: usize = 32 * 1024;

static BUFFER: ShellLocal<RefCell<Vec<u8>>> = ShellLocal::new(RefCell::new(Vec::new()));
/// While this is set, a write to descriptor 1 succeeds without writing anything.
static DISCARDING: ShellLocal<Cell<bool>> = ShellLocal::new(Cell::new(false));
/// The `errno` of a failed write to standard output on another thread, or 0.
static ERROR_ON_THREAD: AtomicI32 = AtomicI32::new(0);

pub(super) fn install_hooks() {
    HOOKS.before_write.set(before_write);
    HOOKS.write_failed.set(write_failed);
    HOOKS.before_other_write.set(before_other_write);
    HOOKS.before_stream_write.set(before_stream_write);
    HOOKS.write_failed_on_thread.set(write_failed_on_thread);
}

/// Frees the buffer, when the last builtin is unloaded.
pub(crate) fn free_buffer(sh: &Shell) {
    flush_all(sh);
    BUFFER.on(sh).take();
}

extern "C" fn before_write(fd: c_int) -> bool {
    let Some(sh) = Shell::current() else {
        return true;
    };
    // A failure is noted in the frame.
    let _ = flush_buffer(sh);
    suppressed::catch_sigxfsz(sh);
    fd != 1 || !DISCARDING.on(sh).get()
}

/// Any descriptor may be another way to standard output, as `/dev/stdout` is.
extern "C" fn before_other_write() {
    before_write(-1);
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
    let Some(sh) = Shell::current() else {
        return errno;
    };
    if errno == libc::EINTR && signals::is_interrupt_pending(sh) {
        signals::note_interrupted(sh);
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
    frame::update(sh, |frame| {
        if frame.write_error == 0 {
            frame.write_error = errno;
        }
    });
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
        RawIo::OpensAndWrites => flush_buffer(sh),
        _ => Ok(()),
    }
}

/// Writes our buffer. What cannot be written is dropped.
#[inline]
pub(crate) fn flush_buffer(sh: &Shell) -> io::Result<()> {
    // The buffer is already borrowed only if a signal handler is writing.
    match BUFFER.on(sh).try_borrow_mut() {
        Ok(mut buffer) if !buffer.is_empty() => {
            let result: io::Result<()> = write_through(sh, &buffer);
            buffer.clear();
            result
        }
        _ => Ok(()),
    }
}

/// Writes without the buffer. Once a write has failed, all later ones in the call fail too,
/// so that the output has no gap.
pub(crate) fn write_through(sh: &Shell, mut data: &[u8]) -> io::Result<()> {
    suppressed::catch_sigxfsz(sh);
    let mut errno: c_int = frame::current(sh).write_error;
    while errno == 0 && !data.is_empty() {
        let outcome: io::Result<usize> = if !signals::is_interrupt_pending(sh) {
            blocking_calls::write_unobserved(sh, 1, data)
        } else if would_block() {
            return Err(signals::note_interrupted(sh).into());
        } else {
            // Destructors may still print, but nothing may block any more.
            bash_sys::write::unobserved(1, &data[..data.len().min(libc::PIPE_BUF)])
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
    Err(io_error_about(
        format_args!("write error"),
        io::Error::from_raw_os_error(errno),
    ))
}

fn would_block() -> bool {
    let request = libc::pollfd {
        fd: 1,
        events: libc::POLLOUT,
        revents: 0,
    };
    !syscalls::poll(&mut [request], 0).is_ok_and(|ready| ready > 0)
}

/// Writes the partial line that `print!` keeps, or drops it: it must not turn up
/// under another command's redirections.
#[inline(always)]
pub(crate) fn flush_std(sh: &Shell) {
    if background_work::may_hold_stdout() {
        return;
    }
    if (signals::is_interrupt_pending(sh) && would_block()) || io::stdout().flush().is_err() {
        discard_std(sh);
    }
}

#[cold]
fn discard_std(sh: &Shell) {
    DISCARDING.on(sh).set(true);
    let _ = io::stdout().flush();
    DISCARDING.on(sh).set(false);
}

/// Writes both buffers. A failure is noted in the frame.
#[inline(always)]
pub(crate) fn flush_all(sh: &Shell) {
    let _ = flush_buffer(sh);
    flush_std(sh);
}

/// Writes what bash has printed through C's standard output.
pub(crate) fn flush_c_streams() {
    // SAFETY: a null stream means all of them.
    unsafe { libc::fflush(std::ptr::null_mut()) };
}
