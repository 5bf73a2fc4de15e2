//! One builtin: the functions that bash calls to load, run and unload it.

use super::cleanup::{self, When};
use super::instance::{Instance, NO_HELP, NO_USAGE};
use super::library::{self, Load};
use super::refusal::{refuse, with_enable_refused};
use super::reload::{self, Code, RebuiltBuiltin};
use crate::status::Status;
use crate::unsafe_core::call::entry::enter;
use crate::unsafe_core::call::panic;
use crate::unsafe_core::frame::{self, Role};
use crate::unsafe_core::interpose::stdio::message;
use crate::unsafe_core::memory::{self, Words};
use crate::unsafe_core::shell::{Shell, ShellLocal};
use bash_sys::{BuiltinFunction, Unsupported, WORD_LIST, builtin};
use std::cell::{Cell, RefCell, UnsafeCell};
use std::ffi::{CStr, c_char, c_int};
use std::rc::Rc;
use std::{mem, ptr};

/// Makes a builtin, or says why not.
pub type Constructor = fn(&Shell) -> Result<Instance, String>;

enum Stage {
    Unloaded,
    Constructing,
    /// A running call holds a clone, which outlives `enable -d`.
    Ready(Rc<Instance>),
}

/// The static that the macros export as `NAME_struct`.
#[repr(C)]
pub struct Definition {
    /// This field is first, because bash takes the whole static for a `struct builtin`.
    /// Bash also writes to it.
    entry: ShellLocal<UnsafeCell<builtin>>,
    name: &'static CStr,
    constructor: Constructor,
    stage: ShellLocal<RefCell<Stage>>,
    function: BuiltinFunction,
    /// The builtin that has been copied over `entry`, if the file has been rebuilt.
    rebuilt: ShellLocal<Cell<Option<RebuiltBuiltin>>>,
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
            stage: ShellLocal::new(RefCell::new(Stage::Unloaded)),
            function,
            rebuilt: ShellLocal::new(Cell::new(None)),
        }
    }

    #[inline]
    fn entry(&'static self) -> *mut builtin {
        UnsafeCell::raw_get((&raw const self.entry).cast())
    }

    #[inline]
    fn instance(&self, sh: &Shell) -> Option<Rc<Instance>> {
        match &*self.stage.on(sh).borrow() {
            Stage::Ready(instance) => Some(instance.clone()),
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
            // SAFETY: the caller's promise.
            let words: Words<'_> = unsafe { Words::new(words) };
            let status: c_int =
                (instance.poison).run(instance.error_status, || (instance.body)(sh, words));
            if instance.poison.is_set() {
                // The instance is leaked: its destructor could meet the broken state.
                mem::forget(instance);
            }
            status
        };
        // SAFETY: the caller's promise, and `body` owns nothing.
        let status: Option<c_int> = unsafe { enter(Role::Command, self.entry(), &mut body) };
        status.unwrap_or_else(|| self.decline())
    }

    /// The builtin could not be entered. A bash before 4.4 runs no load function, so this is
    /// the first chance to say that it is too old.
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
        match self.find_rebuilt(sh) {
            // SAFETY: the caller's promise, and this frame owns nothing.
            Ok(Some(rebuilt)) => unsafe {
                let loaded: bool =
                    rebuilt.load(sh, self.entry(), self.rebuilt.on(sh).get().is_some());
                if loaded {
                    self.rebuilt.on(sh).set(Some(rebuilt));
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

    fn find_rebuilt(&self, sh: &Shell) -> Result<Option<RebuiltBuiltin>, String> {
        match reload::code_to_load(sh)? {
            Code::Own => Ok(None),
            Code::Outdated => {
                let text: &str = "warning: the file has changed, but the old code goes on running; \
                    `enable -d` all its builtins, and then load it again";
                message::to_stderr(format!("{}: {text}\n", self.name.to_string_lossy()).as_bytes());
                Ok(None)
            }
            // SAFETY: the handle is from `code_to_load`.
            Code::Rebuilt(handle) => match unsafe { RebuiltBuiltin::find(handle, self.name) } {
                None => Err("the file has been rebuilt, and no longer has this builtin".into()),
                found => Ok(found),
            },
        }
    }

    /// # Safety
    ///
    /// As for [`load`](Self::load).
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
            && let Some(rebuilt) = self.rebuilt.on(sh).take()
        {
            // SAFETY: the caller's promise. Bash has its own copy of the entry.
            return unsafe {
                (*self.entry()).name = self.name.as_ptr();
                (*self.entry()).function = Some(self.function);
                rebuilt.unload(sh)
            };
        }
        let mut body = |sh: &Shell| -> c_int {
            with_enable_refused(sh, || {
                self.drop_instance(sh);
                library::unloaded(sh, self.entry());
            });
            0
        };
        // SAFETY: the caller's promise, and `body` owns nothing.
        unsafe { enter(Role::Command, ptr::null_mut(), &mut body) };
    }

    /// A second `enable -f` keeps the state, unless a panic has poisoned it.
    fn keep_or_construct(&'static self, sh: &Shell) -> bool {
        let healthy: bool = match &*self.stage.on(sh).borrow() {
            Stage::Constructing => {
                self.explain("it is being loaded already");
                return false;
            }
            Stage::Ready(instance) => !instance.poison.is_set() && !(instance.has_poisoned_part)(),
            Stage::Unloaded => false,
        };
        let load = || -> bool {
            if healthy {
                cleanup::run_reload_actions(sh);
            }
            let loaded: bool = healthy || self.construct(sh);
            if loaded {
                // SAFETY: the entry is static.
                unsafe { library::unload_replaced_builtin(sh, self.entry()) };
            }
            loaded
        };
        // SAFETY: the entry is static.
        match unsafe { library::table_entry(sh, self.entry()) } {
            Some(_) => with_enable_refused(sh, load),
            None => load(),
        }
    }

    fn construct(&'static self, sh: &Shell) -> bool {
        self.drop_instance(sh);
        cleanup::run(sh, &[When::Unload(self.entry())]);

        self.stage.on(sh).replace(Stage::Constructing);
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
            self.stage.on(sh).replace(Stage::Unloaded);
        }
        loaded
    }

    fn install(&'static self, sh: &Shell, instance: Rc<Instance>) {
        self.show_help(
            sh,
            instance.help.usage.as_ptr(),
            instance.help.long_doc.as_ptr(),
        );
        self.stage.on(sh).replace(Stage::Ready(instance));
    }

    fn drop_instance(&'static self, sh: &Shell) {
        self.show_help(sh, NO_USAGE.as_ptr(), NO_HELP.on(sh).as_ptr());
        let stage: Stage = self.stage.on(sh).replace(Stage::Unloaded);
        let _ = panic::catch(|| drop(stage));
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

fn check_platform() -> Result<(), String> {
    match bash_sys::check_support() {
        Err(Unsupported::Lacks(symbol)) => Err(format!(
            "this bash was built without {}",
            symbol.to_str().unwrap_or_default(),
        )),
        Err(_) => Err("it needs bash 4.4 or later".into()),
        Ok(()) if memory::misaligns() => Err("the malloc of this bash misaligns Rust's data; add \
            `#[global_allocator] static ALLOCATOR: bash_builtins::Allocator = \
            bash_builtins::Allocator;` to the library"
            .into()),
        Ok(()) => Ok(()),
    }
}
