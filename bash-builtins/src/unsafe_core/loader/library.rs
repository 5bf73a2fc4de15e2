//! Keeps the library mapped exactly as long as bash may run its code.
//!
//! Bash calls `dlopen` for each `enable -f`, but `dlclose` only once, with the last builtin.
//! The extra references are closed here. In doubt a reference is kept: that only costs
//! memory, while closing one too many would crash the shell.

use super::cleanup::{self, When};
use super::exit;
use crate::unsafe_core::call::{fork, guard, handover, interrupt, panic, panic_message};
use crate::unsafe_core::frame::{self, RawIo};
use crate::unsafe_core::interpose::stdio::{self, output};
use crate::unsafe_core::interpose::{self, raw_io, threads};
use crate::unsafe_core::shell::{Shell, ShellLocal};
use bash_sys::builtin;
use std::cell::{Cell, RefCell};
use std::ffi::{CStr, c_char, c_void};
use std::{mem, ptr};

struct Library {
    /// The static entries of the builtins that are loaded.
    live: RefCell<Vec<*mut builtin>>,
    /// How many builtins are loaded or loading.
    users: Cell<usize>,
    /// A `dlopen` reference of our own that keeps the library mapped, or null.
    pin: Cell<*mut c_void>,
    /// The builtin that was loaded last, if it was not in bash's table yet.
    awaiting_table: Cell<Option<*mut builtin>>,
    /// Whether every load of the current `enable` has failed so far, so that the reference
    /// from its `dlopen` belongs to no builtin yet.
    has_uncounted_reference: Cell<bool>,
}

static LIBRARY: ShellLocal<Library> = ShellLocal::new(Library {
    live: RefCell::new(Vec::new()),
    users: Cell::new(0),
    pin: Cell::new(ptr::null_mut()),
    awaiting_table: Cell::new(None),
    has_uncounted_reference: Cell::new(false),
});

/// The builtin that bash's table has under the name of `entry`. The pointer is valid until
/// the next `enable`.
///
/// # Safety
///
/// `entry` is the static entry of one of this library's builtins.
pub(super) unsafe fn table_entry(_: &Shell, entry: *mut builtin) -> Option<*mut builtin> {
    // SAFETY: the caller's promise.
    let found: *mut builtin = unsafe { bash_sys::builtin_address_internal((*entry).name, 1) };
    (!found.is_null()).then_some(found)
}

/// [`table_entry`], if that is a copy of `entry`.
///
/// # Safety
///
/// As for [`table_entry`].
pub(super) unsafe fn own_table_entry(sh: &Shell, entry: *mut builtin) -> Option<*mut builtin> {
    // SAFETY: the caller's promise.
    unsafe { table_entry(sh, entry).filter(|&found| (*found).name == (*entry).name) }
}

/// One run of a builtin's load function.
pub(super) struct Load {
    entry: *mut builtin,
    /// Whether this load accounts for the reference from the `dlopen` of its `enable`.
    has_new_reference: bool,
}

impl Load {
    /// # Safety
    ///
    /// As for [`table_entry`], and bash has just called its load function.
    pub(super) unsafe fn begin(sh: &Shell, entry: *mut builtin) -> Load {
        let library: &Library = LIBRARY.on(sh);
        if library.users.replace(library.users.get() + 1) == 0 {
            interpose::install_hooks(sh);
            stdio::run_traps_with(sh, interrupt::check);
            exit::install_hooks(sh);
            fork::install_hooks();
            panic_message::install_hook();
        }
        raw_io::prepare(sh, RawIo::Opens);
        handover::resume_call(sh);
        // One `enable -f` can load several builtins with one `dlopen`. Two signs tell that a
        // new `enable` has begun: it has set `loptend`, which `end` clears; or the builtin
        // before is in bash's table, which `enable` fills only after all its loads.
        // SAFETY: a plain variable of bash; `end` stored a static entry.
        let opened_again: bool = unsafe {
            let last: Option<*mut builtin> = library.awaiting_table.take();
            !(*bash_sys::loptend()).is_null()
                || last.is_some_and(|last| own_table_entry(sh, last).is_some())
        };
        let is_uncounted: bool = library.has_uncounted_reference.take();
        Load {
            entry,
            has_new_reference: opened_again || is_uncounted,
        }
    }

    /// Whether this `enable` has named the builtin before, so that bash would put
    /// it in its table twice.
    pub(super) fn is_repeated(&self, sh: &Shell) -> bool {
        !self.has_new_reference
            && LIBRARY.on(sh).live.borrow().contains(&self.entry)
            // SAFETY: the promise made to `begin`.
            && unsafe { own_table_entry(sh, self.entry) }.is_none()
    }

    pub(super) fn end(self, sh: &Shell, loaded: bool) {
        let library: &Library = LIBRARY.on(sh);
        // SAFETY: a plain variable of bash, which `enable` has finished reading.
        unsafe { *bash_sys::loptend() = ptr::null_mut() };
        library
            .has_uncounted_reference
            .set(self.has_new_reference && !loaded);
        library.awaiting_table.set(None);
        if !loaded {
            return release(sh);
        }

        let mut live = library.live.borrow_mut();
        // SAFETY: the entries are static. There are up to three references: that of an earlier
        // `enable` whose builtin is still in the table, that of this load, and the pin. One
        // is closed only while another remains.
        unsafe {
            let earlier = live.iter().find_map(|&entry| own_table_entry(sh, entry));
            if let Some(earlier) = earlier.filter(|_| self.has_new_reference) {
                libc::dlclose((*earlier).handle);
            }
            let pin: *mut c_void = library.pin.replace(ptr::null_mut());
            // If there is no other reference, a constructor has deleted the builtins that held
            // it. The pin then stays open, as the reference that bash will close.
            if !pin.is_null() && (earlier.is_some() || self.has_new_reference) {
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

/// Runs the unload actions of a builtin, and counts it as gone.
pub(super) fn unloaded(sh: &Shell, entry: *mut builtin) {
    cleanup::run(sh, &[When::Unload(entry)]);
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
        cleanup::run(sh, &[When::LastUnload]);
        output::free_buffer(sh);
        panic::remove_hook();
        library.live.take();
    }
    // SAFETY: this is the shell's thread.
    let is_in_unwind_list: bool = unsafe { bash_sys::guard::is_registered() };
    if frame::is_nested(sh) || is_in_unwind_list || threads::may_outlive_unload() {
        pin(library);
    }
}

/// Keeps the library mapped through the `dlclose` that follows, since its code may still
/// run. The next load closes this reference.
fn pin(library: &Library) {
    if !library.pin.get().is_null() {
        return;
    }
    // SAFETY: with RTLD_NOLOAD the name finds the mapping, even if the file is gone.
    library
        .pin
        .set(unsafe { libc::dlopen(path().as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD) });
}

/// Keeps the library mapped for as long as the process lives.
pub(in crate::unsafe_core) fn never_unmap() {
    // SAFETY: as in `pin`. This reference is never closed.
    unsafe { libc::dlopen(path().as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD) };
}

/// The name under which this library is mapped.
pub(super) fn path() -> &'static CStr {
    // SAFETY: `dladdr` fills in a name that lasts as long as the library.
    unsafe {
        let mut info: libc::Dl_info = mem::zeroed();
        match libc::dladdr(ptr::from_ref(&LIBRARY).cast(), &mut info) {
            0 => c"",
            _ => CStr::from_ptr(info.dli_fname),
        }
    }
}

/// Whether any builtin of the library is loaded.
pub(super) fn is_in_use(sh: &Shell) -> bool {
    LIBRARY.on(sh).users.get() > 0
}

/// Runs the unload function of another library's builtin that `entry` is about to
/// replace. Bash would not, and its state would never be dropped.
///
/// # Safety
///
/// As for [`table_entry`].
pub(super) unsafe fn unload_replaced_builtin(sh: &Shell, entry: *mut builtin) {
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
