//! Keeps `$PWD` true when library code changes the working directory.

use super::descriptors::syscalls::Identity;
use crate::unsafe_core::frame::{self, Role};
use crate::unsafe_core::shell::{Shell, ShellLocal};
use bash_sys::private_libc::HOOKS;
use bash_sys::{SHELL_VAR, att_array, att_assoc, att_integer, att_nameref, att_readonly};
use std::cell::{Cell, RefCell};
use std::ffi::{CStr, CString, OsStr, c_char};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::fs::MetadataExt;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::{env, fs, ptr};

/// Whether the directory may have changed since bash ran.
static MAY_HAVE_CHANGED: AtomicBool = AtomicBool::new(false);
/// Bash's name for the directory that it was in when it last ran, once that has been left.
static LEFT: ShellLocal<RefCell<Option<CString>>> = ShellLocal::new(RefCell::new(None));
/// The directory that the library was in when [`watch`] began.
static WATCHED: ShellLocal<Cell<Option<Identity>>> = ShellLocal::new(Cell::new(None));

pub(super) fn install_hooks() {
    extern "C" fn after_chdir() {
        if !frame::is_librarys_fork() {
            check_before_bash_runs();
            frame::shell_in_call().inspect(|sh| update_pwd(sh));
        }
    }

    HOOKS.after_chdir.set(after_chdir);
}

/// For a call that may change the directory without a hook.
pub(super) fn watch(sh: &Shell) {
    if !MAY_HAVE_CHANGED.load(Relaxed) {
        WATCHED.on(sh).set(identity(c"."));
        check_before_bash_runs();
    }
}

fn check_before_bash_runs() {
    MAY_HAVE_CHANGED.store(true, Relaxed);
    frame::mark_needs_restore();
}

/// Bash is about to run. All changes since it last ran count as one `cd`, so a crate that
/// has come back leaves `$OLDPWD` alone.
pub(in crate::unsafe_core) fn tell_bash(sh: &Shell) {
    if MAY_HAVE_CHANGED.load(Relaxed) {
        MAY_HAVE_CHANGED.store(false, Relaxed);
        // Bash keeps a name that has stopped leading here, as after a rename, and so must we.
        let watched: Option<Identity> = WATCHED.on(sh).take();
        if watched.is_none() || watched != identity(c".") || LEFT.on(sh).borrow().is_some() {
            update_pwd(sh);
        }
        if let Some(left) = LEFT.on(sh).take() {
            assign(sh, c"OLDPWD", &left);
        }
    }
}

fn identity(path: &CStr) -> Option<Identity> {
    let file: fs::Metadata = fs::metadata(OsStr::from_bytes(path.to_bytes())).ok()?;
    Some((file.dev(), file.ino()))
}

fn is_working_directory(path: &CStr) -> bool {
    identity(path) == identity(c".")
}

fn update_pwd(sh: &Shell) {
    // SAFETY: a string of bash or null, which is copied at once.
    let known: Option<CString> = unsafe {
        let known: *mut c_char = *bash_sys::the_current_working_directory();
        (!known.is_null()).then(|| CStr::from_ptr(known).into())
    };
    if known.as_deref().is_some_and(is_working_directory) {
        return;
    }
    let mut left = LEFT.on(sh).borrow_mut();
    // The old name may lead through a symbolic link, which `getcwd` would resolve.
    if let Some(old) = left.take_if(|left| is_working_directory(left)) {
        return set_pwd(sh, &old);
    }
    let Ok(path) = env::current_dir() else { return };
    let path: CString = CString::new(path.into_os_string().into_vec()).unwrap_or_default();
    if known.as_ref() != Some(&path) {
        *left = left.take().or(known);
        set_pwd(sh, &path);
    }
}

fn set_pwd(sh: &Shell, path: &CStr) {
    // SAFETY: bash copies the string, and cannot jump.
    unsafe { bash_sys::set_working_directory(path.as_ptr()) };
    assign(sh, c"PWD", path);
}

/// Leaves alone a variable whose assignment could fail or run code.
fn assign(sh: &Shell, name: &CStr, value: &CStr) {
    let unusual = att_array | att_assoc | att_integer | att_nameref | att_readonly;
    // SAFETY: bash copies both strings. For a plain variable or a new one it cannot jump.
    unsafe {
        let found: *mut SHELL_VAR =
            bash_sys::var_lookup(name.as_ptr(), *bash_sys::shell_variables());
        if let Some(variable) = found.as_mut() {
            if variable.attributes & unusual != 0 || variable.assign_func.is_some() {
                return;
            }
            if frame::current(sh).role == Role::Accessor {
                // Bash may be expanding the old value, so that is not freed.
                variable.value = ptr::null_mut();
            }
        }
        bash_sys::bind_variable(name.as_ptr(), value.as_ptr(), 0);
    }
}
