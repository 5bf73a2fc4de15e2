//! Loads a rebuilt file while the old library cannot be unmapped.
//!
//! A thread, or a thread-local with a destructor, keeps a library mapped, and `dlopen`
//! then finds it by its name without reading the file. So bash calls the old library's load
//! function. That opens the new file under another spelling of the same path, and gives
//! bash the new library's builtin in place of its own.

use super::library;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use bash_sys::builtin;
use std::cell::{Cell, RefCell};
use std::ffi::{CStr, CString, OsStr, c_char, c_int, c_void};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::{fs, mem, path, ptr};

const PATH_SIZE: usize = libc::PATH_MAX as usize;

/// A file's device and inode. A mapped file keeps its inode, so no other file can get it.
type Identity = (u64, u64);

struct Reloads {
    /// The library's absolute path, as of its first load, with a NUL after it. Not on
    /// the heap, since nothing would free it.
    path: RefCell<[u8; PATH_SIZE]>,
    /// The file that this library was loaded from.
    own: Cell<Option<Identity>>,
    /// The rebuilt library that was opened last. It is never closed.
    newest: Cell<Option<(Identity, *mut c_void)>>,
    /// How many rebuilt libraries have been opened.
    count: Cell<usize>,
    /// How many builtins of the newest are loaded.
    loaded: Cell<usize>,
}

static RELOADS: ShellLocal<Reloads> = ShellLocal::new(Reloads {
    path: RefCell::new([0; PATH_SIZE]),
    own: Cell::new(None),
    newest: Cell::new(None),
    count: Cell::new(0),
    loaded: Cell::new(0),
});

impl Reloads {
    /// The path is stored at the first load, since a relative path names another file after `cd`.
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
    /// The code of the rebuilt file, which is open under this handle.
    Rebuilt(*mut c_void),
}

pub(super) fn code_to_load(sh: &Shell) -> Result<Code, String> {
    let reloads: &Reloads = RELOADS.on(sh);
    let path: &CStr = &reloads.absolute_path();
    let on_disk = fs::metadata(OsStr::from_bytes(path.to_bytes())).ok();
    let on_disk: Option<Identity> = on_disk.map(|file| (file.dev(), file.ino()));
    reloads.own.update(|own| own.or(on_disk));

    match (reloads.newest.get(), on_disk) {
        (Some((newest, handle)), _)
            if reloads.loaded.get() > 0 || on_disk.is_none_or(|file| file == newest) =>
        {
            Ok(Code::Rebuilt(handle))
        }
        (_, None) => Ok(Code::Own),
        _ if on_disk == reloads.own.get() => Ok(Code::Own),
        _ if library::is_in_use(sh) => Ok(Code::Outdated),
        (_, Some(file)) => {
            reloads.count.update(|count| count + 1);
            let handle: *mut c_void = open(path, reloads.count.get())?;
            reloads.newest.set(Some((file, handle)));
            Ok(Code::Rebuilt(handle))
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
    // SAFETY: this loads the file that the user has named, as bash would have. This
    // library must then stay mapped, since bash holds only its handle.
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
        // A loader that normalises the path, as that of macOS may, finds the old file again.
        if handle == own {
            return Err("the file has been rebuilt; start a new shell to load it".into());
        }
        Ok(handle)
    }
}

/// A builtin of the rebuilt library.
#[derive(Clone, Copy)]
pub(super) struct RebuiltBuiltin {
    entry: *const builtin,
    load: Option<unsafe extern "C" fn(*const c_char) -> c_int>,
    unload: Option<unsafe extern "C" fn(*const c_char)>,
}

impl RebuiltBuiltin {
    /// # Safety
    ///
    /// `handle` is from [`code_to_load`].
    pub(super) unsafe fn find(handle: *mut c_void, name: &CStr) -> Option<RebuiltBuiltin> {
        // SAFETY: the caller's promise. These are the symbols that bash would use, with
        // the types that it would give them.
        unsafe {
            let symbol = |suffix: &[u8]| {
                libc::dlsym(handle, [name.to_bytes(), suffix].concat().as_ptr().cast())
            };
            Some(RebuiltBuiltin {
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

    /// Loads the builtin, and copies it over `entry`, which bash then copies to its table.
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
        RELOADS
            .on(sh)
            .loaded
            .update(|loaded| loaded + usize::from(!is_again));
        true
    }

    /// # Safety
    ///
    /// As for [`load`](Self::load), from the unload function.
    pub(super) unsafe fn unload(self, sh: &Shell) {
        RELOADS.on(sh).loaded.update(|loaded| loaded - 1);
        // SAFETY: the caller's promise.
        self.unload
            .inspect(|unload| unsafe { unload((*self.entry).name) });
    }
}
