//! The raw names of the 0.4.1 interface, for a hand-written `struct builtin`.

#![allow(missing_docs)]

use std::ffi::{c_char, c_int};

#[repr(transparent)]
pub struct WordList(bash_sys::WORD_LIST);

#[repr(transparent)]
pub struct WordDesc(bash_sys::WORD_DESC);

pub type BuiltinFunc = extern "C" fn(*const WordList) -> c_int;

#[repr(C)]
pub struct BashBuiltin {
    pub name: *const c_char,
    pub function: BuiltinFunc,
    pub flags: c_int,
    pub long_doc: *const *const c_char,
    pub short_doc: *const c_char,
    pub handle: *const c_char,
}

pub mod flags {
    use std::ffi::c_int;

    pub const BUILTIN_ENABLED: c_int = bash_sys::BUILTIN_ENABLED;
    pub const BUILTIN_DELETED: c_int = 0x02;
    pub const STATIC_BUILTIN: c_int = bash_sys::STATIC_BUILTIN;
    pub const SPECIAL_BUILTIN: c_int = 0x08;
    pub const ASSIGNMENT_BUILTIN: c_int = 0x10;
    pub const POSIX_BUILTIN: c_int = 0x20;
    pub const LOCALVAR_BUILTIN: c_int = 0x40;
}

pub mod exit {
    use std::ffi::c_int;

    pub const EXECUTION_SUCCESS: c_int = 0;
    pub const EXECUTION_FAILURE: c_int = 1;
    pub const EX_BADSYNTAX: c_int = bash_sys::EX_BADSYNTAX;
    pub const EX_USAGE: c_int = bash_sys::EX_USAGE;
    pub const EX_REDIRFAIL: c_int = 259;
    pub const EX_BADASSIGN: c_int = 260;
    pub const EX_EXPFAIL: c_int = 261;
    pub const EX_DISKFALLBACK: c_int = 262;
}
