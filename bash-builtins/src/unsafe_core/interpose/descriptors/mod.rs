//! Descriptors. The numbers 0 to 9 belong to the script, which may redirect or close any
//! of them at any time. So nothing that library code opens may stay there.
//!
//! A new descriptor is normally moved to a high number at once. That does not work if the
//! `open` bypasses the private libc, or if the process has a POSIX lock on the file, which
//! closing the first number would release. Then the free low numbers are filled with
//! placeholders beforehand, so that the kernel picks a high one.
//!
//! | File | Job |
//! |---|---|
//! | `moving` | The hooks that move new descriptors up. `bash-sys/c/open.c` calls them |
//! | [`placeholders`] | Fills the free low numbers, and frees them before bash runs |
//! | `file_locks` | Knows which files may be locked |
//! | [`left_open`] | Closes what statics hold, when the library is unmapped |
//! | `private_fd` | A descriptor of the SDK that stays open while shell code runs |
//! | [`script`] | Uses and replaces the script's own descriptors |
//! | [`syscalls`], [`sockets`], [`fd_passing`] | Safe wrappers of plain system calls |

pub(crate) mod fd_passing;
mod file_locks;
pub(crate) mod left_open;
mod moving;
pub(crate) mod placeholders;
mod private_fd;
pub(crate) mod script;
pub(crate) mod sockets;
pub(crate) mod syscalls;

pub(crate) use moving::move_high;
pub(crate) use private_fd::PrivateFd;

pub(super) fn install_hooks() {
    file_locks::install_hooks();
    left_open::install_hooks();
    placeholders::install_hooks();
    moving::install_hooks();
}
