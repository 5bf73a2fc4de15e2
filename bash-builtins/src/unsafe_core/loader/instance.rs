//! What a builtin keeps from its load to its unload: its code and its help.

use super::refusal::refuse;
use crate::status::Status;
use crate::unsafe_core::call::panic::{self, Panic};
use crate::unsafe_core::memory::Words;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::cell::Cell;
use std::ffi::{CStr, CString, c_char, c_int};
use std::ptr;

/// Runs a builtin, prints its error, and gives its status. It copies the words
/// before bash runs, which may free them.
pub(crate) type Body = Box<dyn Fn(&Shell, Words<'_>) -> c_int>;

/// What a constructor makes.
pub struct Instance {
    pub(super) body: Body,
    pub(super) help: Help,
    pub(super) poison: Poison,
    /// The status of a call that is refused, or whose `println!` fails.
    pub(crate) error_status: Status,
    /// Whether a subcommand is poisoned. The next `enable -f` then makes a new instance too.
    pub(crate) has_poisoned_part: Box<dyn Fn() -> bool>,
}

/// Set after a `Panic::Bug` in a builtin or a subcommand, which is then never run again.
#[derive(Default)]
pub(crate) struct Poison(Cell<bool>);

impl Poison {
    pub(crate) fn is_set(&self) -> bool {
        self.0.get()
    }

    /// Runs `body` unless it is poisoned, and catches its panic.
    #[inline(always)]
    pub(crate) fn run(&self, error_status: Status, body: impl FnOnce() -> c_int) -> c_int {
        if self.is_set() {
            refuse("invalid internal state after a panic: `enable -f` loads it afresh");
            return error_status.into();
        }
        match panic::catch(body) {
            Ok(status) => status,
            Err(Panic::FailedPrint) => error_status.into(),
            Err(Panic::Bug) => {
                self.0.set(true);
                Status::PANIC.into()
            }
        }
    }
}

/// The texts that bash's table points to while a builtin is loaded.
pub(super) struct Help {
    pub(super) usage: CString,
    text: CString,
    /// The text as one string, since `help -d` mishandles several, and then a null pointer.
    pub(super) long_doc: [*const c_char; 2],
}

/// The help of a builtin that has none. It is not empty, because for an empty string
/// gettext would print the header of its catalogue.
pub(super) static NO_HELP: ShellLocal<[*const c_char; 2]> =
    ShellLocal::new([c"\n".as_ptr(), ptr::null()]);
pub(super) const NO_USAGE: &CStr = c" ";

impl Instance {
    /// Lines of `help` after the first must be indented by four spaces.
    pub(crate) fn new(usage: &str, help: &str, body: Body) -> Instance {
        let c_string = |text: &str, end: &str| -> CString {
            CString::new([text, end].concat()).unwrap_or_else(|_| NO_USAGE.into())
        };
        // Before 5.3, `help -d` and `help -m` rely on a newline after the summary.
        // But bash takes a text that starts with a slash for the name of a file.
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
            poison: Poison::default(),
            error_status: Status::FAILURE,
            has_poisoned_part: Box::new(|| false),
        };
        instance.help.long_doc[0] = instance.help.text.as_ptr();
        instance
    }
}
