//! The processes that the SDK forks, and what it shares with them.
//!
//! Bash reaps every child of the shell, so a program and the relay are grandchildren.
//!
//! | File | Job |
//! |---|---|
//! | [`monitor`] | Starts a program for `Shell::spawn`, and reports its status |
//! | [`terminal`] | Saves and restores the terminal's modes around that program |
//! | [`relay`] | Collects output for `Shell::capture` while `ulimit -f` is set |
//! | [`mailbox`] | Shared memory in which a subshell leaves messages for the shell |
//! | [`grandchild`], [`shared_memory`] | The two forks and the mapping that those, and services, need |

pub(super) mod grandchild;
pub(crate) mod mailbox;
pub(crate) mod monitor;
pub(crate) mod relay;
pub(super) mod shared_memory;
pub(crate) mod terminal;
