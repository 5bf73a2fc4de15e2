//! Values that cannot be shared with a subshell.

use super::slot::{Recipe, Slot};
use crate::error::Result;
use crate::unsafe_core::shell::Shell;
use std::any::type_name;
use std::fmt;
use std::marker::PhantomData;
use std::rc::Rc;

/// How to build a value that belongs to one process: a runtime, a pool of threads or of
/// connections, a random generator or a buffered file. What the whole script must share, such
/// as a session with a database, belongs in a `Service` instead.
///
/// `$(tool)`, each part of a pipeline and `tool &` run in a fork of the shell. Each
/// builds its own value on first use, and drops it when it ends. The one that it has
/// inherited is neither used nor dropped there.
///
/// Keep it with [`Shell::insert_per_process_state`] or
/// [`Shell::insert_per_process_handle`].
///
/// ```
/// use bash_builtins::{PerProcess, Result, Shell, StateMut, builtin};
///
/// struct Calls(u32);
///
/// fn setup(sh: &Shell) -> Result<()> {
///     sh.insert_per_process_state(PerProcess::new(|_| Ok(Calls(0))))
/// }
///
/// #[builtin(on_load = setup)]
/// fn calls_here(mut calls: StateMut<Calls>) {
///     calls.0 += 1;
///     println!("{}", calls.0);
/// }
/// ```
///
/// ```console
/// $ calls_here; echo $(calls_here; calls_here); calls_here
/// 1
/// 1 2
/// 2
/// ```
pub struct PerProcess<T> {
    recipe: Recipe,
    builds: PhantomData<fn() -> T>,
}

impl<T: 'static> PerProcess<T> {
    /// If `build` fails, so does the borrow, and the next one tries again. It may run
    /// after a `cd`, so give it absolute paths.
    ///
    /// ```
    /// use bash_builtins::PerProcess;
    /// use std::fs::File;
    ///
    /// let null: PerProcess<File> = PerProcess::new(|_| Ok(File::open("/dev/null")?));
    /// ```
    pub fn new(build: impl Fn(&Shell) -> Result<T> + 'static) -> PerProcess<T> {
        PerProcess {
            recipe: Recipe {
                build: Box::new(move |sh| Ok(Rc::new(build(sh)?))),
                before_fork: None,
            },
            builds: PhantomData,
        }
    }

    /// Drops the value before the shell forks, and builds it again on the next use.
    /// That is for a value whose mere copy does harm, as a connection of SQLite does.
    ///
    /// Bash also forks for each external command, so `check` has a say. If it fails,
    /// or the value is borrowed, the value stays as it is, and the subshell gets an
    /// error with that reason instead of a value. Neither `check` nor the destructor
    /// can use the shell there.
    ///
    /// ```
    /// use bash_builtins::{Error, PerProcess};
    ///
    /// struct Session {
    ///     in_transaction: bool,
    /// }
    ///
    /// let session = PerProcess::new(|_| Ok(Session { in_transaction: false }))
    ///     .close_before_fork(|session| match session.in_transaction {
    ///         true => Err(Error::new("a transaction is open")),
    ///         false => Ok(()),
    ///     });
    /// ```
    #[must_use]
    pub fn close_before_fork(
        mut self,
        check: impl Fn(&mut T) -> Result<()> + 'static,
    ) -> PerProcess<T> {
        self.recipe.before_fork = Some(Box::new(move |value| {
            value.downcast_mut().map_or(Ok(()), &check)
        }));
        self
    }

    pub(super) fn into_slot(self, noun: &'static str) -> Rc<Slot> {
        Slot::per_process::<T>(noun, self.recipe)
    }
}

impl<T> fmt::Debug for PerProcess<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "PerProcess<{}>", type_name::<T>())
    }
}
