//! The guard, as users get it for their own calls into bash.

use super::execute::run;
use crate::error::Result;
use crate::unsafe_core::interpose::stdio::output;
use crate::unsafe_core::shell::Shell;

/// Runs `body`, which calls bash, as the SDK runs its own calls: output is written,
/// input is given back, and descriptors and signals are as the script has left them.
///
/// A `longjmp` out of `body` becomes [`ErrorKind::Jump`](crate::ErrorKind::Jump), and
/// goes on when the builtin has returned. In a dynamic variable's getter or setter,
/// and once a jump is under way, this fails without running `body`.
///
/// # Safety
///
/// - `body` calls bash as bash's source requires: see [`sys`](crate::raw::sys).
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
    Ok(unsafe { run(sh, flushing)? })
}
