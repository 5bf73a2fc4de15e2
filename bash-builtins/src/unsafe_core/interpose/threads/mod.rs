//! The threads that library code starts.
//!
//! A thread keeps the library from being unmapped, does not survive a fork, and is not safe
//! with bash's own `malloc`. The private `pthread_create` and `pthread_join` are in
//! `bash-sys/c/threads.c`.
//!
//! | File | Job |
//! |---|---|
//! | `tracking` | Counts the threads as they start and end, and notes who owns each |
//! | `lost` | Tells a subshell that it waits for a thread that the fork has left behind |
//! | `waits` | Limits the waits of a shell that is dying of a signal |
//! | `own_thread` | The threads that the SDK itself starts |

mod lost;
mod own_thread;
mod tracking;
mod waits;

use crate::unsafe_core::shell::Shell;

pub(crate) use lost::check_other_thread;
#[cfg(not(target_os = "linux"))]
pub(in crate::unsafe_core) use lost::warn_of_lost_threads;
pub(crate) use own_thread::{OwnThread, scope};
pub(crate) use tracking::note_per_process_use;
#[cfg(feature = "service")]
pub(in crate::unsafe_core) use tracking::refuse_if_malloc_is_unsafe;
pub(in crate::unsafe_core) use tracking::{is_sdks, may_outlive_unload, refuse_all};
pub(in crate::unsafe_core) use waits::with_limited_waits;

pub(super) fn install_hooks() {
    tracking::install_hooks();
    lost::install_hooks();
}

/// This process is a new fork, and so has only one thread.
pub(in crate::unsafe_core) fn forked(_: &Shell) {
    tracking::forked();
    lost::forked();
}
