//! Values that a script names by a word.

use super::borrows::{State, StateMut};
use super::per_process::PerProcess;
use super::slot::Slot;
use super::tables::{self, HANDLES};
use crate::api::var::{FromValue, ToValue, Value, ValueWriter, Written};
use crate::error::{Error, ErrorKind, Result, ShellError};
use crate::unsafe_core::shell::{Shell, ShellLocal};
use crate::v0_4_1::convert::{FromWordPointer, Parsed};
use std::any::{TypeId, type_name};
use std::cell::Cell;
use std::ffi::CStr;
use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::marker::PhantomData;
use std::rc::Rc;
use std::str::FromStr;
use std::time::SystemTime;

const NOUN: &str = "the handle's";

/// A word that stands for a Rust value, so that a script can keep many in its
/// variables. It can be a parameter of a builtin, and the value of a variable.
///
/// A word that is made up, closed, of another type or from another library is an
/// error that says so. What is still open is dropped at unload and at exit.
///
/// ```
/// use bash_builtins::{Handle, Result, Shell, builtin};
///
/// type Stack = Vec<String>;
///
/// #[builtin]
/// fn stack_new(sh: &Shell, var: &str) -> Result<()> {
///     sh.var(var).set(sh.insert_handle(Stack::new())?)
/// }
///
/// #[builtin]
/// fn stack_push(stack: Handle<Stack>, word: String) -> Result<()> {
///     stack.get_mut()?.push(word);
///     println!("{}", stack.get()?.join(" "));
///     Ok(())
/// }
/// ```
///
/// ```console
/// $ stack_new a; stack_new b; stack_push "$a" 1; stack_push "$b" 2; stack_push "$a" 3
/// 1
/// 2
/// 1 3
/// $ stack_push 42 word
/// bash: stack_push: 42: invalid stack: not a handle
/// ```
pub struct Handle<T> {
    key: u64,
    names: PhantomData<fn() -> T>,
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher: DefaultHasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// The same in all subshells, and different in another library.
fn library_mark() -> u32 {
    hash(&raw const HANDLES) as u32
}

/// Random, since a word can outlive its subshell or its load of the library, and
/// must then not name what is made next.
fn new_key(sh: &Shell) -> u64 {
    static COUNT: ShellLocal<Cell<u64>> = ShellLocal::new(Cell::new(0));
    COUNT.on(sh).update(|count| count + 1);
    hash((COUNT.on(sh).get(), std::process::id(), SystemTime::now()))
}

impl Shell {
    /// Keeps a value, and gives the handle that names it. A subshell works on a copy.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use bash_builtins::Handle;
    ///
    /// sh.var("primes").set(sh.insert_handle(vec![2, 3, 5])?)?;
    /// let primes: Handle<Vec<i32>> = sh.var("primes").get()?.unwrap();
    /// assert_eq!(primes.get()?.len(), 3);
    /// # Ok(()) }
    /// ```
    pub fn insert_handle<T: 'static>(&self, value: T) -> Result<Handle<T>> {
        Ok(Handle::naming(self, Slot::holding(NOUN, value)))
    }

    /// [`insert_handle`](Self::insert_handle) for plain data, whose use costs no system call.
    /// See [`insert_plain_state`](Self::insert_plain_state).
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// let queue = sh.insert_plain_handle(vec![String::from("first")])?;
    /// assert_eq!(queue.get_mut()?.pop().unwrap(), "first");
    /// # Ok(()) }
    /// ```
    pub fn insert_plain_handle<T: 'static>(&self, value: T) -> Result<Handle<T>> {
        Ok(Handle::naming(self, Slot::plain(NOUN, value)))
    }

    /// Builds a value now, and again in each subshell that uses the handle.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use bash_builtins::PerProcess;
    ///
    /// let missing = PerProcess::new(|_| Ok(std::fs::File::open("/no/such/file")?));
    /// assert!(sh.insert_per_process_handle(missing).is_err());
    /// # Ok(()) }
    /// ```
    pub fn insert_per_process_handle<T: 'static>(&self, value: PerProcess<T>) -> Result<Handle<T>> {
        let slot: Rc<Slot> = value.into_slot(NOUN);
        tables::share(self, &slot)?;
        Ok(Handle::naming(self, slot))
    }
}

impl<T: 'static> Handle<T> {
    fn naming(sh: &Shell, slot: Rc<Slot>) -> Handle<T> {
        tables::admit(sh, &slot);
        let key: u64 = new_key(sh);
        HANDLES.on(sh).borrow_mut().insert(key, slot);
        Handle {
            key,
            names: PhantomData,
        }
    }

    fn slot(&self, sh: &Shell) -> Result<Rc<Slot>> {
        match HANDLES.on(sh).borrow().get(&self.key) {
            Some(slot) if slot.id == TypeId::of::<T>() => Ok(slot.clone()),
            Some(slot) => Err(ErrorKind::WrongKind.error(format_args!(
                "the handle is of the type `{}`, not `{}`",
                slot.type_name,
                type_name::<T>()
            ))),
            None => Err(ErrorKind::NotFound.error(format_args!(
                "the handle is closed, or is from a subshell or an earlier load"
            ))),
        }
    }

    /// Borrows the value, unless an outer call has it from [`get_mut`](Self::get_mut).
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// assert_eq!(*sh.insert_handle(7)?.get()?, 7);
    /// # Ok(()) }
    /// ```
    pub fn get(&self) -> Result<State<T>> {
        let sh: Shell = Shell::get()?;
        State::of(&sh, &self.slot(&sh)?)
    }

    /// Borrows the value exclusively. A panic meanwhile poisons it.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// let handle = sh.insert_handle(7)?;
    /// let mut number = handle.get_mut()?;
    /// *number += 1;
    /// assert!(handle.get().is_err());
    /// # Ok(()) }
    /// ```
    pub fn get_mut(&self) -> Result<StateMut<T>> {
        let sh: Shell = Shell::get()?;
        StateMut::of(&sh, self.slot(&sh)?)
    }

    /// Drops the value, unless it is borrowed. In a subshell, the parent's stays open.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// let handle = sh.insert_handle(7)?;
    /// handle.close()?;
    /// assert!(handle.get().is_err());
    /// # Ok(()) }
    /// ```
    pub fn close(self) -> Result<()> {
        let sh: Shell = Shell::get()?;
        // This keeps the value alive until `HANDLES` is no longer borrowed, since its
        // destructor may use other handles.
        let slot: Rc<Slot> = self.slot(&sh)?;
        slot.ensure_unborrowed()?;
        let mut handles = HANDLES.on(&sh).borrow_mut();
        handles.remove(&self.key);
        let length: usize = handles.len();
        if length < handles.capacity() / 8 {
            handles.shrink_to(2 * length);
        }
        drop(handles);
        Ok(())
    }

    fn parse(word: &[u8]) -> Result<Handle<T>> {
        let malformed = || -> Error { ErrorKind::Conversion.error(format_args!("not a handle")) };
        let digits: &[u8] = word
            .strip_prefix(b"handle-")
            .filter(|digits| digits.len() == 24)
            .ok_or_else(malformed)?;
        let add = |number: u128, &digit: &u8| {
            Some(number << 4 | u128::from(char::from(digit).to_digit(16)?))
        };
        let number: u128 = digits.iter().try_fold(0, add).ok_or_else(malformed)?;
        if number >> 64 != library_mark().into() {
            return Err(ErrorKind::NotFound.error(format_args!(
                "the handle is from another library, another shell or an earlier load"
            )));
        }
        let handle: Handle<T> = Handle {
            key: number as u64,
            names: PhantomData,
        };
        handle.slot(&Shell::get()?).map(|_| handle)
    }
}

impl<T> Clone for Handle<T> {
    fn clone(&self) -> Handle<T> {
        *self
    }
}

impl<T> Copy for Handle<T> {}

impl<T> PartialEq for Handle<T> {
    fn eq(&self, other: &Handle<T>) -> bool {
        self.key == other.key
    }
}

impl<T> Eq for Handle<T> {}

impl<T> fmt::Display for Handle<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "handle-{:08x}{:016x}", library_mark(), self.key)
    }
}

impl<T> fmt::Debug for Handle<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl<T: 'static> FromStr for Handle<T> {
    type Err = ShellError;

    fn from_str(word: &str) -> std::result::Result<Handle<T>, ShellError> {
        Ok(Handle::parse(word.as_bytes())?)
    }
}

impl<T: 'static> FromWordPointer<'_> for Handle<T> {
    type Err = ShellError;

    fn from_cstr(word: &CStr) -> std::result::Result<Handle<T>, ShellError> {
        Ok(Handle::parse(word.to_bytes())?)
    }
}

impl<T: 'static> FromValue for Handle<T> {
    fn from_value(value: &Value<'_>) -> Result<Handle<T>> {
        Parsed::from_value(value).map(|Parsed(handle)| handle)
    }
}

impl<T> ToValue for Handle<T> {
    fn to_value(&self, out: ValueWriter<'_>) -> Result<Written> {
        out.display(self)
    }
}
