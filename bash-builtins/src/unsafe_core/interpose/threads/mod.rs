//! The threads that library code starts.
//!
//! A thread keeps the library from being unmapped, does not survive a fork, and is not safe
//! with bash's own `malloc`. The private `pthread_create` and `pthread_join` are in
//! `bash-sys/c/threads.c`.
//!
//! | File | Job |
//! |---|---|
//! | `tracking` | Counts the threads as they start and end, and notes who owns each |
//! | `waits` | Watches waits for a thread that may never end |
//! | `own_thread` | The threads that the SDK itself starts |

mod own_thread;
mod tracking;
mod waits;

pub(crate) use own_thread::{OwnThread, scope};
pub(crate) use tracking::note_per_process_use;
pub(in crate::unsafe_core) use tracking::{forked, is_sdks, may_outlive_unload, refuse_all};
#[cfg(not(target_os = "linux"))]
pub(in crate::unsafe_core) use waits::warn_of_lost_threads;
pub(in crate::unsafe_core) use waits::with_limited_waits;

pub(super) fn install_hooks() {
    tracking::install_hooks();
    waits::install_hooks();
}
