//! Stores a library's handlers until they are cancelled or it is unloaded,
//! and runs them so that a panic only switches off the handler that has panicked.

use super::registration::Registration;
use crate::error::{Error, ErrorKind, Result};
use crate::unsafe_core::call::entry;
use crate::unsafe_core::call::panic::{self, Panic};
use crate::unsafe_core::interpose::stdio::message;
use crate::unsafe_core::loader::cleanup;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::cell::{Cell, RefCell};
use std::mem;
use std::rc::Rc;

/// The entry in the shell's configuration through which bash calls a handler, such as a
/// key binding or a compspec.
pub(super) trait Installed: 'static {
    /// Makes the entry again. Called at a second `enable -f`, because `.bashrc` has
    /// then run again and may have overwritten it.
    fn reinstall(&self, _: &Shell) -> Result<()> {
        Ok(())
    }

    /// Removes the entry. Called at unload or when it is cancelled, after the handler has
    /// left its [`Registry`].
    fn uninstall(&self, sh: &Shell) -> Result<()>;
}

/// A handler (`Code`), with the `Key` that says when it is to run.
pub(super) struct Registered<Key, Code> {
    pub(super) key: Key,
    /// The handler's name in error messages.
    pub(super) label: String,
    pub(super) registration: Registration,
    code: RefCell<Code>,
    switched_off: Cell<bool>,
}

impl<Key, Code> Registered<Key, Code> {
    pub(super) fn is_on(&self) -> bool {
        !self.switched_off.get()
    }

    /// Passes the handler to `call`. Returns `None` if the handler panics, or has been
    /// switched off by an earlier panic or by its unloading.
    pub(super) fn run<T>(
        self: &Rc<Self>,
        call: impl FnOnce(&mut Code) -> Result<T>,
    ) -> Result<Option<T>> {
        if self.switched_off.get() {
            return Ok(None);
        }
        let label: &str = &self.label;
        let Ok(mut code) = self.code.try_borrow_mut() else {
            return Err(ErrorKind::Busy.error(format_args!("{label}: already running")));
        };
        let explain = |error: Error| error.about(format_args!("{label}"), ErrorKind::Other);
        match panic::catch(|| call(&mut code).map_err(explain)) {
            Ok(result) => result.map(Some),
            Err(Panic::FailedPrint) => Ok(None),
            Err(Panic::Bug) => {
                self.switched_off.set(true);
                message::error(format!("{label}: switched off after a panic").as_bytes());
                // The handler is leaked, because the panic may have left its data in a
                // state that its destructor cannot deal with.
                mem::forget(self.clone());
                Ok(None)
            }
        }
    }
}

/// Like `Result::ok`, but prints the error. It is for code that bash calls through a
/// trigger or at unload, where there is no caller to return an error to.
pub(super) fn ok_or_report<T>(sh: &Shell, result: Result<T>) -> Option<T> {
    result
        .inspect_err(|error| _ = entry::report(sh, error, Error::with_causes))
        .ok()
}

type Handlers<Key, Code> = Vec<Rc<Registered<Key, Code>>>;

/// All handlers of one kind, in the order in which they were added.
pub(super) struct Registry<Key, Code> {
    handlers: ShellLocal<RefCell<Handlers<Key, Code>>>,
    /// Whether a reload makes the entries again. That is arranged once, and not for each
    /// handler, since timers come and go with every prompt.
    watches_reloads: ShellLocal<Cell<bool>>,
}

impl<Key, Code> Registry<Key, Code> {
    pub(super) const fn new() -> Self {
        Registry {
            handlers: ShellLocal::new(RefCell::new(Vec::new())),
            watches_reloads: ShellLocal::new(Cell::new(false)),
        }
    }

    /// Adds a handler, and arranges for its entry in the shell to be made again at a
    /// reload and removed at unload. The caller makes the entry the first time.
    pub(super) fn add(
        &'static self,
        sh: &Shell,
        key: Key,
        label: String,
        code: Code,
    ) -> Registration
    where
        Key: Installed,
    {
        if !self.watches_reloads.on(sh).replace(true) {
            cleanup::at_last_unload(sh, |sh| self.watches_reloads.on(sh).set(false));
            cleanup::at_reload(sh, |sh| {
                for handler in self.matching(sh, |_| true).iter().filter(|it| it.is_on()) {
                    ok_or_report(sh, handler.key.reinstall(sh));
                }
            });
        }
        let registration: Registration = Registration::next(sh);
        let new = Rc::new(Registered {
            key,
            label,
            registration,
            code: RefCell::new(code),
            switched_off: Cell::new(false),
        });
        self.handlers.on(sh).borrow_mut().push(new.clone());
        cleanup::at_unload(sh, move |sh| {
            new.switched_off.set(true);
            let mut all = self.handlers.on(sh).borrow_mut();
            all.retain(|other| !Rc::ptr_eq(other, &new));
            all.shrink_to_fit();
            drop(all);
            ok_or_report(sh, new.key.uninstall(sh));
        });
        registration
    }

    /// The handlers whose key is `wanted`, the oldest first. The list is a copy,
    /// because a handler may add or remove others while the caller goes through it.
    pub(super) fn matching(
        &self,
        sh: &Shell,
        wanted: impl Fn(&Key) -> bool,
    ) -> Handlers<Key, Code> {
        self.handlers
            .on(sh)
            .borrow()
            .iter()
            .filter(|handler| wanted(&handler.key))
            .cloned()
            .collect()
    }

    pub(super) fn has(&self, sh: &Shell, wanted: impl Fn(&Key) -> bool) -> bool {
        self.handlers
            .on(sh)
            .borrow()
            .iter()
            .any(|handler| wanted(&handler.key))
    }
}
