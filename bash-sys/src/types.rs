//! The layouts that bash 4.4 to 5.3 share, under bash's own names.

#![allow(non_camel_case_types)]

use std::ffi::{c_char, c_int, c_uint, c_void};

/// The index of an array element.
pub type arrayind_t = i64;
/// The body of a builtin.
pub type BuiltinFunction = unsafe extern "C" fn(*mut WORD_LIST) -> c_int;
/// Refreshes a dynamic variable before bash reads it.
pub type Getter = unsafe extern "C" fn(*mut SHELL_VAR) -> *mut SHELL_VAR;
/// Takes an assignment to a dynamic variable: its value, index and key.
pub type Setter =
    unsafe extern "C" fn(*mut SHELL_VAR, *mut c_char, arrayind_t, *mut c_char) -> *mut SHELL_VAR;
/// Sees each element of an array; a negative result ends the walk.
pub type ElementVisitor = unsafe extern "C" fn(*mut ARRAY_ELEMENT, *mut c_void) -> c_int;
/// An entry of the unwind-protect list.
pub type Cleanup = unsafe extern "C" fn(*mut c_void);

/// One word of a command.
#[repr(C)]
pub struct WORD_DESC {
    /// The text.
    pub word: *mut c_char,
    /// How the word was parsed. The bits differ between versions.
    pub flags: c_int,
}

/// A linked list of words.
#[repr(C)]
pub struct WORD_LIST {
    /// The rest of the list, or null.
    pub next: *mut WORD_LIST,
    /// The first word.
    pub word: *mut WORD_DESC,
}

/// An entry of the table of builtins. Bash writes to it when it loads one.
#[repr(C)]
pub struct builtin {
    /// The command's name.
    pub name: *const c_char,
    /// The body; null for a reserved word that only has help.
    pub function: Option<BuiltinFunction>,
    /// [`BUILTIN_ENABLED`](crate::BUILTIN_ENABLED) and its kin.
    pub flags: c_int,
    /// The help text, ended by a null pointer.
    pub long_doc: *const *const c_char,
    /// The usage line.
    pub short_doc: *const c_char,
    /// What `dlopen` returned for the builtin's library.
    pub handle: *mut c_void,
}

/// A variable or a function.
#[repr(C)]
pub struct SHELL_VAR {
    /// The name.
    pub name: *mut c_char,
    /// A string, an [`ARRAY`] or a [`HASH_TABLE`], as the attributes say; or null.
    pub value: *mut c_char,
    /// The cached `NAME=value` for the environment, or null.
    pub exportstr: *mut c_char,
    /// Runs before each read.
    pub dynamic_value: Option<Getter>,
    /// Runs instead of each assignment.
    pub assign_func: Option<Setter>,
    /// The `att_` bits.
    pub attributes: c_int,
    /// The depth of the function call that the variable belongs to.
    pub context: c_int,
}

/// One scope of variables.
#[repr(C)]
pub struct VAR_CONTEXT {
    /// The function's name.
    pub name: *mut c_char,
    /// The depth of the function call.
    pub scope: c_int,
    /// The `VC_` bits.
    pub flags: c_int,
    /// The next scope inwards, or null.
    pub up: *mut VAR_CONTEXT,
    /// The next scope outwards, or null.
    pub down: *mut VAR_CONTEXT,
    /// The variables, or null.
    pub table: *mut HASH_TABLE,
}

/// A hash table: an associative array, or a table of variables or aliases.
#[repr(C)]
pub struct HASH_TABLE {
    /// The head of each chain.
    pub bucket_array: *mut *mut BUCKET_CONTENTS,
    /// The number of chains, a power of two.
    pub nbuckets: c_int,
    /// The number of entries.
    pub nentries: c_int,
}

/// An entry of a [`HASH_TABLE`].
#[repr(C)]
pub struct BUCKET_CONTENTS {
    /// The rest of the chain, or null.
    pub next: *mut BUCKET_CONTENTS,
    /// The key.
    pub key: *mut c_char,
    /// The value, or null.
    pub data: *mut c_void,
    /// The hash of the key.
    pub khash: c_uint,
    /// A statistic.
    pub times_found: c_int,
}

/// An indexed array. Its layout differs between versions and configurations.
#[repr(C)]
pub struct ARRAY {
    _opaque: [u8; 0],
}

/// The first fields of an array element. Only bash may allocate one.
#[repr(C)]
pub struct ARRAY_ELEMENT {
    /// The index.
    pub ind: arrayind_t,
    /// The value, or null.
    pub value: *mut c_char,
}

/// The first fields of an alias. Only bash may allocate one.
#[repr(C)]
pub struct alias_t {
    /// The name.
    pub name: *mut c_char,
    /// The replacement.
    pub value: *mut c_char,
}

/// The first field of a history entry. Only readline may allocate one.
#[repr(C)]
pub struct HIST_ENTRY {
    /// The command line.
    pub line: *mut c_char,
}

/// A jump buffer. Only the C guard looks inside.
#[repr(C)]
pub struct procenv_t {
    _opaque: [u8; 0],
}

/// `rl_command_func_t`: what a key is bound to. It gets the numeric argument and the key.
// For `bash-builtins` alone. It changes without notice.
#[doc(hidden)]
pub type ReadlineFunction = unsafe extern "C" fn(c_int, c_int) -> c_int;
