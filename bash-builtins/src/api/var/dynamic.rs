//! Dynamic variables from closures.

use super::from_value::{FromValue, convert_key, convert_word};
use super::to_value::{Produced, ToValue, ValueWriter, Written};
use super::variable::Var;
use crate::error::Result;
use crate::fault::Fault;
use crate::unsafe_core::interpose::raw_io;
use crate::unsafe_core::shell::Shell;
use crate::unsafe_core::variables::arrays::{Key, Kind};
use crate::unsafe_core::variables::dynamic::{self, Accessors, Behaviour, GetterValue};
use std::cell::RefCell;
use std::ffi::CStr;
use std::fmt;

type Getter = Box<dyn FnMut(&Shell, ValueWriter<'_>) -> Result<Written>>;
type Setter = Box<dyn FnMut(&Shell, &Assignment<'_>) -> Result<()>>;

impl Var<'_> {
    /// Makes it dynamic, until it is unset or the library is unloaded.
    ///
    /// It fails for a readonly variable, and for those that configure bash, such
    /// as `IFS` and `PATH`.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// let start = std::time::Instant::now();
    /// let age = bash_builtins::var::Dynamic::scalar(move |_| Ok(start.elapsed().as_millis()));
    /// sh.var("AGE_MS").bind(age)?;
    /// assert!(sh.arith("AGE_MS")? >= 0);
    /// # Ok(()) }
    /// ```
    pub fn bind(&self, dynamic: Dynamic) -> Result<()> {
        self.with_place(|place| dynamic::bind(self.sh, place, dynamic.into_behaviour()))
    }
}

/// How a variable computes its value, for [`Var::bind`].
///
/// The closures may use variables and state, but cannot run shell code or create an
/// associative array, because bash may call them in the middle of arithmetic. A getter's
/// error is printed, and the variable keeps its last value.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use bash_builtins::var::Dynamic;
///
/// let mut last = 0;
/// sh.var("NEXT").bind(Dynamic::scalar(move |_| {
///     last += 1;
///     Ok(last)
/// }))?;
/// assert_eq!(sh.expand::<String>("$NEXT $NEXT")?, "1 2");
/// # Ok(()) }
/// ```
#[must_use]
pub struct Dynamic {
    kind: Kind,
    getter: Getter,
    setter: Option<Setter>,
}

impl Dynamic {
    /// A string.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// # use bash_builtins::var::Dynamic;
    /// sh.var("HERE").bind(Dynamic::scalar(|sh| sh.current_dir()))?;
    /// assert!(sh.eval("cd /; [[ $HERE == / ]]")?.is_success());
    /// # Ok(()) }
    /// ```
    pub fn scalar<T: ToValue>(mut get: impl FnMut(&Shell) -> Result<T> + 'static) -> Dynamic {
        Dynamic::new(
            Kind::Scalar,
            Box::new(move |sh, out| reserving_descriptors(sh, &mut get)(sh)?.to_value(out)),
        )
    }

    /// An indexed array.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// # use bash_builtins::var::Dynamic;
    /// sh.var("SQUARES").bind(Dynamic::list(|_| Ok((1..4).map(|n| n * n))))?;
    /// assert_eq!(sh.expand::<String>("${SQUARES[*]}")?, "1 4 9");
    /// # Ok(()) }
    /// ```
    pub fn list<I>(mut get: impl FnMut(&Shell) -> Result<I> + 'static) -> Dynamic
    where
        I: IntoIterator<Item: ToValue>,
    {
        Dynamic::new(
            Kind::Indexed,
            Box::new(move |sh, out| out.list(reserving_descriptors(sh, &mut get)(sh)?)),
        )
    }

    /// An associative array.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// # use bash_builtins::var::Dynamic;
    /// sh.var("PROCESS").bind(Dynamic::map(|_| Ok([("id", std::process::id())])))?;
    /// assert!(sh.eval("[[ ${PROCESS[id]} == $BASHPID ]]")?.is_success());
    /// # Ok(()) }
    /// ```
    pub fn map<I, K, V>(mut get: impl FnMut(&Shell) -> Result<I> + 'static) -> Dynamic
    where
        I: IntoIterator<Item = (K, V)>,
        K: ToValue,
        V: ToValue,
    {
        Dynamic::new(
            Kind::Associative,
            Box::new(move |sh, out| out.map(reserving_descriptors(sh, &mut get)(sh)?)),
        )
    }

    fn new(kind: Kind, getter: Getter) -> Dynamic {
        Dynamic {
            kind,
            getter,
            setter: None,
        }
    }

    /// Sets the closure that receives assignments, which are otherwise ignored. For an
    /// array it runs once for each element. Its error is printed and makes a write from
    /// Rust fail, but the shell's own assignment still succeeds.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// # use bash_builtins::var::Dynamic;
    /// sh.insert_state(0_u32)?;
    /// let total = Dynamic::scalar(|sh| Ok(*sh.state::<u32>()?)).on_set(|sh, assignment| {
    ///     *sh.state_mut::<u32>()? += assignment.value::<u32>()?;
    ///     Ok(())
    /// });
    /// sh.var("TOTAL").bind(total)?;
    /// sh.eval("TOTAL=2; TOTAL=3")?;
    /// assert_eq!(sh.var("TOTAL").get()?, Some(5));
    /// # Ok(()) }
    /// ```
    pub fn on_set(
        self,
        mut set: impl FnMut(&Shell, &Assignment<'_>) -> Result<()> + 'static,
    ) -> Dynamic {
        Dynamic {
            setter: Some(Box::new(move |sh, assignment| {
                reserving_descriptors(sh, &mut set)(sh, assignment)
            })),
            ..self
        }
    }

    fn into_behaviour(self) -> Behaviour {
        Behaviour::Accessors(self.kind, RefCell::new(Box::new(self)))
    }
}

/// Returns `closure`, ready to be called. A closure with a destructor may open a
/// descriptor and keep it, so for such a closure descriptors 0 to 9 are reserved first.
fn reserving_descriptors<'a, F>(sh: &Shell, closure: &'a mut F) -> &'a mut F {
    raw_io::prepare_for_value(sh, closure);
    closure
}

impl Accessors for Dynamic {
    fn get(&mut self, sh: &Shell) -> Result<GetterValue> {
        let mut computed: Option<GetterValue> = None;
        let kind: Kind = self.kind;
        let mut accept = |produced: Produced<'_>| -> Result<()> {
            computed = Some(match produced {
                Produced::Text(text) => GetterValue::Text(text.to_c_string()),
                Produced::Array(_) if kind == Kind::Scalar => return Err(Fault::NotScalar.into()),
                Produced::Array(array) => GetterValue::Array(array),
            });
            Ok(())
        };
        (self.getter)(sh, ValueWriter::new(sh, &mut accept))?;
        Ok(computed.ok_or(Fault::Rejected)?)
    }

    fn set(&mut self, sh: &Shell, key: Key<'_>, value: &CStr) -> Result<()> {
        self.setter
            .as_mut()
            .map_or(Ok(()), |set| set(sh, &Assignment { key, value }))
    }
}

impl fmt::Debug for Dynamic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Dynamic")
            .field("kind", &self.kind)
            .finish_non_exhaustive()
    }
}

/// An assignment to a [`Dynamic`] variable.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// # use bash_builtins::var::Dynamic;
/// let spy = Dynamic::map(|_| Ok([("ready", true)])).on_set(|sh, assignment| {
///     let (key, value): (String, String) = (assignment.key()?, assignment.value()?);
///     sh.var("seen").set(format!("{key}={value}"))
/// });
/// sh.var("SPY").bind(spy)?;
/// assert!(sh.eval("SPY[a]=b; [[ $seen == a=b ]]")?.is_success());
/// # Ok(()) }
/// ```
pub struct Assignment<'a> {
    key: Key<'a>,
    value: &'a CStr,
}

impl Assignment<'_> {
    /// The element's key or index; 0 for a scalar.
    ///
    /// ```
    /// # use bash_builtins::{Result, var::Assignment};
    /// fn is_first(assignment: &Assignment<'_>) -> Result<bool> {
    ///     Ok(assignment.key::<usize>()? == 0)
    /// }
    /// ```
    pub fn key<K: FromValue>(&self) -> Result<K> {
        convert_key(self.key)
    }

    /// What is assigned.
    ///
    /// ```
    /// # use bash_builtins::{Result, var::Assignment};
    /// fn port(assignment: &Assignment<'_>) -> Result<u16> {
    ///     assignment.value()
    /// }
    /// ```
    pub fn value<T: FromValue>(&self) -> Result<T> {
        convert_word(format_args!("invalid value"), self.value.to_bytes())
    }
}

impl fmt::Debug for Assignment<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Assignment")
            .field("value", &self.value)
            .finish_non_exhaustive()
    }
}
