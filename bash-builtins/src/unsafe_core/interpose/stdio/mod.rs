//! Standard input, output and error.
//!
//! Redirections change with each command, so nothing may stay in a buffer while bash runs.
//!
//! | File | Job |
//! |---|---|
//! | [`output`] | Our buffer for standard output, the standard library's, and their order |
//! | [`read_ahead`] | Input that was read from a file, but not used |
//! | [`message`] | Errors and warnings with the shell's prefix |
//! | [`background_work`] | Keeps the thread of `Shell::blocking` from disturbing the shell's output |

pub(crate) mod background_work;
pub(crate) mod message;
pub(crate) mod output;
pub(crate) mod read_ahead;

use super::descriptors::script;
use crate::unsafe_core::shell::Shell;
use std::io;
use std::os::fd::RawFd;

pub(super) fn install_hooks() {
    background_work::install_hooks();
    output::install_hooks();
}

/// Writes all buffered output, and gives back all input that was read ahead.
#[inline(always)]
pub(crate) fn sync(sh: &Shell) {
    output::flush_all(sh);
    read_ahead::give_back(sh);
}

/// Moves one of the script's descriptors to the position that the script expects, by giving
/// back what we and bash have read ahead. It fails for a number that is closed for the script.
pub(crate) fn sync_position(sh: &Shell, fd: RawFd) -> io::Result<RawFd> {
    read_ahead::give_back(sh);
    script::prepare_for_use(sh, fd)
}
