//! The shell's exports, where the standard library and C look for them.
//!
//! Bash rebuilds `environ` only for a program of its own. Its `getenv` walks its
//! variables, which no other thread may do, so those read a copy.

use super::stdio::background_work;
use crate::unsafe_core::frame::{self, Role};
use crate::unsafe_core::presence::{self, Need};
use crate::unsafe_core::shell::Shell;
use bash_sys::SHELL_VAR;
use std::cell::UnsafeCell;
use std::ffi::{CStr, CString, c_char};
use std::mem;
use std::ptr::{self, NonNull};

struct Export {
    /// `NAME=value`.
    text: CString,
    /// Whether a thread has been given its address, and may have kept it.
    is_lent: bool,
}

struct Copies {
    current: Vec<Export>,
    /// Those that were lent, and have changed since.
    outdated: Vec<Export>,
}

struct Locked(UnsafeCell<Copies>);

// SAFETY: it is only reached through `with_copies`.
unsafe impl Sync for Locked {}

fn with_copies<T>(body: impl FnOnce(&mut Copies) -> T) -> T {
    static COPIES: Locked = Locked(UnsafeCell::new(Copies {
        current: Vec::new(),
        outdated: Vec::new(),
    }));
    // SAFETY: the lock is held. Only the shell's thread changes the vectors, so a
    // fork of the shell finds them whole.
    presence::locked(|| body(unsafe { &mut *COPIES.0.get() }))
}

/// Brings `environ` up to date, and the copy if there are threads to read it.
pub(crate) fn update(sh: &Shell) {
    // SAFETY: it costs nothing if no export has changed, and cannot jump: the only
    // getters that it runs are bash's own. In a getter, bash may be doing this itself,
    // and work on another thread may be reading what this would free.
    unsafe {
        if *bash_sys::array_needs_making() != 0
            && !background_work::is_awaited()
            && frame::current(sh).role != Role::Accessor
            && frame::ensure_usable(sh).is_ok()
        {
            bash_sys::maybe_make_export_env();
        }
    }
    if Need::Threads.is_set() {
        copy_for_threads(sh);
    }
}

/// Each `NAME=value`, as of the last time that bash has built them.
///
/// # Safety
///
/// Bash does not run while they are in use.
pub(crate) unsafe fn exports<'a>(_: &Shell) -> impl Iterator<Item = &'a CStr> + Clone {
    // SAFETY: it is null, or a vector of strings that ends in a null pointer.
    (0..).map_while(|index| unsafe {
        let vector: NonNull<*mut c_char> = NonNull::new(*bash_sys::export_env())?;
        Some(CStr::from_ptr(
            NonNull::new(vector.add(index).read())?.as_ptr(),
        ))
    })
}

fn copy_for_threads(sh: &Shell) {
    // SAFETY: they are only compared and copied.
    let exports = unsafe { exports(sh) };
    if with_copies(|copies| {
        exports
            .clone()
            .eq(copies.current.iter().map(|export| &*export.text))
    }) {
        return;
    }
    // Outside the lock, since an allocator may open a file or read the environment.
    let copy = |text: &CStr| Export {
        text: text.into(),
        is_lent: false,
    };
    let mut fresh: Vec<Export> = exports.map(copy).collect();
    let mut outdated: Vec<Export> = with_copies(|copies| mem::take(&mut copies.outdated));
    with_copies(|copies| {
        let lent = copies.current.iter_mut().chain(&mut outdated);
        for old in lent.filter(|old| old.is_lent) {
            if let Some(same) = fresh
                .iter_mut()
                .find(|new| !new.is_lent && new.text == old.text)
            {
                mem::swap(same, old);
            }
        }
        mem::swap(&mut copies.current, &mut fresh);
    });
    outdated.append(&mut fresh);
    outdated.retain(|export| export.is_lent);
    with_copies(|copies| mem::swap(&mut copies.outdated, &mut outdated));
}

/// Frees the copy, once no thread is left.
pub(crate) fn forget(_: &Shell) {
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
pub(crate) unsafe extern "C" fn getenv(name: *const c_char) -> *const c_char {
    if bash_sys::on_loading_thread() {
        // SAFETY: the caller's promise, on the shell's thread.
        return unsafe {
            let found: *mut SHELL_VAR = bash_sys::var_lookup(name, *bash_sys::shell_variables());
            let arrays = bash_sys::att_array | bash_sys::att_assoc;
            match found.as_ref() {
                // Bash would give the address of the array as if it were a string.
                Some(variable) if variable.attributes & arrays != 0 => ptr::null(),
                // A program sees a reference itself, and what it leads to may be an array.
                Some(variable) if variable.attributes & bash_sys::att_nameref != 0 => {
                    match variable.attributes & bash_sys::att_exported {
                        0 => ptr::null(),
                        _ => variable.value.cast_const().cast(),
                    }
                }
                _ => bash_sys::private_libc::shell_getenv(name),
            }
        };
    }
    // SAFETY: the caller's promise.
    let name: &[u8] = unsafe { CStr::from_ptr(name) }.to_bytes();
    let lend = |export: &mut Export| -> Option<*const c_char> {
        let value: &[u8] = export
            .text
            .as_bytes_with_nul()
            .strip_prefix(name)?
            .strip_prefix(b"=")?;
        export.is_lent = true;
        Some(value.as_ptr().cast())
    };
    with_copies(|copies| copies.current.iter_mut().find_map(lend)).unwrap_or(ptr::null())
}
