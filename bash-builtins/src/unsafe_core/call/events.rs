//! The one list through which the core calls higher layers when something happens to the
//! process. `loader::listen` adds to it, and `tests/layers.rs` names every listener.
//!
//! The listeners are statics that are linked to each other. So the list owns no memory,
//! and nothing has to be freed when the library is unmapped.

use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::cell::Cell;
use std::iter;

/// When a listener runs. At exit, the last three are sent in this order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Event {
    /// Bash calls a builtin or a handler.
    Call,
    /// The process is about to fork, for bash or for the library. There is no handover, so
    /// a listener may only read and change bash's tables, and must run no user code.
    AnyFork,
    /// This process has just been forked. A listener may do as little as for `AnyFork`.
    InFork,
    /// Bash is about to fork, for a subshell or a program. The shell cannot be used.
    BeforeFork,
    /// A subshell is about to run the library's code for the first time.
    NewSubshell,
    /// The process exits, or the library is unmapped.
    Exit,
    /// State is to be dropped. This also happens when a builtin returns to a shell that
    /// is about to die of a signal.
    DropState,
    /// Bash must lose its pointers into the library. For a library of hand-written
    /// builtins, this is the only notice that it is being unloaded.
    Unmap,
}

/// A function, and the event at which it runs.
pub(crate) struct Listener {
    pub(in crate::unsafe_core) event: Event,
    pub(super) run: fn(&Shell),
    /// `None` until the listener is in the list, which it then never leaves.
    is_on: ShellLocal<Cell<Option<bool>>>,
    next: Link,
}

type Link = ShellLocal<Cell<Option<&'static Listener>>>;

static FIRST: Link = ShellLocal::new(Cell::new(None));

impl Listener {
    pub(crate) const fn new(event: Event, run: fn(&Shell)) -> Listener {
        Listener {
            event,
            run,
            is_on: ShellLocal::new(Cell::new(None)),
            next: ShellLocal::new(Cell::new(None)),
        }
    }

    /// A listener that is on already stays as it is.
    pub(in crate::unsafe_core) fn turn_on(&'static self, sh: &Shell) {
        if self.is_on.on(sh).replace(Some(true)).is_none() {
            self.next.on(sh).set(FIRST.on(sh).replace(Some(self)));
        }
    }

    pub(crate) fn turn_off(&self, sh: &Shell) {
        self.is_on.on(sh).update(|is_on| is_on.and(Some(false)));
    }
}

/// The listeners that are on for this event, the newest first.
pub(super) fn listeners(sh: &Shell, event: Event) -> impl Iterator<Item = &'static Listener> {
    iter::successors(FIRST.on(sh).get(), |listener| listener.next.on(sh).get()).filter(
        move |listener| listener.event == event && listener.is_on.on(sh).get() == Some(true),
    )
}
