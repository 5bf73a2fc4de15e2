//! Standard input, output and error.
//!
//! Redirections change with each command, so nothing may stay in a buffer while bash runs.
//!
//! | File | Job |
//! |---|---|
//! | [`output`] | Our buffer for standard output, the standard library's, and their order |
//! | `blocked` | Ctrl-C and traps during a write that blocks |
//! | [`failed_print`] | Tells the panic of a `println!` that could not write from a bug |
//! | `std_locks` | Uses the standard library's streams without waiting for a thread |
//! | [`stdin_lines`], `peeked` | Give `std::io::stdin` a line at a time |
//! | [`read_ahead`] | Input that was read from a file, but not used |
//! | [`first_output`] | Tells the prompt that a handler is about to print |
//! | [`message`] | Errors and warnings with the shell's prefix |
//! | [`background_work`] | Keeps the thread of `Shell::blocking` from disturbing the shell's output |
//! | `for_service` | The standard library's streams in a service |

pub(crate) mod background_work;
mod blocked;
pub(crate) mod failed_print;
pub(crate) mod first_output;
#[cfg(feature = "service")]
pub(in crate::unsafe_core) mod for_service;
pub(crate) mod message;
pub(crate) mod output;
mod peeked;
pub(crate) mod read_ahead;
mod std_locks;
pub(in crate::unsafe_core) mod stdin_lines;

use super::descriptors::script;
use crate::unsafe_core::shell::Shell;
use std::io;
use std::os::fd::RawFd;

pub(crate) use blocked::Traps;
pub(in crate::unsafe_core) use blocked::run_traps_with;

pub(super) fn install_hooks(sh: &Shell) {
    std_locks::note_idle_stdout(sh);
    background_work::install_hooks();
    failed_print::install_hooks();
    output::install_hooks();
    stdin_lines::install_hooks();
}

/// Writes all buffered output, and gives back all input that was read ahead. Traps run if
/// the write blocks.
pub(crate) fn sync(sh: &Shell) {
    output::flush_all(sh, Traps::Run);
    give_back_input(sh);
}

fn give_back_input(sh: &Shell) {
    read_ahead::give_back(sh);
    stdin_lines::settle();
}

/// Moves one of the script's descriptors to the position that the script expects, by giving
/// back what we and bash have read ahead. It fails for a number that is closed for the script.
pub(crate) fn sync_position(sh: &Shell, fd: RawFd) -> io::Result<RawFd> {
    give_back_input(sh);
    script::prepare_for_use(sh, fd)
}
