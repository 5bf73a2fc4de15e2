//! The signals of a service and of its supervisor, which start with the shell's actions.

use super::action::Action;
use super::handlers::SIGNAL_COUNT;
use super::mask;
use std::ffi::c_int;

/// For the supervisor, in which all other signals stay blocked.
pub(crate) fn handle_only_sigchld(handler: extern "C" fn(c_int)) {
    let flags: c_int = libc::SA_RESTART | libc::SA_NOCLDSTOP;
    // SAFETY: the supervisor never unmaps the library.
    unsafe { Action::of_handler(handler, flags).install(libc::SIGCHLD) };
    mask::change_sigchld(libc::SIG_UNBLOCK);
}

/// Gives the service what a Rust program starts with: the defaults, and SIGPIPE ignored.
pub(crate) fn reset() {
    // SAFETY: none of these actions has a handler.
    unsafe {
        (1..SIGNAL_COUNT as c_int).for_each(|signal| Action::default().install(signal));
        libc::signal(libc::SIGPIPE, libc::SIG_IGN);
    }
    mask::unblock_all();
}
