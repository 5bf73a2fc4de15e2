//! One value of each type, shared by the builtins and handlers of a library.

use crate::error::{Error, ErrorKind, Result};
use crate::unsafe_core::boundary::thread::{Shell, ShellLocal};
use crate::unsafe_core::boundary::{cleanup, panic};
use std::any::{Any, TypeId, type_name};
use std::cell::{Cell, RefCell};
use std::ops::{Deref, DerefMut};
use std::rc::Rc;
use std::{fmt, mem, thread};

struct Entry {
    id: TypeId,
    /// Shared borrows are clones. It is `None` during an exclusive one.
    value: RefCell<Option<Rc<dyn Any>>>,
    poisoned: Cell<bool>,
}

static STORE: ShellLocal<RefCell<Vec<Rc<Entry>>>> = ShellLocal::new(RefCell::new(Vec::new()));

fn find(sh: &Shell, id: TypeId) -> Option<Rc<Entry>> {
    STORE
        .on(sh)
        .borrow()
        .iter()
        .find(|entry| entry.id == id)
        .cloned()
}

fn remove(sh: &Shell, id: TypeId) {
    let mut entries: Vec<Rc<Entry>> = STORE.on(sh).take();
    let removed: Vec<Rc<Entry>> = entries.extract_if(.., |entry| entry.id == id).collect();
    if !entries.is_empty() {
        STORE.on(sh).replace(entries);
    }
    // Only now, because its destructor may use other state.
    drop(removed);
}

#[cold]
fn failure(kind: ErrorKind, name: &str) -> Error {
    let problem: &str = match kind {
        ErrorKind::NotFound => "is missing: store it with `insert_state`",
        ErrorKind::Busy => "is already borrowed",
        _ => "was poisoned by a panic",
    };
    kind.error(format_args!("state `{name}` {problem}"))
}

impl Entry {
    fn is_unborrowed(&self) -> bool {
        self.value
            .borrow()
            .as_ref()
            .is_some_and(|value| Rc::strong_count(value) == 1)
    }
}

fn insert(sh: &Shell, id: TypeId, name: &str, value: Rc<dyn Any>) -> Result<()> {
    let new = Rc::new(Entry {
        id,
        value: RefCell::new(Some(value)),
        poisoned: Cell::new(false),
    });
    match find(sh, id) {
        Some(old) if !old.poisoned.get() && !old.is_unborrowed() => {
            return Err(failure(ErrorKind::Busy, name));
        }
        Some(old) => {
            replace(sh, new);
            cleanup::at_failed_load(sh, move |sh| replace(sh, old));
        }
        None => {
            STORE.on(sh).borrow_mut().push(new);
            cleanup::at_last_unload(sh, move |sh| remove(sh, id));
            cleanup::at_failed_load(sh, move |sh| remove(sh, id));
        }
    }
    Ok(())
}

fn replace(sh: &Shell, mut entry: Rc<Entry>) {
    if let Some(place) = STORE
        .on(sh)
        .borrow_mut()
        .iter_mut()
        .find(|place| place.id == entry.id)
    {
        mem::swap(place, &mut entry);
    }
}

fn healthy(sh: &Shell, id: TypeId, name: &str) -> Result<Rc<Entry>> {
    match find(sh, id) {
        None => Err(failure(ErrorKind::NotFound, name)),
        Some(entry) if entry.poisoned.get() => Err(failure(ErrorKind::Poisoned, name)),
        Some(entry) => Ok(entry),
    }
}

impl Shell {
    /// Stores a value for every builtin and handler of the library, in place of an
    /// earlier one of its type. It is dropped when the last builtin is unloaded,
    /// but not when the shell exits.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// struct Calls(u32);
    ///
    /// sh.insert_state(Calls(0))?;
    /// sh.state_mut::<Calls>()?.0 += 1;
    /// assert_eq!(sh.state::<Calls>()?.0, 1);
    /// # Ok(()) }
    /// ```
    pub fn insert_state<T: 'static>(&self, value: T) -> Result<()> {
        insert(self, TypeId::of::<T>(), type_name::<T>(), Rc::new(value))
    }

    /// Borrows state, as a [`State`] parameter does, but only for as long as needed.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// let error = sh.state::<u8>().unwrap_err();
    /// assert_eq!(error.to_string(), "state `u8` is missing: store it with `insert_state`");
    /// # Ok(()) }
    /// ```
    pub fn state<T: 'static>(&self) -> Result<State<T>> {
        let entry: Rc<Entry> = healthy(self, TypeId::of::<T>(), type_name::<T>())?;
        let value: Option<Rc<T>> = entry
            .value
            .borrow()
            .clone()
            .and_then(|any| any.downcast().ok());
        value
            .map(State)
            .ok_or_else(|| failure(ErrorKind::Busy, type_name::<T>()))
    }

    /// Borrows state, as a [`StateMut`] parameter does. Dropping it before shell
    /// code runs lets that code call the builtin again.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.insert_state(0_u8)?;
    /// let first = sh.state_mut::<u8>()?;
    /// assert!(sh.state::<u8>().is_err());
    /// drop(first);
    /// assert!(sh.state::<u8>().is_ok());
    /// # Ok(()) }
    /// ```
    pub fn state_mut<T: 'static>(&self) -> Result<StateMut<T>> {
        let entry: Rc<Entry> = healthy(self, TypeId::of::<T>(), type_name::<T>())?;
        if !entry.is_unborrowed() {
            return Err(failure(ErrorKind::Busy, type_name::<T>()));
        }
        let value: Option<Rc<T>> = entry.value.take().and_then(|any| any.downcast().ok());
        Ok(StateMut {
            value,
            entry,
            was_panicking: thread::panicking(),
        })
    }
}

/// A shared borrow of the library's value of type `T`.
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
    entry: Rc<Entry>,
    was_panicking: bool,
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
        let value: Option<Rc<dyn Any>> = self.value.take().map(|value| value as _);
        if panic::bug_is_unwinding() && !self.was_panicking {
            self.entry.poisoned.set(true);
            mem::forget(value);
        } else {
            self.entry.value.replace(value);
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
