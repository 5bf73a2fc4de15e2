//! The process that a call has come from.

use super::message::Process;
use std::sync::Arc;

/// One process of the script, as a service sees it: the shell, or one of its subshells.
///
/// It stays the same for as long as the process lives, and no later process gets it again, so
/// it can be the key of a map. [`Service::on_caller_gone`](crate::Service::on_caller_gone)
/// says when to remove that entry.
///
/// ```
/// use bash_builtins::service::{self, Caller};
/// use bash_builtins::{Result, Service, Shell, State, builtin};
/// use std::collections::HashSet;
///
/// fn setup(sh: &Shell) -> Result<()> {
///     sh.insert_state(sh.start_service(|| Ok(HashSet::<Caller>::new()))?)
/// }
///
/// #[builtin(on_load = setup)]
/// fn first_visit(visitors: State<Service<HashSet<Caller>>>) -> Result<bool> {
///     visitors.call((), |seen, ()| Ok(seen.insert(service::caller()?)))
/// }
/// ```
///
/// ```console
/// $ first_visit; echo $?; first_visit; echo $?; (first_visit); echo $?
/// 0
/// 1
/// 0
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Caller {
    process: Process,
    parent: Option<Arc<Caller>>,
}

impl Caller {
    /// `lineage` has the oldest ancestor first, and the process itself last.
    pub(super) fn from_lineage(lineage: &[Process]) -> Option<Caller> {
        lineage.iter().fold(None, |parent, &process| {
            let parent: Option<Arc<Caller>> = parent.map(Arc::new);
            Some(Caller { process, parent })
        })
    }

    /// A number that no other caller of this service has. It is no process ID.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use bash_builtins::service;
    ///
    /// let starter = sh.start_service(|| Ok(service::caller()?.id()))?;
    /// assert!(starter.call((), |id, ()| Ok(*id == service::caller()?.id()))?);
    /// # Ok(()) }
    /// ```
    pub fn id(&self) -> u64 {
        self.process.0
    }

    /// The caller of which this one is a subshell. It is `None` for the process that has started
    /// the service. A subshell in between is left out, unless it is a [job](Self::is_job) or
    /// had made a call before it forked.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use bash_builtins::service;
    ///
    /// let starter = sh.start_service(service::caller)?;
    /// let is_child = || starter.call((), |shell, ()| Ok(service::caller()?.parent() == Some(shell)));
    /// assert!(!is_child()?);
    /// assert!(sh.subshell(is_child)?.is_success());
    /// # Ok(()) }
    /// ```
    pub fn parent(&self) -> Option<&Caller> {
        self.parent.as_deref()
    }

    /// Whether it was started by `&` or `coproc`, and so runs beside its parent. A `$(...)` or a
    /// pipeline inside a job is no job itself, and has that job as an ancestor.
    ///
    /// Bash 5.3 does not tell of `( ( ... ) ) &` and `coproc ( ... )`, which count as plain
    /// subshells there.
    ///
    /// ```
    /// use bash_builtins::{Result, Service, Shell, State, builtin, service};
    ///
    /// fn setup(sh: &Shell) -> Result<()> {
    ///     sh.insert_state(sh.start_service(|| Ok(()))?)
    /// }
    ///
    /// #[builtin(on_load = setup)]
    /// fn in_job(service: State<Service<()>>) -> Result<bool> {
    ///     service.call((), |(), ()| Ok(service::caller()?.is_job()))
    /// }
    /// ```
    ///
    /// ```console
    /// $ (in_job); echo $?; in_job & wait $!; echo $?
    /// 1
    /// 0
    /// ```
    pub fn is_job(&self) -> bool {
        self.process.1
    }
}
