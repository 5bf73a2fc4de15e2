//! Runs the new code of a rebuilt file, where the old cannot be unmapped.
//!
//! A thread, or a thread-local with a destructor, keeps a library mapped, and `dlopen`
//! then finds it by its name without a look at the file. So the old library opens the
//! new file under another spelling of that name, and lends bash its builtins.

use super::library;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use bash_sys::builtin;
use std::cell::{Cell, RefCell};
use std::ffi::{CStr, CString, OsStr, c_char, c_int, c_void};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::{fs, mem, path, ptr};

const PATH_SIZE: usize = libc::PATH_MAX as usize;

/// A file that is mapped keeps its inode, so no other gets the same numbers.
type Identity = (u64, u64);

struct Succession {
    /// The library's absolute path, as of its first load, with a NUL after it. Not on
    /// the heap, since nothing would free it.
    path: RefCell<[u8; PATH_SIZE]>,
    own: Cell<Option<Identity>>,
    /// The newest successor, which is never closed.
    newest: Cell<Option<(Identity, *mut c_void)>>,
    count: Cell<usize>,
    /// How many of its builtins are loaded.
    lent: Cell<usize>,
}

static SUCCESSION: ShellLocal<Succession> = ShellLocal::new(Succession {
    path: RefCell::new([0; PATH_SIZE]),
    own: Cell::new(None),
    newest: Cell::new(None),
    count: Cell::new(0),
    lent: Cell::new(0),
});

impl Succession {
    /// A relative one would name another file after `cd`.
    fn absolute_path(&self) -> CString {
        let mut stored = self.path.borrow_mut();
        if stored[0] == 0
            && let Ok(path) = path::absolute(OsStr::from_bytes(library::path().to_bytes()))
            && path.as_os_str().len() < PATH_SIZE
        {
            stored[..path.as_os_str().len()].copy_from_slice(path.as_os_str().as_bytes());
        }
        CStr::from_bytes_until_nul(&*stored)
            .unwrap_or_default()
            .into()
    }
}

/// Which code a load is to run.
pub(super) enum Code {
    Own,
    /// The file has changed, but some of this library's builtins are still loaded.
    Outdated,
    Successor(*mut c_void),
}

pub(super) fn code_to_load(sh: &Shell) -> Result<Code, String> {
    let succession: &Succession = SUCCESSION.on(sh);
    let path: &CStr = &succession.absolute_path();
    let on_disk = fs::metadata(OsStr::from_bytes(path.to_bytes())).ok();
    let on_disk: Option<Identity> = on_disk.map(|file| (file.dev(), file.ino()));
    succession.own.update(|own| own.or(on_disk));

    match (succession.newest.get(), on_disk) {
        (Some((newest, handle)), _)
            if succession.lent.get() > 0 || on_disk.is_none_or(|file| file == newest) =>
        {
            Ok(Code::Successor(handle))
        }
        (_, None) => Ok(Code::Own),
        _ if on_disk == succession.own.get() => Ok(Code::Own),
        _ if library::is_in_use(sh) => Ok(Code::Outdated),
        (_, Some(file)) => {
            succession.count.update(|count| count + 1);
            let handle: *mut c_void = open(path, succession.count.get())?;
            succession.newest.set(Some((file, handle)));
            Ok(Code::Successor(handle))
        }
    }
}

fn open(path: &CStr, count: usize) -> Result<*mut c_void, String> {
    let bytes: &[u8] = path.to_bytes();
    let (folder, file) = bytes.split_at(
        bytes
            .iter()
            .rposition(|&byte| byte == b'/')
            .map_or(0, |at| at + 1),
    );
    let spelling = CString::new([folder, &b".//".repeat(count), file].concat()).unwrap_or_default();
    // SAFETY: it loads the file that the user has named, as bash would have. This
    // library must then stay for good, since bash holds only its handle.
    unsafe {
        let own: *mut c_void = libc::dlopen(
            library::path().as_ptr(),
            libc::RTLD_LAZY | libc::RTLD_NOLOAD | libc::RTLD_NODELETE,
        );
        let handle: *mut c_void =
            libc::dlopen(spelling.as_ptr(), libc::RTLD_LAZY | libc::RTLD_NODELETE);
        if handle.is_null() {
            return Err(CStr::from_ptr(libc::dlerror())
                .to_string_lossy()
                .into_owned());
        }
        // A loader that tidies the name, as that of macOS may, finds the old file again.
        if handle == own {
            return Err("the file has been rebuilt; start a new shell to load it".into());
        }
        Ok(handle)
    }
}

/// A builtin of the successor.
#[derive(Clone, Copy)]
pub(super) struct Lent {
    entry: *const builtin,
    load: Option<unsafe extern "C" fn(*const c_char) -> c_int>,
    unload: Option<unsafe extern "C" fn(*const c_char)>,
}

impl Lent {
    /// # Safety
    ///
    /// `handle` is from [`code_to_load`].
    pub(super) unsafe fn find(handle: *mut c_void, name: &CStr) -> Option<Lent> {
        // SAFETY: the caller's promise. These are the symbols that bash would use, with
        // the types that it would give them.
        unsafe {
            let symbol = |suffix: &[u8]| {
                libc::dlsym(handle, [name.to_bytes(), suffix].concat().as_ptr().cast())
            };
            Some(Lent {
                entry: ptr::NonNull::new(symbol(b"_struct\0"))?.as_ptr().cast(),
                load: mem::transmute::<
                    *mut c_void,
                    Option<unsafe extern "C" fn(*const c_char) -> c_int>,
                >(symbol(b"_builtin_load\0")),
                unload: mem::transmute::<*mut c_void, Option<unsafe extern "C" fn(*const c_char)>>(
                    symbol(b"_builtin_unload\0"),
                ),
            })
        }
    }

    /// Loads it, and puts it in `entry`, which bash then copies to its table.
    ///
    /// # Safety
    ///
    /// Bash has called the load function of `entry`, and no frame between has a
    /// destructor: this can jump.
    pub(super) unsafe fn load(self, sh: &Shell, entry: *mut builtin, is_again: bool) -> bool {
        // SAFETY: the caller's promise; both entries are static.
        unsafe {
            if self.load.is_some_and(|load| load((*self.entry).name) == 0) {
                return false;
            }
            entry.write(self.entry.read());
        }
        SUCCESSION
            .on(sh)
            .lent
            .update(|lent| lent + usize::from(!is_again));
        true
    }

    /// # Safety
    ///
    /// As for [`load`](Self::load), from the unload function.
    pub(super) unsafe fn unload(self, sh: &Shell) {
        SUCCESSION.on(sh).lent.update(|lent| lent - 1);
        // SAFETY: the caller's promise.
        self.unload
            .inspect(|unload| unsafe { unload((*self.entry).name) });
    }
}
