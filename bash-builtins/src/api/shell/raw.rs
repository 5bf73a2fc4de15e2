//! Bash's own C functions and variables, for what the safe API does not cover.
//!
//! [`sys`] declares them, and [`guard`] makes a call that can jump.

use super::code::run;
use crate::error::Result;
use crate::unsafe_core::interpose::stdio::output;
use crate::unsafe_core::shell::Shell;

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

/// Runs `body`, which calls bash, as the SDK runs its own calls: output is written,
/// input is given back, and descriptors and signals are as the script has left them.
///
/// A `longjmp` out of `body` becomes [`ErrorKind::Jump`](crate::ErrorKind::Jump), and
/// goes on when the builtin has returned. In a dynamic variable's getter or setter,
/// and once a jump is under way, this fails without running `body`.
///
/// # Safety
///
/// - `body` calls bash as bash's source requires: see [`sys`].
/// - It must not panic, and must hold nothing with a destructor while it calls bash,
///   since a jump skips its frame. Make such values before, and pass pointers.
/// - It must not use the safe API.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use bash_builtins::raw::{self, sys};
///
/// sh.eval("declare -i sum")?;
/// // SAFETY: bash copies both strings.
/// unsafe { raw::guard(sh, || sys::bind_variable(c"sum".as_ptr(), c"1 + 2".as_ptr(), 0))? };
/// assert_eq!(sh.var("sum").get()?, Some(3));
/// # Ok(()) }
/// ```
pub unsafe fn guard<T: Copy>(sh: &Shell, body: impl FnOnce() -> T + Copy) -> Result<T> {
    let flushing = move || -> T {
        let result: T = body();
        output::flush_c_streams();
        result
    };
    // SAFETY: the caller's promise.
    Ok(unsafe { run(sh, None, flushing)? })
}
