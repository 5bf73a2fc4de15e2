//! The life of a builtin: loaded, called, poisoned, unloaded.

use super::cleanup::{self, Occasion};
use super::library::{self, Load};
use super::reload::{self, Code, Lent};
use crate::status::Status;
use crate::unsafe_core::call::entry::enter;
use crate::unsafe_core::call::panic::{self, Panic};
use crate::unsafe_core::frame::{self, Role};
use crate::unsafe_core::interpose::stdio::message;
use crate::unsafe_core::memory::{Words, allocator};
use crate::unsafe_core::shell::{Shell, ShellLocal};
use bash_sys::{BuiltinFunction, Unsupported, WORD_LIST, builtin};
use std::cell::{Cell, RefCell, UnsafeCell};
use std::ffi::{CStr, CString, c_char, c_int};
use std::rc::Rc;
use std::{mem, ptr};

/// Runs a builtin, prints its error, and gives its status. It copies the words
/// before bash runs, which may free them.
pub(crate) type Body = Box<dyn Fn(&Shell, Words<'_>) -> c_int>;

/// What a constructor makes.
pub struct Instance {
    body: Body,
    help: Help,
    poisoned: Cell<bool>,
}

/// The texts that bash's table points to while a builtin is loaded.
struct Help {
    usage: CString,
    text: CString,
    /// One string, since `help -d` mishandles more, and the closing null.
    long_doc: [*const c_char; 2],
}

/// What bash is shown where there is nothing to say. For an empty string gettext
/// would print the header of its catalogue.
static NO_HELP: ShellLocal<[*const c_char; 2]> = ShellLocal::new([c"\n".as_ptr(), ptr::null()]);
const NO_USAGE: &CStr = c" ";

impl Instance {
    /// Lines of `help` after the first must be indented by four spaces.
    pub(crate) fn new(usage: &str, help: &str, body: Body) -> Instance {
        let c_string = |text: &str, end: &str| -> CString {
            CString::new([text, end].concat()).unwrap_or_else(|_| NO_USAGE.into())
        };
        // Before 5.3, `help -d` and `help -m` rely on a newline after the summary.
        // A text that starts with a slash names a file.
        let lacks_newline: bool = !help.contains('\n') && !help.starts_with('/');
        let text: CString = c_string(help, if lacks_newline { "\n" } else { "" });
        let help = Help {
            usage: c_string(usage, if usage.is_empty() { " " } else { "" }),
            long_doc: [ptr::null(); 2],
            text,
        };
        let mut instance = Instance {
            body,
            help,
            poisoned: Cell::new(false),
        };
        instance.help.long_doc[0] = instance.help.text.as_ptr();
        instance
    }
}

/// Makes a builtin, or says why not.
pub type Constructor = fn(&Shell) -> Result<Instance, String>;

enum Slot {
    Empty,
    Constructing,
    /// A running call holds a clone, which outlives `enable -d`.
    Ready(Rc<Instance>),
}

/// The static that the macros export as `NAME_struct`.
#[repr(C)]
pub struct Definition {
    /// First, because bash takes the static for this, and writes to it.
    entry: ShellLocal<UnsafeCell<builtin>>,
    name: &'static CStr,
    constructor: Constructor,
    slot: ShellLocal<RefCell<Slot>>,
    function: BuiltinFunction,
    /// What `entry` stands for, if the file has been rebuilt.
    lent: ShellLocal<Cell<Option<Lent>>>,
}

impl Definition {
    /// `name` ends in NUL, and `function` passes its words to [`call`](Self::call).
    pub const fn new(name: &'static str, function: BuiltinFunction, create: Constructor) -> Self {
        let Ok(name) = CStr::from_bytes_with_nul(name.as_bytes()) else {
            panic!("the name must end in its only NUL");
        };
        Definition {
            entry: ShellLocal::new(UnsafeCell::new(builtin {
                name: name.as_ptr(),
                function: Some(function),
                flags: bash_sys::BUILTIN_ENABLED,
                long_doc: (&raw const NO_HELP).cast(),
                short_doc: NO_USAGE.as_ptr(),
                handle: ptr::null_mut(),
            })),
            name,
            constructor: create,
            slot: ShellLocal::new(RefCell::new(Slot::Empty)),
            function,
            lent: ShellLocal::new(Cell::new(None)),
        }
    }

    #[inline]
    fn entry(&'static self) -> *mut builtin {
        UnsafeCell::raw_get((&raw const self.entry).cast())
    }

    #[inline]
    fn instance(&self, sh: &Shell) -> Option<Rc<Instance>> {
        match &*self.slot.on(sh).borrow() {
            Slot::Ready(instance) => Some(instance.clone()),
            _ => None,
        }
    }

    /// # Safety
    ///
    /// Only the builtin's function may call this, with the words that bash gave it.
    pub unsafe fn call(&'static self, words: *mut WORD_LIST) -> c_int {
        let mut body = |sh: &Shell| -> c_int {
            let Some(instance) = self.instance(sh) else {
                return refuse("builtin not initialized");
            };
            if instance.poisoned.get() {
                return refuse("invalid internal state after a panic: `enable -f` loads it afresh");
            }
            // SAFETY: the caller's promise.
            let words: Words<'_> = unsafe { Words::new(words) };
            panic::catch(|| (instance.body)(sh, words)).unwrap_or_else(|panic| {
                if panic == Panic::Bug {
                    instance.poisoned.set(true);
                    // Its destructor could trip over what the panic left behind.
                    mem::forget(instance.clone());
                }
                panic.status().into()
            })
        };
        // SAFETY: the caller's promise, and `body` owns nothing.
        let status: Option<c_int> = unsafe { enter(Role::Command, self.entry(), &mut body) };
        status.unwrap_or_else(|| self.decline())
    }

    /// Before 4.4 bash runs no load function, so this is the place to say so.
    #[cold]
    fn decline(&self) -> c_int {
        if let Err(reason) = check_platform() {
            self.explain(&reason);
        }
        Status::FAILURE.into()
    }

    /// Gives 1 if the builtin is loaded, and 0 if not.
    ///
    /// # Safety
    ///
    /// Only `NAME_builtin_load` may call this.
    pub unsafe fn load(&'static self) -> c_int {
        if let Err(reason) = check_platform() {
            self.explain(&reason);
            return 0;
        }
        let Some(sh) = Shell::current() else { return 0 };
        match self.successor(sh) {
            // SAFETY: the caller's promise, and this frame owns nothing.
            Ok(Some(lent)) => unsafe {
                let loaded: bool = lent.load(sh, self.entry(), self.lent.on(sh).get().is_some());
                if loaded {
                    self.lent.on(sh).set(Some(lent));
                }
                loaded.into()
            },
            // SAFETY: as above.
            Ok(None) => unsafe { self.load_own() },
            Err(reason) => {
                self.explain(&reason);
                0
            }
        }
    }

    fn successor(&self, sh: &Shell) -> Result<Option<Lent>, String> {
        match reload::code_to_load(sh)? {
            Code::Own => Ok(None),
            Code::Outdated => {
                let text: &str = "warning: the file has changed, but the old code goes on running; \
                    `enable -d` all its builtins, and then load it again";
                message::to_stderr(format!("{}: {text}\n", self.name.to_string_lossy()).as_bytes());
                Ok(None)
            }
            // SAFETY: that is where the handle is from.
            Code::Successor(handle) => match unsafe { Lent::find(handle, self.name) } {
                None => Err("the file has been rebuilt, and no longer has this builtin".into()),
                found => Ok(found),
            },
        }
    }

    unsafe fn load_own(&'static self) -> c_int {
        let mut loaded: bool = false;
        let mut body = |sh: &Shell| -> c_int {
            // SAFETY: the entry is static, and bash is loading it.
            let load: Load = unsafe { Load::begin(sh, self.entry()) };
            loaded = !load.is_repeated(sh) && self.keep_or_construct(sh);
            load.end(sh, loaded);
            0
        };
        // SAFETY: the caller's promise, and `body` owns nothing.
        unsafe { enter(Role::Command, ptr::null_mut(), &mut body) };
        loaded.into()
    }

    /// # Safety
    ///
    /// Only `NAME_builtin_unload` may call this.
    pub unsafe fn unload(&'static self) {
        if let Some(sh) = Shell::current()
            && let Some(lent) = self.lent.on(sh).take()
        {
            // SAFETY: the caller's promise. Bash has its own copy of the entry.
            return unsafe {
                (*self.entry()).name = self.name.as_ptr();
                (*self.entry()).function = Some(self.function);
                lent.unload(sh)
            };
        }
        let mut body = |sh: &Shell| -> c_int {
            with_table_fixed(sh, || {
                self.drop_instance(sh);
                library::unloaded(sh, self.entry());
            });
            0
        };
        // SAFETY: the caller's promise, and `body` owns nothing.
        unsafe { enter(Role::Command, ptr::null_mut(), &mut body) };
    }

    /// A second `enable -f` keeps the state, unless a panic has spoilt it.
    fn keep_or_construct(&'static self, sh: &Shell) -> bool {
        let healthy: bool = match &*self.slot.on(sh).borrow() {
            Slot::Constructing => {
                self.explain("it is being loaded already");
                return false;
            }
            Slot::Ready(instance) => !instance.poisoned.get(),
            Slot::Empty => false,
        };
        let load = || -> bool {
            if healthy {
                cleanup::reloaded(sh);
            }
            let loaded: bool = healthy || self.construct(sh);
            if loaded {
                // SAFETY: the entry is static.
                unsafe { library::unload_predecessor(sh, self.entry()) };
            }
            loaded
        };
        // SAFETY: the entry is static.
        match unsafe { library::table_entry(sh, self.entry()) } {
            Some(_) => with_table_fixed(sh, load),
            None => load(),
        }
    }

    fn construct(&'static self, sh: &Shell) -> bool {
        self.drop_instance(sh);
        cleanup::run(sh, &[Occasion::Unload(self.entry())]);

        self.slot.on(sh).replace(Slot::Constructing);
        let loaded: bool = cleanup::transaction(sh, self.entry(), || {
            let made: Result<Instance, String> = (self.constructor)(sh);
            // A jump out of `enable` keeps bash from adding the builtin.
            if frame::ensure_usable(sh).is_err() {
                return false;
            }
            match made {
                Ok(instance) => self.install(sh, Rc::new(instance)),
                Err(reason) => self.explain(&reason),
            }
            self.instance(sh).is_some()
        });
        if !loaded {
            self.slot.on(sh).replace(Slot::Empty);
        }
        loaded
    }

    fn install(&'static self, sh: &Shell, instance: Rc<Instance>) {
        self.show_help(
            sh,
            instance.help.usage.as_ptr(),
            instance.help.long_doc.as_ptr(),
        );
        self.slot.on(sh).replace(Slot::Ready(instance));
    }

    fn drop_instance(&'static self, sh: &Shell) {
        self.show_help(sh, NO_USAGE.as_ptr(), NO_HELP.on(sh).as_ptr());
        let slot: Slot = self.slot.on(sh).replace(Slot::Empty);
        let _ = panic::catch(|| drop(slot));
    }

    fn show_help(&'static self, sh: &Shell, usage: *const c_char, text: *const *const c_char) {
        // SAFETY: both entries are only used on this thread. The texts are static,
        // or belong to the instance, which is not dropped before they are replaced.
        unsafe {
            let copy: Option<*mut builtin> = library::own_table_entry(sh, self.entry());
            for entry in [self.entry()].into_iter().chain(copy) {
                ((*entry).short_doc, (*entry).long_doc) = (usage, text);
            }
        }
    }

    fn explain(&self, reason: &str) {
        let name = self.name.to_string_lossy();
        message::to_stderr(format!("{name}: error: {reason}\n").as_bytes());
    }
}

#[cold]
pub(crate) fn refuse(reason: &str) -> c_int {
    message::error(reason.as_bytes());
    Status::FAILURE.into()
}

fn check_platform() -> Result<(), String> {
    match bash_sys::check_support() {
        Err(Unsupported::Lacks(symbol)) => Err(format!(
            "this bash was built without {}",
            symbol.to_str().unwrap_or_default(),
        )),
        Err(_) => Err("it needs bash 4.4 or later".into()),
        Ok(()) if allocator::misaligns() => {
            Err("the malloc of this bash misaligns Rust's data; add \
            `#[global_allocator] static ALLOCATOR: bash_builtins::Allocator = \
            bash_builtins::Allocator;` to the library"
                .into())
        }
        Ok(()) => Ok(()),
    }
}

/// Makes `enable` refuse while `body` runs. The `enable` that called us holds a
/// pointer into the table of builtins, which another would move.
fn with_table_fixed<T>(_: &Shell, body: impl FnOnce() -> T) -> T {
    unsafe extern "C" fn refusing_enable(_: *mut WORD_LIST) -> c_int {
        let mut body = |_: &Shell| refuse("not possible while a builtin is unloaded or replaced");
        // SAFETY: bash is the caller, and `body` owns nothing.
        unsafe { enter(Role::Command, ptr::null_mut(), &mut body) }.unwrap_or(1)
    }

    struct Restore(*mut builtin, Option<BuiltinFunction>);

    impl Drop for Restore {
        fn drop(&mut self) {
            // SAFETY: without `enable`, the table has not moved.
            unsafe { (*self.0).function = self.1 }
        }
    }

    // SAFETY: the table is writable, and only used on this thread.
    let _restore: Option<Restore> = unsafe {
        let enable: *mut builtin = bash_sys::builtin_address_internal(c"enable".as_ptr(), 1);
        (!enable.is_null()).then(|| Restore(enable, (*enable).function.replace(refusing_enable)))
    };
    body()
}
