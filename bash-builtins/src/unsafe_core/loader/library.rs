//! Keeps the library mapped exactly as long as bash may run its code.
//!
//! Bash opens the library once for each `enable -f`, but closes it only once,
//! with its last builtin. The surplus references are dropped here. Every doubt
//! is settled by keeping one, which costs memory, never by dropping one.

use super::cleanup::{self, Occasion};
use crate::unsafe_core::call::{guard, handover, libc_hooks, panic};
use crate::unsafe_core::frame;
use crate::unsafe_core::interpose::stdio::output;
use crate::unsafe_core::interpose::{environment, threads};
use crate::unsafe_core::shell::{Shell, ShellLocal};
use bash_sys::builtin;
use std::cell::{Cell, RefCell};
use std::ffi::{CStr, c_char, c_void};
use std::{mem, ptr};

struct Library {
    /// The static entries of the builtins that are loaded.
    live: RefCell<Vec<*mut builtin>>,
    /// Loaded builtins, and those that are loading.
    users: Cell<usize>,
    /// A reference of our own, or null.
    pin: Cell<*mut c_void>,
    /// The builtin that was loaded last, if it was not in bash's table yet.
    awaiting_table: Cell<Option<*mut builtin>>,
    /// Whether every load of the current `enable` has failed so far.
    reference_unclaimed: Cell<bool>,
}

static LIBRARY: ShellLocal<Library> = ShellLocal::new(Library {
    live: RefCell::new(Vec::new()),
    users: Cell::new(0),
    pin: Cell::new(ptr::null_mut()),
    awaiting_table: Cell::new(None),
    reference_unclaimed: Cell::new(false),
});

/// What bash's table has under the name of `entry`. It moves at the next `enable`.
///
/// # Safety
///
/// `entry` is the static entry of one of this library's builtins.
pub(crate) unsafe fn table_entry(_: &Shell, entry: *mut builtin) -> Option<*mut builtin> {
    // SAFETY: the caller's promise.
    let found: *mut builtin = unsafe { bash_sys::builtin_address_internal((*entry).name, 1) };
    (!found.is_null()).then_some(found)
}

/// [`table_entry`], if that is a copy of `entry`.
///
/// # Safety
///
/// As for [`table_entry`].
pub(crate) unsafe fn own_table_entry(sh: &Shell, entry: *mut builtin) -> Option<*mut builtin> {
    // SAFETY: the caller's promise.
    unsafe { table_entry(sh, entry).filter(|&found| (*found).name == (*entry).name) }
}

/// One run of a builtin's load function.
pub(crate) struct Load {
    entry: *mut builtin,
    /// Whether the `dlopen` before it has not been counted yet.
    brings_reference: bool,
}

impl Load {
    /// # Safety
    ///
    /// As for [`table_entry`], and bash has just called its load function.
    pub(crate) unsafe fn begin(sh: &Shell, entry: *mut builtin) -> Load {
        let library: &Library = LIBRARY.on(sh);
        if library.users.replace(library.users.get() + 1) == 0 {
            output::start(sh);
            panic::start();
            libc_hooks::install(sh);
        }
        handover::cover(sh, frame::Cover::Descriptors);
        handover::resume(sh);
        // Each `enable` sets `loptend`, which `end` clears, and fills the table
        // only after the loads that share a `dlopen`.
        // SAFETY: a plain variable of bash; `end` stored a static entry.
        let opened_again: bool = unsafe {
            let last: Option<*mut builtin> = library.awaiting_table.take();
            !(*bash_sys::loptend()).is_null()
                || last.is_some_and(|last| own_table_entry(sh, last).is_some())
        };
        let unclaimed: bool = library.reference_unclaimed.take();
        Load {
            entry,
            brings_reference: opened_again || unclaimed,
        }
    }

    /// Whether this `enable` has named the builtin before, so that bash would put
    /// it in its table twice.
    pub(crate) fn is_repeated(&self, sh: &Shell) -> bool {
        !self.brings_reference
            && LIBRARY.on(sh).live.borrow().contains(&self.entry)
            // SAFETY: the promise made to `begin`.
            && unsafe { own_table_entry(sh, self.entry) }.is_none()
    }

    pub(crate) fn end(self, sh: &Shell, loaded: bool) {
        let library: &Library = LIBRARY.on(sh);
        // SAFETY: `enable` has read it already.
        unsafe { *bash_sys::loptend() = ptr::null_mut() };
        library
            .reference_unclaimed
            .set(self.brings_reference && !loaded);
        library.awaiting_table.set(None);
        if !loaded {
            return release(sh);
        }

        let mut live = library.live.borrow_mut();
        // SAFETY: the entries are static. A builtin of an earlier `enable` that is
        // still in the table holds a reference, and so does a load that brings one:
        // each is dropped only while the other remains, and so is the pin.
        unsafe {
            let earlier = live.iter().find_map(|&entry| own_table_entry(sh, entry));
            if let Some(earlier) = earlier.filter(|_| self.brings_reference) {
                libc::dlclose((*earlier).handle);
            }
            let pin: *mut c_void = library.pin.replace(ptr::null_mut());
            // With neither, a constructor has deleted the builtins whose reference this
            // `enable` relied on, and the pin takes its place.
            if !pin.is_null() && (earlier.is_some() || self.brings_reference) {
                libc::dlclose(pin);
            }
            if own_table_entry(sh, self.entry).is_none() {
                library.awaiting_table.set(Some(self.entry));
            }
        }
        if live.contains(&self.entry) {
            library.users.update(|users| users - 1);
        } else {
            live.push(self.entry);
        }
    }
}

/// Counts a builtin as gone, and undoes what went with it.
pub(crate) fn unloaded(sh: &Shell, entry: *mut builtin) {
    cleanup::run(sh, &[Occasion::Unload(entry)]);
    let mut live = LIBRARY.on(sh).live.borrow_mut();
    let Some(position) = live.iter().position(|&other| other == entry) else {
        return;
    };
    live.remove(position);
    drop(live);
    release(sh);
}

fn release(sh: &Shell) {
    let library: &Library = LIBRARY.on(sh);
    library.users.update(|users| users - 1);
    if library.users.get() == 0 {
        cleanup::run(sh, &[Occasion::LastUnload]);
        output::stop(sh);
        panic::stop();
        library.live.take();
        if !threads::may_linger() {
            environment::forget(sh);
        }
    }
    // SAFETY: this is the shell's thread.
    let is_in_a_list: bool = unsafe { bash_sys::guard::is_registered() };
    if frame::is_nested(sh) || is_in_a_list || threads::may_linger() {
        pin(library);
    }
}

/// Survives the `dlclose` that follows, until the library is loaded again.
fn pin(library: &Library) {
    if !library.pin.get().is_null() {
        return;
    }
    // SAFETY: with RTLD_NOLOAD the name finds the mapping, even if the file is gone.
    library
        .pin
        .set(unsafe { libc::dlopen(path().as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD) });
}

/// The name under which this library is mapped.
pub(crate) fn path() -> &'static CStr {
    // SAFETY: `dladdr` fills in a name that lasts as long as the library.
    unsafe {
        let mut info: libc::Dl_info = mem::zeroed();
        match libc::dladdr(ptr::from_ref(&LIBRARY).cast(), &mut info) {
            0 => c"",
            _ => CStr::from_ptr(info.dli_fname),
        }
    }
}

/// Whether any of its builtins is loaded.
pub(crate) fn is_in_use(sh: &Shell) -> bool {
    LIBRARY.on(sh).users.get() > 0
}

/// Runs the unload function of another library's builtin that `entry` is about to
/// replace. Bash would not, and its state would never be dropped.
///
/// # Safety
///
/// As for [`table_entry`].
pub(crate) unsafe fn unload_predecessor(sh: &Shell, entry: *mut builtin) {
    // SAFETY: the table's entry is read before anything can move it. The symbol
    // is called as `enable -d` would call it, and its library stays mapped.
    unsafe {
        let Some(old) = table_entry(sh, entry) else {
            return;
        };
        let name: *const c_char = (*entry).name;
        if (*old).name == name || (*old).flags & bash_sys::STATIC_BUILTIN != 0 {
            return;
        }
        let symbol: Vec<u8> = [CStr::from_ptr(name).to_bytes(), b"_builtin_unload\0"].concat();
        let unload: *mut c_void = libc::dlsym((*old).handle, symbol.as_ptr().cast());
        if !unload.is_null() {
            let unload: unsafe extern "C" fn(*const c_char) = mem::transmute(unload);
            let _ = guard::call(sh, || unload(name));
        }
    }
}
