//! Loading, reloading, unloading and exit.
//!
//! | File | Job |
//! |---|---|
//! | [`definition`] | One builtin: the functions that bash calls to load, run and unload it |
//! | [`instance`] | What a loaded builtin keeps: its code and its help |
//! | `library` | Counts the loaded builtins, and keeps the library mapped while it is needed |
//! | `reload` | Loads a rebuilt file while the old library cannot be unmapped |
//! | [`cleanup`] | Actions that undo a builtin's changes when it is unloaded |
//! | `exit` | The one `atexit` handler |
//! | `listen` | Turns on a listener, and whatever makes its event happen |

pub(crate) mod cleanup;
pub(crate) mod definition;
mod exit;
pub(crate) mod instance;
mod library;
mod listen;
mod reload;

pub(crate) use listen::listen;
