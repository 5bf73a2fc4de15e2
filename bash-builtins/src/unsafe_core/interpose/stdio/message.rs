//! Prints messages with the shell's prefix, from any thread and at any time.

use super::first_output::{self, Output};
use super::{Traps, output};
use crate::unsafe_core::frame::{self, Role};
use crate::unsafe_core::interpose::descriptors::syscalls;
use crate::unsafe_core::shell::Shell;
use crate::unsafe_core::subcommand::{self, Subcommand};
use bash_sys::{builtin, present};
use std::ffi::{CStr, c_char};
use std::io::ErrorKind;
use std::ptr;
use std::rc::Rc;

pub(crate) fn error(text: &[u8]) {
    print(text, b"", present::builtin_error(), bash_sys::builtin_error);
}

pub(crate) fn warning(text: &[u8]) {
    print(
        text,
        b"warning: ",
        present::builtin_warning(),
        bash_sys::builtin_warning,
    );
}

fn print(text: &[u8], label: &[u8], present: bool, printer: unsafe fn(*const c_char)) {
    let parts: Vec<&[u8]> = text.split(|&byte| byte == 0).collect();
    let text: Vec<u8> = parts.join(&b"\\0"[..]);
    let line: Vec<u8> = [&text[..], b"\0"].concat();
    // SAFETY: the printer exists, takes a C string, and neither jumps nor keeps it.
    if present && as_builtin(&|| unsafe { printer(line.as_ptr().cast()) }) {
        return;
    }
    match running_name() {
        Some(name) => to_stderr(&[name.to_bytes(), b": ", label, &text, b"\n"].concat()),
        None => to_stderr(&[label, &text, b"\n"].concat()),
    }
}

fn running_name() -> Option<&'static CStr> {
    let entry: *mut builtin = frame::builtin();
    // SAFETY: the entry is null, or a static with a static name.
    (!entry.is_null()).then(|| unsafe { CStr::from_ptr((*entry).name) })
}

/// Prints with no prefix, and without the standard library's lock, which a thread may hold.
/// There is nowhere to report a failure.
pub(crate) fn to_stderr(text: &[u8]) {
    match Shell::current() {
        Some(sh) => output::deferring_traps(sh, || to_stderr_running_traps(text)),
        None => to_stderr_running_traps(text),
    }
}

/// [`to_stderr`], for a caller that lets traps run while the write blocks.
pub(crate) fn to_stderr_running_traps(mut text: &[u8]) {
    while !text.is_empty() {
        match syscalls::write(2, text) {
            Ok(count @ 1..) => text = &text[count..],
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            _ => break,
        }
    }
}

/// Runs `print`, which calls one of bash's printing functions, with bash's globals set so
/// that it names the running builtin. On any thread but the shell's it does nothing, and
/// gives `false`.
pub(crate) fn as_builtin(print: &dyn Fn()) -> bool {
    let Some(sh) = Shell::current() else {
        // In a test binary, the function is one that the test has defined.
        let in_test: bool = bash_sys::dist_version().is_null();
        if in_test {
            print();
        }
        return in_test;
    };
    first_output::announce(sh, Output::Certain);
    output::flush_all(sh, Traps::Defer);

    let entry: *mut builtin = frame::builtin();
    let subcommand: Option<Rc<Subcommand>> = subcommand::current();
    // SAFETY: these are plain variables of bash, on its thread, and are restored.
    // They are set because they may dangle after a nested command, a jump or `enable`.
    unsafe {
        let (name, current, executing) = (
            bash_sys::this_command_name(),
            bash_sys::current_builtin(),
            bash_sys::executing(),
        );
        let saved = (*name, *current, *executing);
        if let Some(subcommand) = &subcommand {
            (*name, *current) = (subcommand.prefix.as_ptr().cast_mut(), entry);
        } else if !entry.is_null() {
            (*name, *current) = ((*entry).name.cast_mut(), entry);
        } else if matches!(
            frame::current(sh).role,
            Role::Accessor | Role::Callback | Role::Fork
        ) {
            (*name, *current) = (ptr::null_mut(), ptr::null_mut());
        } else if (*name).is_null() {
            *current = ptr::null_mut();
        } else {
            *current = bash_sys::builtin_address_internal(*name, 1);
        }
        // Otherwise bash reads the line number from a command that may have been freed.
        *executing = 0;
        print();
        (*name, *current, *executing) = saved;
    }
    true
}
