//! What bash's signal handlers have noted.

pub(crate) mod quiet_signals;
pub(crate) mod waits;

use crate::fault::Fault;
use crate::unsafe_core::frame::{self, Role};
use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::cell::Cell;
use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize, Ordering::*};
use std::{mem, ptr};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sigint {
    Unknown,
    /// Still unknown, after one step that did without it.
    Spared,
    /// Bash handles or ignores it.
    Theirs,
    /// There is nothing more to do for it, but to put back what was [`FOUND`].
    Caught,
}

static SIGINT: ShellLocal<Cell<Sigint>> = ShellLocal::new(Cell::new(Sigint::Unknown));

/// The action that one of our handlers has replaced. It is apart from the state above,
/// which every call writes.
static FOUND: ShellLocal<Cell<Option<libc::sigaction>>> = ShellLocal::new(Cell::new(None));

/// Not bash's own flag, on which its SIGCHLD handler would act at once.
static SIGINT_DEFERRED: AtomicBool = AtomicBool::new(false);

/// The word that [`zeroing_on_sigint`] has been given, or null.
static ARGUMENT: AtomicPtr<usize> = AtomicPtr::new(ptr::null_mut());

#[inline]
pub(crate) fn is_terminating(_: &Shell) -> bool {
    // SAFETY: a flag of bash. The read is volatile because a handler sets it.
    SIGINT_DEFERRED.load(Relaxed) || unsafe { bash_sys::terminating_signal().read_volatile() != 0 }
}

/// Whether Ctrl-C, trapped or not, or a fatal signal is waiting for bash.
#[inline]
pub(crate) fn stop_requested(sh: &Shell) -> bool {
    // SAFETY: as above; `pending_traps` has an element for each signal.
    unsafe {
        let trapped: *mut c_int = bash_sys::pending_traps().cast();
        is_terminating(sh)
            || bash_sys::interrupt_state().read_volatile() != 0
            || trapped.add(libc::SIGINT as usize).read_volatile() != 0
    }
}

/// [`stop_requested`], for another thread.
pub(crate) fn is_stop_pending() -> bool {
    // SAFETY: flags of bash, which are aligned, and which its handlers write whole.
    let is_set = |flag: *mut c_int| unsafe { flag.read_volatile() != 0 };
    let trapped: *mut c_int = bash_sys::pending_traps().cast();
    SIGINT_DEFERRED.load(Relaxed)
        || is_set(bash_sys::terminating_signal())
        || is_set(bash_sys::interrupt_state())
        || is_set(trapped.wrapping_add(libc::SIGINT as usize))
}

pub(crate) fn is_trap_due(_: &Shell) -> bool {
    // SAFETY: it only reads flags.
    unsafe { bash_sys::first_pending_trap() > 0 }
}

/// How often library code has been told to stop. Bash clears its own flags soon
/// after, when a thread may not have looked yet.
pub(crate) static STOPS: AtomicUsize = AtomicUsize::new(0);

pub(crate) fn latch_stop(sh: &Shell) {
    if stop_requested(sh) {
        STOPS.fetch_add(1, Relaxed);
    }
}

/// Notes that the builtin was told to stop.
pub(crate) fn interrupted(sh: &Shell) -> Fault {
    frame::update(sh, |frame| frame.interrupted = true);
    Fault::Interrupted
}

/// In a script SIGINT kills the shell on the spot, and in a subshell as soon as a child
/// ends. From here until bash runs again it is deferred, so that destructors run. A
/// second one still kills, should the builtin stop looking, which is why a shell with
/// an EXIT trap is left alone.
#[inline]
pub(crate) fn catch_sigint(sh: &Shell) {
    extern "C" fn defer(_: c_int) {
        SIGINT_DEFERRED.store(true, Relaxed);
        zero_argument();
    }

    let is_known: bool = matches!(SIGINT.on(sh).get(), Sigint::Theirs | Sigint::Caught);
    if is_known || frame::current(sh).role == Role::Outside {
        return;
    }
    // SAFETY: zeros are a valid `sigaction`. `release_sigint` takes the handler
    // away before bash runs, and so before the library can be unmapped.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        libc::sigaction(libc::SIGINT, ptr::null(), &mut action);
        let is_fatal: bool = action.sa_sigaction == libc::SIG_DFL
            || (bash_sys::compat::is_fatal_signal_handler(action.sa_sigaction)
                && bash_sys::signal_is_trapped(0) == 0);
        if !is_fatal {
            return SIGINT.on(sh).set(Sigint::Theirs);
        }
        FOUND.on(sh).set(Some(action));
        action.sa_sigaction = defer as extern "C" fn(c_int) as libc::sighandler_t;
        action.sa_flags = libc::SA_RESETHAND as _;
        libc::sigaction(libc::SIGINT, &action, ptr::null_mut());
    }
    SIGINT.on(sh).set(Sigint::Caught);
}

/// Runs `call`, and zeroes the word if Ctrl-C comes meanwhile. That needs
/// [`catch_sigint`] first, so the flush at the end of a plain builtin pays nothing.
///
/// # Safety
///
/// The word, which need not be aligned, may be written at any time until this returns.
/// `call` neither panics nor jumps.
pub(crate) unsafe fn zeroing_on_sigint<T>(
    sh: &Shell,
    word: *mut usize,
    call: impl FnOnce() -> T,
) -> T {
    if SIGINT.on(sh).get() == Sigint::Theirs {
        relay_sigint(sh);
    }
    let outer: *mut usize = ARGUMENT.swap(word, SeqCst);
    let result: T = call();
    ARGUMENT.swap(outer, SeqCst);
    result
}

fn zero_argument() {
    let word: *mut [u8; size_of::<usize>()] = ARGUMENT.load(SeqCst).cast();
    if !word.is_null() && bash_sys::on_loading_thread() {
        // SAFETY: this handler has interrupted `zeroing_on_sigint`, whose caller allows it.
        unsafe { word.write_volatile(Default::default()) }
    }
}

/// Puts a handler in front of the one that bash has for SIGINT.
fn relay_sigint(sh: &Shell) {
    static THEIRS: AtomicUsize = AtomicUsize::new(0);

    extern "C" fn relay(signal: c_int) {
        zero_argument();
        // SAFETY: it was stored before this handler was set, and is one of the same type.
        let theirs: extern "C" fn(c_int) = unsafe { mem::transmute(THEIRS.load(SeqCst)) };
        theirs(signal);
    }

    SIGINT.on(sh).set(Sigint::Caught);
    // SAFETY: as in `catch_sigint`.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        libc::sigaction(libc::SIGINT, ptr::null(), &mut action);
        let is_plain_handler: bool = action.sa_flags as c_int & libc::SA_SIGINFO as c_int == 0
            && ![libc::SIG_IGN, libc::SIG_DFL].contains(&action.sa_sigaction);
        if is_plain_handler {
            FOUND.on(sh).set(Some(action));
            THEIRS.store(action.sa_sigaction, SeqCst);
            action.sa_sigaction = relay as extern "C" fn(c_int) as libc::sighandler_t;
            libc::sigaction(libc::SIGINT, &action, ptr::null_mut());
        }
    }
}

/// Whether a step that cannot wait may do without [`catch_sigint`]. The first since
/// bash has run may, so that a call which reads one line pays nothing for it.
pub(crate) fn spare_once(sh: &Shell) -> bool {
    let may: bool =
        SIGINT.on(sh).get() == Sigint::Unknown && !stop_requested(sh) && !frame::is_leaving(sh);
    if may {
        SIGINT.on(sh).set(Sigint::Spared);
    }
    may
}

#[inline]
pub(crate) fn release_sigint(sh: &Shell) {
    if SIGINT.on(sh).replace(Sigint::Unknown) == Sigint::Caught {
        restore_sigint(sh);
    }
}

fn restore_sigint(sh: &Shell) {
    // Once it has come, the action is the default, and a second one is to kill.
    if let Some(found) = FOUND.on(sh).take()
        && !SIGINT_DEFERRED.load(Relaxed)
    {
        // SAFETY: it is the action that SIGINT had before.
        unsafe { libc::sigaction(libc::SIGINT, &found, ptr::null_mut()) };
    }
}

/// Lets bash die of a SIGINT that was deferred.
#[cold]
pub(crate) fn hand_over_sigint(_: &Shell) {
    if SIGINT_DEFERRED.swap(false, Relaxed) {
        // SAFETY: a store to the flag that bash's own handler sets.
        unsafe { bash_sys::terminating_signal().write_volatile(libc::SIGINT) }
    }
}

/// Dies of the signal that is waiting, where bash might exit before it looks: a
/// subshell may have no further command, and before 5.2 `set -e` comes first. The parent
/// would then take the signal as handled, and the EXIT trap would be cut short.
///
/// # Safety
///
/// Bash has called a builtin, and no frame between has a destructor.
#[cold]
pub(crate) unsafe fn die_if_bash_may_not(_: &Shell) {
    // SAFETY: the caller's promise. Bash's `read` ends in the same way.
    unsafe {
        let signal: c_int = bash_sys::terminating_signal().read_volatile();
        let is_subshell: bool = *bash_sys::subshell_environment() != 0;
        let exits_first: bool = bash_sys::compat::errexit_precedes_fatal_signals()
            && bash_sys::minus_o_option_value(c"errexit".as_ptr()) == 1;
        if signal != 0 && (is_subshell || exits_first) {
            bash_sys::termsig_handler(signal);
        }
    }
}

/// Lets the signal that bash is about to die of act after this time, whatever runs
/// then. Zero calls that off.
pub(crate) fn die_after(microseconds: libc::suseconds_t) {
    extern "C" fn die(_: c_int) {
        // SAFETY: a flag of bash, and two calls that a handler may make.
        unsafe {
            let signal: c_int = match bash_sys::terminating_signal().read_volatile() {
                0 => libc::SIGINT,
                noted_by_bash => noted_by_bash,
            };
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
    }

    // SAFETY: zeros are a timer that is off. The process ends before the library can
    // be unmapped.
    unsafe {
        let mut timer: libc::itimerval = mem::zeroed();
        timer.it_value.tv_usec = microseconds;
        libc::signal(
            libc::SIGALRM,
            die as extern "C" fn(c_int) as libc::sighandler_t,
        );
        libc::setitimer(libc::ITIMER_REAL, &timer, ptr::null_mut());
    }
}

/// Blocks every signal on this thread while it lives.
pub(crate) struct AllBlocked(libc::sigset_t);

impl AllBlocked {
    pub(crate) fn new() -> AllBlocked {
        // SAFETY: each set is written by libc before it is read.
        unsafe {
            let (mut all, mut before): (libc::sigset_t, libc::sigset_t) = mem::zeroed();
            libc::sigfillset(&mut all);
            libc::pthread_sigmask(libc::SIG_SETMASK, &all, &mut before);
            AllBlocked(before)
        }
    }
}

impl Drop for AllBlocked {
    fn drop(&mut self) {
        // SAFETY: the mask that `new` saved.
        unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &self.0, ptr::null_mut()) };
    }
}
