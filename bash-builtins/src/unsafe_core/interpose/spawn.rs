//! Prepares for a program that library code starts itself, as with `Command::spawn`.

use super::environment;
use super::signals::suppressed;
use super::stdio::first_output::{self, Output};
use super::stdio::{Traps, output, read_ahead, stdin_lines};
use crate::unsafe_core::frame;
use bash_sys::private_libc::HOOKS;

pub(super) fn install_hooks() {
    HOOKS.before_spawn.set(before_spawn);
}

/// The program prints after what is buffered, reads what is left, gets the current exports,
/// and is not reaped by bash.
pub(crate) extern "C" fn before_spawn() {
    stdin_lines::settle();
    if let Some(sh) = frame::shell_in_call() {
        read_ahead::give_back(sh);
        first_output::announce(sh, Output::Possible);
        // A failure is noted in the frame.
        let _ = output::flush_buffer(sh, Traps::Defer);
        environment::update(sh);
        suppressed::block_sigchld(sh);
    }
}
