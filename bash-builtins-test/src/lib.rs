//! Tests a bash loadable builtin in a real bash.
//!
//! ```no_run
//! use bash_builtins_test::Bash;
//!
//! Bash::new().run("hello world").stdout("Hello, world!\n").status(0);
//! ```
//!
//! [`Bash::new`] builds the library of the crate under test and loads its
//! builtins. From there, [`Bash::run`] runs a script, [`Bash::transcript`] checks
//! a file of scripts with their output, and [`Bash::terminal`] presses keys in a
//! pseudo-terminal. A crash or a hang always fails the test.
//!
//! | Environment variable | Meaning |
//! |---|---|
//! | `BASH_BUILTINS_TEST_SHELLS` | The bashes to test on, joined by colons. The default is `bash` on `PATH`. |
//! | `BASH_BUILTINS_TEST_TIME_SCALE` | Multiplies every time limit. |
//! | `BASH_BUILTINS_TEST_UPDATE` | `1` rewrites the output in transcripts. |

#![deny(unsafe_code)]

mod bash;
mod capture;
mod error;
mod library;
mod messages;
mod process;
mod quote;
mod report;
mod runs;
mod sandbox;
mod script;
mod settings;
mod terminal;
mod transcript;

pub use bash::{Bash, Mode};
pub use error::Error;
pub use library::Library;
pub use library::build::Build;
pub use runs::{Run, Runs};
pub use terminal::{CellColor, CellStyle, Terminal};

/// Shared with `cargo-builtin`, which pins this crate's version. Not public API.
#[doc(hidden)]
pub mod __private {
    pub use crate::library::build::label;
    pub use crate::quote::{enable_command, quote};
    pub use crate::settings::{find_program, parse_version};
}
