//! The subcommand that is running. Bash knows only the builtin, so messages, the usage line
//! and the help ask here first.

use super::frame;
use super::shell::{Shell, ShellLocal};
use bash_sys::builtin;
use std::cell::RefCell;
use std::ffi::CString;
use std::rc::Rc;

pub(crate) struct Subcommand {
    /// What stands in a message in place of the builtin's name, as in `text: match`.
    pub(crate) prefix: CString,
    /// These two are printed as they are.
    pub(crate) usage: String,
    pub(crate) help: String,
}

/// A subcommand, and the builtin that it belongs to.
type Running = Option<(Rc<Subcommand>, *mut builtin)>;

static RUNNING: ShellLocal<RefCell<Running>> = ShellLocal::new(RefCell::new(None));

/// Runs `body`, which must not unwind, as this subcommand of the running builtin. `None`
/// stands for the builtin itself.
#[inline]
pub(crate) fn run<T>(sh: &Shell, which: Option<&Rc<Subcommand>>, body: impl FnOnce() -> T) -> T {
    let running: Running = which.map(|subcommand| (subcommand.clone(), frame::builtin()));
    let outer: Running = RUNNING.on(sh).replace(running);
    let result: T = body();
    RUNNING.on(sh).replace(outer);
    result
}

/// It is `None` also while a subcommand has called another builtin or a handler.
pub(super) fn current() -> Option<Rc<Subcommand>> {
    let (subcommand, owner) = RUNNING.on(Shell::current()?).borrow().clone()?;
    (owner == frame::builtin()).then_some(subcommand)
}
