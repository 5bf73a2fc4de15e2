//! Bash's C interface for loadable builtins, the same from 4.4 to 5.3.
//!
//! This is the unsafe layer under `bash-builtins`, which is what the author of
//! a builtin depends on. It needs no bash headers.
//!
//! # Rules for calling bash
//!
//! - [`check_support`] has succeeded. Every symbol is a weak reference, so that
//!   a test binary links without bash, and is null where it is missing.
//! - The call is made on the shell's thread ([`on_loading_thread`]).
//! - Pointers are valid as bash's own source requires. What bash will free
//!   comes from [`xmalloc`].
//! - A function that can `longjmp` is called inside [`guard::catch`].

pub mod compat;
// For `bash-builtins` alone. It changes without notice.
#[doc(hidden)]
pub mod compat_interactive;
mod constants;
// For `bash-builtins` alone. It changes without notice.
#[doc(hidden)]
pub mod fork;
#[cfg(feature = "bindgen")]
pub mod generated;
pub mod guard;
// For `bash-builtins` alone. It changes without notice.
#[doc(hidden)]
pub mod private_libc;
mod symbols;
mod types;
mod version;
pub mod write;

pub use constants::*;
pub use symbols::*;
pub use types::*;
pub use version::{Release, Unsupported, check_support, on_loading_thread, release};
