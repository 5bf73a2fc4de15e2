//! Starts a service, and calls it.

use crate::error::Result;
use crate::unsafe_core::service::caller::Caller;
use crate::unsafe_core::service::holder::Holder;
use crate::unsafe_core::shell::Shell;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::any::{TypeId, type_name};
use std::fmt;
use std::time::Duration;

const DEFAULT_GRACE_PERIOD: Duration = Duration::from_secs(3);

/// A value in a process of its own, which the shell and all its subshells share.
///
/// Use it for what the script must have only once, such as a session with a server, and for a
/// crate that wants a process to itself. Keep it in [state](Shell::insert_state) or in a
/// [handle](Shell::insert_handle).
///
/// ```
/// use bash_builtins::{Result, Service, Shell, State, builtin};
///
/// fn setup(sh: &Shell) -> Result<()> {
///     sh.insert_state(sh.start_service(|| Ok(0_u64))?)
/// }
///
/// #[builtin(on_load = setup)]
/// fn ticket(last: State<Service<u64>>) -> Result<u64> {
///     last.call((), |last, ()| {
///         *last += 1;
///         Ok(*last)
///     })
/// }
/// ```
///
/// ```console
/// $ ticket; echo $(ticket); ticket | cat; ticket & wait; ticket
/// 1
/// 2
/// 3
/// 4
/// 5
/// ```
///
/// The service lives as long as any process holds it: a subshell does, and so does a clone.
/// Then it drops the value. Dropping the last `Service` waits for that, and so do an unload
/// and the shell's exit.
pub struct Service<T>(Holder<T>);

impl Shell {
    /// Starts a [`Service`], and waits until `build` has made its value there. An error of
    /// `build` comes back.
    ///
    /// The service gets a copy of the closure, so that must be `Clone`. Capture paths and
    /// settings, and open files and connections inside it: the shell's descriptors and threads
    /// are not there. The service has the shell's directory and exports as they are now.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use std::fs::File;
    ///
    /// let path = String::from("no/such/file");
    /// let error = sh.start_service(move || Ok(File::open(path)?)).unwrap_err();
    /// assert!(error.to_string().starts_with("No such file"));
    /// # Ok(()) }
    /// ```
    pub fn start_service<T: 'static>(
        &self,
        build: impl FnOnce() -> Result<T> + Clone + Send + 'static,
    ) -> Result<Service<T>> {
        let holder: Holder<T> = Holder::new(self, TypeId::of::<Service<T>>(), build)?;
        let service: Service<T> = Service(holder).grace_period(DEFAULT_GRACE_PERIOD);
        service.restart().map(|()| service)
    }
}

impl<T: 'static> Service<T> {
    /// Runs `function` in the service, with the value and `arguments`, and gives its result.
    /// Calls run one at a time.
    ///
    /// The function can capture nothing, so pass what it needs, as a tuple if there are several.
    /// Its error keeps its message, its causes and its status, but not its type. What it prints
    /// goes to this process's standard error.
    ///
    /// Traps run during the wait. Ctrl-C ends it, and [cancels](super::is_cancelled) the call.
    /// If the service has ended, the error has the kind
    /// [`ServiceEnded`](crate::ErrorKind::ServiceEnded).
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use std::collections::HashMap;
    ///
    /// let ages = sh.start_service(|| Ok(HashMap::<String, u32>::new()))?;
    /// let name = String::from("ada");
    /// ages.call((name.clone(), 36), |ages, (name, age)| Ok(ages.insert(name, age)))?;
    /// assert_eq!(ages.call(name, |ages, name| Ok(ages.get(&name).copied()))?, Some(36));
    /// # Ok(()) }
    /// ```
    pub fn call<A, R>(&self, arguments: A, function: fn(&mut T, A) -> Result<R>) -> Result<R>
    where
        A: Serialize + DeserializeOwned,
        R: Serialize + DeserializeOwned,
    {
        self.0.call(Duration::MAX, arguments, function)
    }

    /// [`call`](Self::call) with a time limit, which includes the wait for other callers. Once it
    /// has passed, the call is cancelled, and fails with [`TimedOut`](crate::ErrorKind::TimedOut).
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use bash_builtins::{ErrorKind, service};
    /// use std::time::Duration;
    ///
    /// let idle = sh.start_service(|| Ok(()))?;
    /// let endless = idle.call_within(Duration::from_millis(10), (), |(), ()| {
    ///     while !service::is_cancelled() {}
    ///     Ok(())
    /// });
    /// assert_eq!(endless.unwrap_err().kind(), Some(ErrorKind::TimedOut));
    /// # Ok(()) }
    /// ```
    pub fn call_within<A, R>(
        &self,
        limit: Duration,
        arguments: A,
        function: fn(&mut T, A) -> Result<R>,
    ) -> Result<R>
    where
        A: Serialize + DeserializeOwned,
        R: Serialize + DeserializeOwned,
    {
        self.0.call(limit, arguments, function)
    }

    /// Kills the service and the programs that it has started, without dropping its value. From
    /// then on each call fails, in every process, until a [`restart`](Self::restart).
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// let stuck = sh.start_service(|| Ok(()))?;
    /// stuck.kill()?;
    /// let error = stuck.call((), |(), ()| Ok(())).unwrap_err();
    /// assert_eq!(error.to_string(), "the service has been killed");
    /// # Ok(()) }
    /// ```
    pub fn kill(&self) -> Result<()> {
        self.0.kill()
    }

    /// Builds the value anew, for every process that holds the service. If the service still
    /// runs, it first drops the old value. But if this process's last call has found it ended, and
    /// another process has restarted it since, the new value is kept.
    ///
    /// The closure, the statics, the directory and the environment are as at the first start.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use bash_builtins::ErrorKind;
    ///
    /// let fragile = sh.start_service(|| Ok(7))?;
    /// let crash = fragile.call::<(), ()>((), |_, ()| std::process::exit(3));
    /// assert_eq!(crash.unwrap_err().kind(), Some(ErrorKind::ServiceEnded));
    /// fragile.restart()?;
    /// assert_eq!(fragile.call((), |number, ()| Ok(*number))?, 7);
    /// # Ok(()) }
    /// ```
    pub fn restart(&self) -> Result<()> {
        self.0.restart()
    }

    /// Makes the service run `function` whenever a [`Caller`] has ended or let go, however that
    /// has happened. It runs before any call that is made afterwards, unless the caller has
    /// left a child that has been forked and has not yet begun to run. A second function
    /// replaces the first.
    ///
    /// ```
    /// use bash_builtins::service::{self, Caller};
    /// use bash_builtins::{Result, Service, Shell, State, builtin};
    ///
    /// type Lock = Option<Caller>;
    ///
    /// fn setup(sh: &Shell) -> Result<()> {
    ///     let lock = sh.start_service(|| Ok(Lock::None))?.on_caller_gone(|lock, gone| {
    ///         lock.take_if(|owner| *owner == gone);
    ///     });
    ///     sh.insert_state(lock)
    /// }
    ///
    /// #[builtin(on_load = setup)]
    /// fn try_lock(lock: State<Service<Lock>>) -> Result<bool> {
    ///     lock.call((), |lock, ()| {
    ///         let caller = service::caller()?;
    ///         Ok(*lock.get_or_insert(caller.clone()) == caller)
    ///     })
    /// }
    /// ```
    ///
    /// ```console
    /// $ (try_lock; echo $?); try_lock; echo $?; (try_lock; echo $?)
    /// 0
    /// 0
    /// 1
    /// ```
    #[must_use]
    pub fn on_caller_gone(self, function: fn(&mut T, Caller)) -> Service<T> {
        self.0.set_on_caller_gone(function);
        self
    }

    /// Sets how long a running call may go on once the last holder has let go, or has asked for
    /// a restart. The value cannot be dropped before that call has returned, so after this time
    /// the service is killed, with a warning. The default is three seconds.
    ///
    /// The destructor itself may take any time, unless a signal ends the wait for it. From then
    /// on it has this long too.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use std::time::Duration;
    ///
    /// let patient = sh.start_service(|| Ok(()))?.grace_period(Duration::from_secs(60));
    /// # Ok(()) }
    /// ```
    #[must_use]
    pub fn grace_period(self, period: Duration) -> Service<T> {
        self.0.set_grace_period(period);
        self
    }
}

impl<T> Clone for Service<T> {
    fn clone(&self) -> Service<T> {
        Service(self.0.clone())
    }
}

impl<T> fmt::Debug for Service<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Service<{}>", type_name::<T>())
    }
}
