//! Keeps valid whatever `getenv` has returned.
//!
//! C code may keep such a pointer, because glibc never frees a value. Neither do we, until
//! the library is unloaded. Like glibc, we keep each distinct text once.

use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::cell::RefCell;
use std::collections::HashSet;
use std::ffi::{CStr, c_char};
use std::hash::{BuildHasherDefault, DefaultHasher};
use std::sync::Arc;

struct Kept {
    texts: HashSet<Arc<CStr>, BuildHasherDefault<DefaultHasher>>,
    /// Second copies of those, which a thread was given before the first was kept.
    twins: Vec<Arc<CStr>>,
}

impl Kept {
    const EMPTY: Kept = Kept {
        texts: HashSet::with_hasher(BuildHasherDefault::new()),
        twins: Vec::new(),
    };
}

static KEPT: ShellLocal<RefCell<Kept>> = ShellLocal::new(RefCell::new(Kept::EMPTY));

/// The address of a copy that stays.
pub(super) fn address_of(sh: &Shell, text: &CStr) -> *const c_char {
    // It is borrowed only if the allocator calls `getenv`, which gets bash's own string.
    let Ok(mut kept) = KEPT.on(sh).try_borrow_mut() else {
        return text.as_ptr();
    };
    if let Some(copy) = kept.texts.get(text) {
        return copy.as_ptr();
    }
    let copy: Arc<CStr> = text.into();
    kept.texts.insert(copy.clone());
    copy.as_ptr()
}

/// The copy that is kept, or else a new one that is not.
pub(super) fn copy_of(sh: &Shell, text: &CStr) -> Arc<CStr> {
    let kept: Option<Arc<CStr>> = KEPT.on(sh).borrow().texts.get(text).cloned();
    kept.unwrap_or_else(|| text.into())
}

pub(super) fn keep(sh: &Shell, text: Arc<CStr>) {
    let mut kept = KEPT.on(sh).borrow_mut();
    match kept.texts.get(&text).map(|known| Arc::ptr_eq(known, &text)) {
        None => drop(kept.texts.insert(text)),
        Some(false) => kept.twins.push(text),
        Some(true) => {}
    }
}

pub(super) fn free(sh: &Shell) {
    KEPT.on(sh).replace(Kept::EMPTY);
}
