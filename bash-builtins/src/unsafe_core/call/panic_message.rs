//! Prints a builtin's panic with the shell's prefix, which has the script's line and the
//! builtin's name.
//!
//! A panic in a handler, in a getter or on another thread keeps Rust's own message. A library
//! that replaces the panic hook prints what it likes.

use crate::unsafe_core::frame::{self, Role};
use crate::unsafe_core::interpose::signals;
use crate::unsafe_core::interpose::stdio::message;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::any::Any;
use std::cell::{Cell, RefCell};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::{env, panic, thread};

static IS_INSTALLED: AtomicBool = AtomicBool::new(false);

/// The hash of the text that the hook has printed last, until that panic is caught.
static PRINTED: ShellLocal<Cell<Option<u64>>> = ShellLocal::new(Cell::new(None));

/// The messages of panics, while [`holding_back`] runs.
static HELD_BACK: ShellLocal<RefCell<Option<Vec<String>>>> = ShellLocal::new(RefCell::new(None));

/// The hook owns this, so that we learn when it has been replaced.
struct Installed;

impl Drop for Installed {
    fn drop(&mut self) {
        IS_INSTALLED.store(false, Relaxed);
    }
}

/// Must come before any user code, which may set a hook of its own.
pub(in crate::unsafe_core) fn install_hook() {
    if thread::panicking() || IS_INSTALLED.swap(true, Relaxed) {
        return;
    }
    let (default, installed) = (panic::take_hook(), Installed);
    panic::set_hook(Box::new(move |info| {
        let _owned: &Installed = &installed;
        let text: String = describe(info.payload());
        let place: String = (info.location()).map_or(String::new(), |at| format!(" at {at}"));
        let whole: String = format!("panicked{place}{text}");
        if let Some(sh) = Shell::current().filter(|_| !signals::is_in_handler())
            && let Some(messages) = HELD_BACK.on(sh).borrow_mut().as_mut()
        {
            messages.push(whole);
            return PRINTED.on(sh).set(Some(hash(&text)));
        }
        let Some(sh) = shell_in_builtin() else {
            return default(info);
        };
        message::error(whole.as_bytes());
        PRINTED.on(sh).set(Some(hash(&text)));
        if env::var_os("RUST_BACKTRACE").is_some_and(|value| value != "0") {
            default(info);
        }
    }));
}

/// Prints the message of a panic in `body` only when that has ended. Until then the
/// terminal may show its alternate screen, which would take the message with it.
pub(crate) fn holding_back<T>(sh: &Shell, body: impl FnOnce() -> T) -> T {
    struct Print<'a>(&'a Shell, Option<Vec<String>>);

    impl Drop for Print<'_> {
        fn drop(&mut self) {
            let messages: Option<Vec<String>> = HELD_BACK.on(self.0).replace(self.1.take());
            for text in messages.unwrap_or_default() {
                message::error(text.as_bytes());
            }
        }
    }

    let _print: Print<'_> = Print(sh, HELD_BACK.on(sh).replace(Some(Vec::new())));
    body()
}

/// For a panic that has been caught. `resume_unwind` runs no hook, and that is how the panic
/// of another thread reaches the builtin.
pub(super) fn report_if_resumed(payload: &(dyn Any + Send)) {
    if let Some(sh) = shell_in_builtin().filter(|_| IS_INSTALLED.load(Relaxed)) {
        let text: String = describe(payload);
        if PRINTED.on(sh).take() != Some(hash(&text)) {
            message::error(format!("panicked{text}").as_bytes());
        }
    }
}

fn shell_in_builtin() -> Option<&'static Shell> {
    Shell::current()
        .filter(|sh| frame::current(sh).role == Role::Command && !signals::is_in_handler())
}

/// The panic's text after a colon, or nothing if it has none.
pub(in crate::unsafe_core) fn describe(payload: &(dyn Any + Send)) -> String {
    let text: Option<&str> = (payload.downcast_ref::<&str>().copied())
        .or_else(|| payload.downcast_ref::<String>().map(String::as_str));
    text.map_or(String::new(), |text| format!(": {text}"))
}

fn hash(text: &str) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(text)
}
