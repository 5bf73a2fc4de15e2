//! Uses what only the feature `bindgen` declares. `.ci/raw-access` runs it.

use bash_builtins::raw::{self, sys::generated};
use bash_builtins::{Result, Shell, builtin};
use std::ffi::CStr;

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

/// Prints the value of a variable, and the number of lines in the history.
#[builtin]
fn from_headers(sh: &Shell, name: &CStr) -> Result<()> {
    let name = name.as_ptr();
    // SAFETY: the name outlives the call, and the value is copied at once. The other
    // is a plain variable of readline.
    let (value, lines) = unsafe {
        let variable = raw::guard(sh, || generated::find_variable(name))?;
        let value = variable.as_ref().map(|found| CStr::from_ptr(found.value));
        (
            value.map(CStr::to_owned),
            generated::readline::history_length,
        )
    };
    println!("{value:?} {lines}");
    Ok(())
}
