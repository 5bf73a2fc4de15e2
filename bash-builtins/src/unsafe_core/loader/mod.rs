//! Loading, reloading, unloading and exit.
//!
//! | File | Job |
//! |---|---|
//! | [`definition`] | One builtin: the functions that bash calls to load, run and unload it |
//! | [`instance`] | What a loaded builtin keeps: its code and its help |
//! | `library` | Counts the loaded builtins, and keeps the library mapped while it is needed |
//! | `reload` | Loads a rebuilt file while the old library cannot be unmapped |
//! | [`cleanup`] | Actions that undo a builtin's changes when it is unloaded |
//! | `refusal` | Makes a builtin, or `enable`, fail with a message |
//! | `exit` | The exit handler, and `std::process::exit` |
//! | `last_command` | Keeps bash from replacing itself by a program before that handler has run |
//! | `listen` | Turns on a listener, and whatever makes its event happen |

pub(crate) mod cleanup;
pub(crate) mod definition;
mod exit;
pub(crate) mod instance;
mod last_command;
mod library;
mod listen;
mod refusal;
mod reload;

pub(crate) use exit::{exit_if_requested, is_exiting_in_call};
#[cfg(feature = "service")]
pub(super) use last_command::prevent_exec;
pub(super) use library::never_unmap;
pub(crate) use listen::listen;
pub(crate) use refusal::refuse;
