//! Reads the shell's exported variables.

use crate::unsafe_core::shell::Shell;
use bash_sys::{SHELL_VAR, att_array, att_assoc, att_exported, att_nameref, private_libc};
use std::collections::BTreeMap;
use std::ffi::{CStr, CString, c_char};
use std::ptr::NonNull;

/// Each `NAME=value`, as of the last time that bash has built them.
///
/// # Safety
///
/// Bash does not run while they are in use.
pub(crate) unsafe fn exports<'a>(_: &Shell) -> impl Iterator<Item = &'a CStr> + Clone {
    // SAFETY: `export_env` is null, or a vector of strings that ends in a null pointer.
    (0..).map_while(|index| unsafe {
        let vector: NonNull<*mut c_char> = NonNull::new(*bash_sys::export_env())?;
        Some(CStr::from_ptr(
            NonNull::new(vector.add(index).read())?.as_ptr(),
        ))
    })
}

/// The value that a program would get.
///
/// # Safety
///
/// Bash does not run while it is in use.
pub(super) unsafe fn value_of<'a>(_: &Shell, name: &CStr) -> Option<&'a CStr> {
    // SAFETY: two lookups on the shell's thread, which give null or a string.
    unsafe {
        let found: *mut SHELL_VAR =
            bash_sys::var_lookup(name.as_ptr(), *bash_sys::shell_variables());
        let value: *const c_char = match found.as_ref() {
            // Bash would give the address of the array as if it were a string.
            Some(variable) if variable.attributes & (att_array | att_assoc) != 0 => return None,
            // Bash would follow a nameref, perhaps to an array. A program gets its own value.
            Some(variable) if variable.attributes & att_nameref != 0 => {
                return own_value(variable).filter(|_| variable.attributes & att_exported != 0);
            }
            _ => private_libc::shell_getenv(name.as_ptr()),
        };
        (!value.is_null()).then(|| CStr::from_ptr(value))
    }
}

/// # Safety
///
/// As for [`value_of`].
unsafe fn own_value<'a>(variable: &SHELL_VAR) -> Option<&'a CStr> {
    let is_text: bool =
        variable.attributes & (att_array | att_assoc) == 0 && !variable.value.is_null();
    // SAFETY: the value of any variable but an array is a string.
    is_text.then(|| unsafe { CStr::from_ptr(variable.value.cast()) })
}

/// What [`exports`] would give after a rebuild, which would free the strings that it gives now.
pub(super) fn computed(sh: &Shell) -> Vec<CString> {
    let mut values: BTreeMap<&[u8], &[u8]> = BTreeMap::new();
    // SAFETY: these lookups run no getter, so bash changes nothing before all is copied. The
    // list is null or ends in a null pointer, and is ours to free, unlike its variables.
    unsafe {
        let list: *mut *mut SHELL_VAR = bash_sys::all_exported_variables();
        for variable in (0..).map_while(|index| NonNull::new(list)?.add(index).read().as_ref()) {
            let name: &[u8] = CStr::from_ptr(variable.name).to_bytes();
            values.extend(own_value(variable).map(|value| (name, value.to_bytes())));
        }
        bash_sys::xfree(list.cast());

        for text in exports(sh).map(CStr::to_bytes) {
            let Some(at) = text.iter().position(|&byte| byte == b'=') else {
                continue;
            };
            let name: CString = CString::new(&text[..at]).unwrap_or_default();
            // The `X` of `X=1 builtin` hides any variable of its name. Functions, and what
            // bash has inherited under a name that no variable can have, stay as they are.
            let is_variable: bool = text[..at]
                .iter()
                .all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_');
            if let Some(temporary) = bash_sys::find_tempenv_variable(name.as_ptr()).as_ref() {
                values.extend(own_value(temporary).map(|value| (&text[..at], value.to_bytes())));
            } else if !is_variable {
                values.insert(&text[..at], &text[at + 1..]);
            }
        }
    }
    let join = |(name, value): (&[u8], &[u8])| CString::new([name, b"=", value].concat()).ok();
    values.into_iter().filter_map(join).collect()
}
