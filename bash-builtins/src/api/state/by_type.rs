//! One value of each type, shared by the builtins and handlers of a library.

use super::borrows::{State, StateMut};
use super::per_process::PerProcess;
use super::slot::Slot;
use super::tables::{self, STATES};
use crate::error::{ErrorKind, Result};
use crate::unsafe_core::loader::cleanup;
use crate::unsafe_core::shell::Shell;
use std::any::{TypeId, type_name};
use std::mem;
use std::rc::Rc;

fn find(sh: &Shell, id: TypeId) -> Option<Rc<Slot>> {
    let states = STATES.on(sh).borrow();
    states.iter().find(|slot| slot.id == id).cloned()
}

fn require<T: 'static>(sh: &Shell) -> Result<Rc<Slot>> {
    find(sh, TypeId::of::<T>()).ok_or_else(|| {
        let name: &str = type_name::<T>();
        ErrorKind::NotFound.error(format_args!(
            "state `{name}` is missing: store it with `insert_state`"
        ))
    })
}

/// Gives what was there, to be dropped only now: its destructor may use other state.
fn put(sh: &Shell, id: TypeId, slot: Option<Rc<Slot>>) -> Option<Rc<Slot>> {
    let mut states = STATES.on(sh).borrow_mut();
    match (states.iter().position(|slot| slot.id == id), slot) {
        (Some(position), Some(slot)) => Some(mem::replace(&mut states[position], slot)),
        (Some(position), None) => Some(states.remove(position)),
        (None, slot) => {
            states.extend(slot);
            None
        }
    }
}

fn insert(sh: &Shell, slot: Rc<Slot>) -> Result<()> {
    let id: TypeId = slot.id;
    find(sh, id).map_or(Ok(()), |old| old.ensure_unborrowed())?;
    tables::admit(sh, &slot);
    let old: Option<Rc<Slot>> = put(sh, id, Some(slot));
    cleanup::at_failed_load(sh, move |sh| drop(put(sh, id, old)));
    Ok(())
}

impl Shell {
    /// Stores a value for every builtin and handler of the library, in place of an
    /// earlier one of its type. It is dropped when the last builtin is unloaded or
    /// the shell exits. A subshell works on a copy, which is never dropped.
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
        insert(self, Slot::holding("state", value))
    }

    /// [`insert_state`](Self::insert_state) for plain data: a value that owns nothing but
    /// memory, such as a map or a compiled pattern.
    ///
    /// Any other value with a destructor might hold a descriptor, and a call that borrows it
    /// makes system calls to keep that off the script's numbers. A call that borrows plain
    /// data makes none. The value is dropped at unload, but not when the shell exits.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// type Seen = std::collections::HashSet<String>;
    ///
    /// sh.insert_plain_state(Seen::new())?;
    /// assert!(sh.state_mut::<Seen>()?.insert("word".into()));
    /// # Ok(()) }
    /// ```
    pub fn insert_plain_state<T: 'static>(&self, value: T) -> Result<()> {
        insert(self, Slot::plain("state", value))
    }

    /// Stores state that the shell and each subshell build for themselves, when they
    /// first borrow it. It is borrowed as a `T`, like any other.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use bash_builtins::PerProcess;
    ///
    /// struct Owner(u32);
    ///
    /// sh.insert_per_process_state(PerProcess::new(|_| Ok(Owner(std::process::id()))))?;
    /// assert_eq!(sh.state::<Owner>()?.0, std::process::id());
    /// # Ok(()) }
    /// ```
    pub fn insert_per_process_state<T: 'static>(&self, value: PerProcess<T>) -> Result<()> {
        insert(self, value.into_slot("state"))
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
        State::of(self, &require::<T>(self)?)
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
        StateMut::of(self, require::<T>(self)?)
    }
}
