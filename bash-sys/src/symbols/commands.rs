//! The layouts and constants of commands, words and patterns, under bash's own names.

#![allow(non_camel_case_types)]

use crate::types::WORD_LIST;
use std::ffi::{c_char, c_int, c_uint, c_void};

/// A parsed command.
#[repr(C)]
pub struct COMMAND {
    /// Simple, a subshell, a loop, and so on.
    pub type_: c_uint,
    /// The `CMD_` bits.
    pub flags: c_int,
    /// Where it starts.
    pub line: c_int,
    /// Its redirections, or null.
    pub redirects: *mut c_void,
    /// What its type needs: for a simple command, a [`SIMPLE_COM`].
    pub value: *mut c_void,
}

/// The first fields of a simple command. Only bash may allocate one.
#[repr(C)]
pub struct SIMPLE_COM {
    /// The `CMD_` bits.
    pub flags: c_int,
    /// Where it starts.
    pub line: c_int,
    /// The name and the arguments.
    pub words: *mut WORD_LIST,
}

/// The descriptors that the children of a command close.
#[repr(C)]
pub struct fd_bitmap {
    /// How many bytes `bitmap` has.
    pub size: c_int,
    /// One for each descriptor.
    pub bitmap: *mut c_char,
}

/// A failure sets off neither `set -e` nor the ERR trap.
pub const CMD_IGNORE_RETURN: c_int = 0x8;
/// The name is not looked for among the functions.
pub const CMD_NO_FUNCTIONS: c_int = 0x10;
/// The words are not expanded.
pub const CMD_INHIBIT_EXPANSION: c_int = 0x20;

/// In POSIX mode, the builtin is found before a function of its name.
pub const SPECIAL_BUILTIN: c_int = 0x8;

/// A function is printed on several lines.
pub const FUNC_MULTILINE: c_int = 0x1;
/// A function is printed without bash's inner quoting.
pub const FUNC_EXTERNAL: c_int = 0x2;

/// A pattern matches in either case.
pub const FNM_CASEFOLD: c_int = 0x10;
/// A pattern has the operators of `extglob`.
pub const FNM_EXTMATCH: c_int = 0x20;

/// Inside bash, this byte quotes the next.
pub const CTLESC: u8 = 0x01;
/// Inside bash, this byte stands for a quoted empty string.
pub const CTLNUL: u8 = 0x7f;
