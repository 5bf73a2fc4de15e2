//! Shows the shell's exported variables to `getenv` and `environ`.
//!
//! Bash rebuilds `environ` only when it starts a program, so [`update`] does it for
//! library code. Bash's `getenv` walks its variables, which is only safe on the shell's
//! thread, so the other threads read a copy.

use super::in_use;
use super::stdio::background_work;
use crate::unsafe_core::frame::{self, Role};
use crate::unsafe_core::shell::Shell;
use crate::unsafe_core::spin_lock::SpinLock;
use bash_sys::SHELL_VAR;
use bash_sys::private_libc::{self, HOOKS};
use std::cell::UnsafeCell;
use std::ffi::{CStr, CString, c_char};
use std::mem;
use std::ptr::{self, NonNull};

pub(super) fn install_hooks() {
    HOOKS.getenv.set(getenv);
    if private_libc::reads_environ() {
        in_use::ENVIRON.note();
    }
}

struct Export {
    /// `NAME=value`.
    text: CString,
    /// Whether a thread has been given its address, and may have kept it.
    is_in_use: bool,
}

struct Copies {
    current: Vec<Export>,
    /// Copies whose variable has changed, but whose address a thread may still have.
    outdated: Vec<Export>,
}

struct Locked(UnsafeCell<Copies>);

// SAFETY: the value is only reached through `with_copies`, which takes a lock.
unsafe impl Sync for Locked {}

fn with_copies<T>(body: impl FnOnce(&mut Copies) -> T) -> T {
    static LOCK: SpinLock = SpinLock::new();
    static COPIES: Locked = Locked(UnsafeCell::new(Copies {
        current: Vec::new(),
        outdated: Vec::new(),
    }));
    // SAFETY: the lock is held. Only the shell's thread changes the vectors, so a
    // fork of the shell finds them whole.
    LOCK.with(|| body(unsafe { &mut *COPIES.0.get() }))
}

/// Brings `environ` up to date, and the copy if there are threads to read it.
pub(crate) fn update(sh: &Shell) {
    // SAFETY: rebuilding cannot jump, since the only getters that it runs are bash's own.
    // It is skipped in a getter, where bash may be in the middle of rebuilding, and while
    // background work may be reading the strings that it would free.
    unsafe {
        if *bash_sys::array_needs_making() != 0
            && !background_work::is_awaited()
            && frame::current(sh).role != Role::Accessor
            && frame::ensure_usable(sh).is_ok()
        {
            bash_sys::maybe_make_export_env();
        }
    }
    if in_use::THREADS.is_used() {
        copy_for_threads(sh);
    }
}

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

fn copy_for_threads(sh: &Shell) {
    // SAFETY: the strings are only compared and copied, and bash does not run meanwhile.
    let exports = unsafe { exports(sh) };
    if with_copies(|copies| {
        exports
            .clone()
            .eq(copies.current.iter().map(|export| &*export.text))
    }) {
        return;
    }
    // Memory is allocated and freed outside the lock, since an allocator may call `getenv`.
    let copy = |text: &CStr| Export {
        text: text.into(),
        is_in_use: false,
    };
    let mut fresh: Vec<Export> = exports.map(copy).collect();
    let mut outdated: Vec<Export> = with_copies(|copies| mem::take(&mut copies.outdated));
    with_copies(|copies| {
        // A copy that is in use serves again if its text is back, so that they do not pile up.
        let all = copies.current.iter_mut().chain(&mut outdated);
        for old in all.filter(|old| old.is_in_use) {
            if let Some(same) = fresh
                .iter_mut()
                .find(|new| !new.is_in_use && new.text == old.text)
            {
                mem::swap(same, old);
            }
        }
        mem::swap(&mut copies.current, &mut fresh);
    });
    outdated.append(&mut fresh);
    outdated.retain(|export| export.is_in_use);
    with_copies(|copies| mem::swap(&mut copies.outdated, &mut outdated));
}

/// Frees the copy, once no thread is left.
pub(crate) fn free_copies(_: &Shell) {
    let take = |copies: &mut Copies| {
        (
            mem::take(&mut copies.current),
            mem::take(&mut copies.outdated),
        )
    };
    drop(with_copies(take));
}

/// # Safety
///
/// `name` is a C string.
unsafe extern "C" fn getenv(name: *const c_char) -> *const c_char {
    if bash_sys::on_loading_thread() {
        // SAFETY: the caller's promise, on the shell's thread.
        return unsafe {
            let found: *mut SHELL_VAR = bash_sys::var_lookup(name, *bash_sys::shell_variables());
            let arrays = bash_sys::att_array | bash_sys::att_assoc;
            match found.as_ref() {
                // Bash would give the address of the array as if it were a string.
                Some(variable) if variable.attributes & arrays != 0 => ptr::null(),
                // Bash would follow a nameref, perhaps to an array. A program gets its own value.
                Some(variable) if variable.attributes & bash_sys::att_nameref != 0 => {
                    match variable.attributes & bash_sys::att_exported {
                        0 => ptr::null(),
                        _ => variable.value.cast_const().cast(),
                    }
                }
                _ => private_libc::shell_getenv(name),
            }
        };
    }
    // SAFETY: the caller's promise.
    let name: &[u8] = unsafe { CStr::from_ptr(name) }.to_bytes();
    let value_of = |export: &mut Export| -> Option<*const c_char> {
        let value: &[u8] = export
            .text
            .as_bytes_with_nul()
            .strip_prefix(name)?
            .strip_prefix(b"=")?;
        export.is_in_use = true;
        Some(value.as_ptr().cast())
    };
    with_copies(|copies| copies.current.iter_mut().find_map(value_of)).unwrap_or(ptr::null())
}
