//! Bash's own C functions and variables, for what the safe API does not cover.
//!
//! [`sys`] declares them, and [`guard`] makes a call that can jump.

/// The crate `bash-sys`, in the release that this one uses.
///
/// With the feature `bindgen`, its module `generated` has all that the installed
/// headers declare.
///
/// ```
/// # fn example(_: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// // SAFETY: a plain variable of bash, read on the shell's thread.
/// let loops = unsafe { *bash_builtins::raw::sys::loop_level() };
/// assert_eq!(loops, 0);
/// # Ok(()) }
/// ```
pub use bash_sys as sys;

pub use crate::unsafe_core::bash::raw::guard;
