//! Shell variables through free functions: the 0.4.1 interface.
//!
//! [`Shell::var`](crate::Shell::var) does all this and more. These functions are
//! thin calls into the same code, with one difference: like `printf -v`, the
//! setters evaluate what they put in an integer variable.
//!
//! On any thread but the shell's, the setters fail, and the others print a
//! message, once, and find nothing.

mod dynamic;
mod functions;
mod raw;

pub use dynamic::{DynamicVariable, bind};
pub use functions::{
    Variable, VariableError, array_get, array_set, assoc_get, assoc_set, find, find_as_string,
    get_last_exit_status, set, unset,
};
pub use raw::{RawVariable, find_raw};
