//! The copy of the exports that other threads read, and that can stand in for `environ`.

use super::kept;
use crate::unsafe_core::frame;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use crate::unsafe_core::spin_lock::Locked;
use bash_sys::private_libc;
use std::cell::{Cell, RefCell};
use std::ffi::{CStr, c_char};
use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicPtr};
use std::{mem, ptr};

struct Export {
    /// `NAME=value`.
    text: Arc<CStr>,
    /// Whether a thread has been given its address, and may have kept it.
    is_in_use: AtomicBool,
}

/// A vector as `environ` points to, and the owner of its strings.
struct Environ(Vec<*const c_char>, Arc<[Export]>);

/// Only the shell's thread changes it, so a fork of the shell finds it whole. Nothing is
/// allocated or freed under the lock, since an allocator may call `getenv`.
static CURRENT: Locked<Option<Arc<[Export]>>> = Locked::new(None);
/// Those that `environ` has pointed to during this call, the newest last.
static ENVIRONS: ShellLocal<RefCell<Vec<Environ>>> = ShellLocal::new(RefCell::new(Vec::new()));
static IS_LENT: ShellLocal<Cell<bool>> = ShellLocal::new(Cell::new(false));

fn current() -> Option<Arc<[Export]>> {
    CURRENT.with(|current| current.clone())
}

pub(super) fn getenv(name: &CStr) -> *const c_char {
    let value_of = |export: &Export| -> Option<*const c_char> {
        let text: &[u8] = export.text.to_bytes_with_nul();
        let value: &[u8] = text.strip_prefix(name.to_bytes())?.strip_prefix(b"=")?;
        export.is_in_use.store(true, Relaxed);
        Some(value.as_ptr().cast())
    };
    CURRENT
        .with(|current| current.as_ref()?.iter().find_map(value_of))
        .unwrap_or(ptr::null())
}

pub(super) fn replace<'a>(sh: &Shell, exports: impl Iterator<Item = &'a CStr> + Clone) {
    let old: Arc<[Export]> = current().unwrap_or_default();
    if exports.clone().eq(old.iter().map(|export| &*export.text)) {
        return;
    }
    let keep_those_in_use = || {
        for export in old
            .iter()
            .filter(|export| export.is_in_use.swap(false, Relaxed))
        {
            kept::keep(sh, export.text.clone());
        }
    };
    // First so that the new copy shares them, and again for what threads have asked for meanwhile.
    keep_those_in_use();
    let copy = |text: &CStr| Export {
        text: kept::copy_of(sh, text),
        is_in_use: AtomicBool::new(false),
    };
    let new: Arc<[Export]> = exports.map(copy).collect();
    CURRENT.with(|current| current.replace(new));
    keep_those_in_use();
}

/// Makes `environ` point to the copy until bash runs. What it has pointed to stays valid.
pub(super) fn lend_as_environ(sh: &Shell) {
    let exports: Arc<[Export]> = current().unwrap_or_default();
    let mut environs = ENVIRONS.on(sh).borrow_mut();
    if !environs
        .last()
        .is_some_and(|last| Arc::ptr_eq(&last.1, &exports))
    {
        let texts = exports.iter().map(|export| export.text.as_ptr());
        environs.push(Environ(texts.chain([ptr::null()]).collect(), exports));
    }
    if let Some(Environ(vector, _)) = environs.last() {
        // SAFETY: the vector ends in null, and is kept until `environ` points elsewhere.
        unsafe { set_environ(vector.as_ptr().cast_mut().cast()) };
        IS_LENT.on(sh).set(true);
        frame::mark_needs_restore();
    }
}

pub(crate) fn give_environ_back(sh: &Shell) {
    if IS_LENT.on(sh).take() {
        // SAFETY: this is the vector that bash keeps there.
        unsafe { set_environ(*bash_sys::export_env()) };
    }
}

/// # Safety
///
/// `vector` has strings and then null, for as long as `environ` points to it.
unsafe fn set_environ(vector: *mut *mut c_char) {
    let environ: *mut *mut *mut c_char = private_libc::environ();
    if !environ.is_null() {
        // SAFETY: an aligned pointer of libc, which a thread reads whole.
        unsafe { AtomicPtr::from_ptr(environ) }.store(vector, Release);
    }
}

pub(super) fn free_old_environs(sh: &Shell) {
    give_environ_back(sh);
    ENVIRONS.on(sh).take();
}

pub(super) fn free(sh: &Shell) {
    free_old_environs(sh);
    CURRENT.with(mem::take);
}
