//! Borrows of what the library keeps.

use super::slot::Slot;
use super::tables;
use crate::error::Result;
use crate::unsafe_core::call::panic;
use crate::unsafe_core::shell::Shell;
use std::any::Any;
use std::ops::{Deref, DerefMut};
use std::rc::Rc;
use std::{fmt, thread};

fn typed<T: 'static>(value: Rc<dyn Any>) -> Rc<T> {
    value.downcast().expect("the slot was found by this type")
}

/// A shared borrow of the library's value of type `T`, or of that behind a handle.
///
/// As a parameter, it is taken before the function runs. If the value is missing,
/// poisoned or mutably borrowed, the call fails with a message that names the
/// type. `Option<State<T>>` is `None` for a missing one.
///
/// ```
/// use bash_builtins::{Result, Shell, State, builtin};
///
/// struct Motto(&'static str);
///
/// fn setup(sh: &Shell) -> Result<()> {
///     sh.insert_state(Motto("no forks"))
/// }
///
/// #[builtin(on_load = setup)]
/// fn motto(motto: State<Motto>) {
///     println!("{}", motto.0);
/// }
/// ```
///
/// ```console
/// $ motto
/// no forks
/// ```
pub struct State<T: 'static>(Rc<T>);

impl<T> State<T> {
    pub(super) fn of(sh: &Shell, slot: &Rc<Slot>) -> Result<State<T>> {
        Ok(State(typed(tables::share(sh, slot)?)))
    }
}

impl<T> Deref for State<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

/// An exclusive borrow of the library's value of type `T`.
///
/// A panic while it is held poisons the value: it is never used or dropped again,
/// until [`Shell::insert_state`] replaces it.
///
/// ```
/// use bash_builtins::{Result, Shell, StateMut, builtin};
///
/// fn setup(sh: &Shell) -> Result<()> {
///     sh.insert_state(Vec::<String>::new())
/// }
///
/// #[builtin(on_load = setup)]
/// fn remember(mut words: StateMut<Vec<String>>, word: String) {
///     words.push(word);
///     println!("{}", words.join(" "));
/// }
/// ```
///
/// ```console
/// $ remember a; remember b
/// a
/// a b
/// ```
pub struct StateMut<T: 'static> {
    /// The only reference, until it goes back.
    value: Option<Rc<T>>,
    slot: Rc<Slot>,
    lent_in: u32,
    was_panicking: bool,
}

impl<T> StateMut<T> {
    pub(super) fn of(sh: &Shell, slot: Rc<Slot>) -> Result<StateMut<T>> {
        let value: Rc<dyn Any> = tables::share(sh, &slot)?;
        slot.lend(&value)?;
        Ok(StateMut {
            value: Some(typed(value)),
            slot,
            lent_in: bash_sys::fork::generation(),
            was_panicking: thread::panicking(),
        })
    }
}

impl<T> Deref for StateMut<T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.value
            .as_deref()
            .expect("it is held until it is dropped")
    }
}

impl<T> DerefMut for StateMut<T> {
    fn deref_mut(&mut self) -> &mut T {
        self.value
            .as_mut()
            .and_then(Rc::get_mut)
            .expect("the borrow is exclusive")
    }
}

impl<T> Drop for StateMut<T> {
    fn drop(&mut self) {
        if let Some(value) = self.value.take() {
            let is_poisoned: bool = panic::bug_is_unwinding() && !self.was_panicking;
            self.slot.take_back(value, self.lent_in, is_poisoned);
        }
    }
}

impl<T: fmt::Debug> fmt::Debug for State<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        T::fmt(self, formatter)
    }
}

impl<T: fmt::Debug> fmt::Debug for StateMut<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        T::fmt(self, formatter)
    }
}
