//! Turns the lists in `interface/` into Rust functions.

mod commands;

pub use commands::*;

use crate::types::*;
use std::ffi::{c_char, c_int, c_void};
use std::mem::transmute;

/// Where the dynamic linker found one of bash's symbols; null if it did not.
macro_rules! address {
    ($name:ident) => {{
        unsafe extern "C" {
            #[link_name = concat!("bash_sys_", stringify!($name))]
            safe static ADDRESS: *mut std::ffi::c_void;
        }
        ADDRESS
    }};
}

macro_rules! bash_function {
    ($name:ident($($parameter:ident: $type:ty),*) $(-> $result:ty)?) => {
        #[doc = concat!("Calls bash's `", stringify!($name), "`.")]
        ///
        /// # Safety
        ///
        /// The symbol must be [`present`], and the rules of the [crate] apply.
        #[inline(always)]
        pub unsafe fn $name($($parameter: $type),*) $(-> $result)? {
            type Function = unsafe extern "C" fn($($type),*) $(-> $result)?;
            // SAFETY: the symbol is present, and this is its prototype.
            unsafe { transmute::<*mut c_void, Function>(address!($name))($($parameter),*) }
        }
    };
}

macro_rules! bash_variable {
    ($name:ident: $type:ty) => {
        #[doc = concat!("The address of bash's `", stringify!($name), "`; null if it has none.")]
        #[inline(always)]
        pub fn $name() -> *mut $type {
            address!($name).cast()
        }
    };
}

macro_rules! presence_test {
    ($($name:ident)*) => {$(
        #[doc = concat!("Whether `", stringify!($name), "` exists.")]
        #[inline(always)]
        pub fn $name() -> bool {
            !address!($name).is_null()
        }
    )*};
}

macro_rules! bash_interface {
    (
        functions { $(fn $function:ident $parameters:tt $(-> $result:ty)?;)* }
        formatters { $(fn $formatter:ident;)* }
        variables { $(static $variable:ident: $type:ty;)* }
        optional_functions { $(fn $optional:ident $o_parameters:tt $(-> $o_result:ty)?;)* }
        optional_variables { $(static $o_variable:ident: $o_type:ty;)* }
        markers { $($marker:ident;)* }
    ) => {
        pub mod items {
            use crate::symbols::*;

            $(bash_function!($function $parameters $(-> $result)?);)*
            $(bash_function!($optional $o_parameters $(-> $o_result)?);)*
            $(bash_variable!($variable: $type);)*
            $(bash_variable!($o_variable: $o_type);)*

            $(
                #[doc = concat!("Calls bash's `", stringify!($formatter), "` on a text that is no format.")]
                ///
                /// # Safety
                ///
                /// The symbol must be [`present`], and the rules of the [crate] apply.
                #[inline]
                pub unsafe fn $formatter(text: *const c_char) {
                    type Function = unsafe extern "C" fn(*const c_char, ...);
                    // SAFETY: the symbol is present, and the format takes one string.
                    unsafe { transmute::<*mut c_void, Function>(address!($formatter))(c"%s".as_ptr(), text) }
                }
            )*
        }

        pub mod presence {
            presence_test!($($function)* $($formatter)* $($optional)* $($marker)*);
        }
    };
}

macro_rules! join_topics {
    ($($(#[$attribute:meta])* $topic:ident)*) => {
        $($(#[$attribute])* pub use $topic::items::*;)*

        /// Whether the process has a function.
        ///
        /// A supported bash has all of [`REQUIRED_SYMBOLS`]; a test binary has
        /// only those that it defines itself.
        pub mod present {
            $($(#[$attribute])* pub use super::$topic::presence::*;)*
        }
    };
}

include!("interface/topics.rs");

/// The symbols that a bash must export.
pub const REQUIRED_SYMBOLS: &[&str] = include!(concat!(env!("OUT_DIR"), "/required.rs"));

/// `evalexp` as bash 4.4 declares it.
pub(crate) unsafe fn evalexp_without_flags(expression: *const c_char, valid: *mut c_int) -> i64 {
    type Function = unsafe extern "C" fn(*const c_char, *mut c_int) -> i64;
    // SAFETY: the caller has checked the version.
    unsafe { transmute::<*mut c_void, Function>(address!(evalexp))(expression, valid) }
}

pub(crate) fn trap_marker() -> *const c_void {
    address!(initialize_traps)
}

pub(crate) fn fatal_signal_handler() -> *const c_void {
    address!(termsig_sighandler)
}

pub(crate) fn trap_function() -> *const c_void {
    address!(trap_builtin)
}
