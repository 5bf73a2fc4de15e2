//! Safe wrappers of bash's functions and global variables, other than those for shell
//! variables. `api` adds the conversions, the errors and the documentation.
//!
//! | For | Files |
//! |---|---|
//! | Running code | [`execute`], [`command`], [`subshell`], [`raw`] |
//! | Text | [`expand`], [`fields`], [`patterns`], [`characters`] |
//! | The shell's state | [`globals`], [`tables`], [`history`] |
//! | A builtin's options | [`getopt`], [`usage`] |
//! | Plugins | [`trigger`], [`prompt`], [`readline`], [`intercept`], [`jobs`] |

pub(crate) mod characters;
pub(crate) mod command;
pub(crate) mod execute;
pub(crate) mod expand;
pub(crate) mod fields;
pub(crate) mod getopt;
pub(crate) mod globals;
pub(crate) mod history;
pub(crate) mod intercept;
pub(crate) mod jobs;
pub(crate) mod patterns;
pub(crate) mod prompt;
pub(crate) mod raw;
pub(crate) mod readline;
pub(crate) mod subshell;
pub(crate) mod tables;
pub(crate) mod trigger;
pub(crate) mod usage;
