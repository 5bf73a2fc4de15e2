//! Functions and closures whose parameters the SDK supplies.
//!
//! These traits only appear in bounds, and cannot be implemented elsewhere.

use crate::api::state::{State, StateMut};
use crate::error::{ErrorKind, Result};
use crate::unsafe_core::shell::Shell;

mod sealed {
    pub trait Injected {}
    pub trait Handler<Input, Params, Output> {}
    pub trait IntoResult<T> {}
}

/// A parameter that the SDK supplies: `&Shell`, [`State`], [`StateMut`], or an
/// `Option` of either.
///
/// ```
/// # use bash_builtins::{Shell, State, handler::Injected};
/// fn is_injected<P: Injected>() {}
///
/// is_injected::<&Shell>();
/// is_injected::<Option<State<u8>>>();
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be injected",
    note = "use `&Shell`, `State<T>`, `StateMut<T>`, or an `Option` of either"
)]
pub trait Injected: Sized + sealed::Injected {
    #[doc(hidden)]
    fn inject(sh: &Shell) -> Result<Self>;
}

macro_rules! injected {
    ($([$($generics:tt)*] $type:ty => |$sh:ident| $value:expr;)*) => {$(
        impl<$($generics)*> sealed::Injected for $type {}

        impl<$($generics)*> Injected for $type {
            fn inject($sh: &Shell) -> Result<Self> {
                $value
            }
        }
    )*};
}

injected! {
    [] &Shell => |sh| Ok(sh.forever());
    [T] State<T> => |sh| sh.state();
    [T] StateMut<T> => |sh| sh.state_mut();
    [T] Option<State<T>> => |sh| optional(sh.state());
    [T] Option<StateMut<T>> => |sh| optional(sh.state_mut());
}

fn optional<T>(state: Result<T>) -> Result<Option<T>> {
    match state {
        Err(error) if error.kind() == Some(ErrorKind::NotFound) => Ok(None),
        state => state.map(Some),
    }
}

/// What a handler that is to give a `T` may return: `T`, or [`Result<T>`].
///
/// ```
/// # use bash_builtins::{Result, handler::IntoResult};
/// fn gives_text<R: IntoResult<String>>() {}
///
/// gives_text::<String>();
/// gives_text::<Result<String>>();
/// ```
pub trait IntoResult<T>: sealed::IntoResult<T> {
    #[doc(hidden)]
    fn into_result(self) -> Result<T>;
}

impl<T> sealed::IntoResult<T> for T {}
impl<T> sealed::IntoResult<T> for Result<T> {}

impl<T> IntoResult<T> for T {
    fn into_result(self) -> Result<T> {
        Ok(self)
    }
}

// For one error type only: with a second, the compiler could no longer infer that
// of a closure which ends in `Ok(())`.
impl<T> IntoResult<T> for Result<T> {
    fn into_result(self) -> Result<T> {
        self
    }
}

/// A function or closure with up to eight [`Injected`] parameters, followed by
/// `Input`, which is a tuple of none or one. It returns `Output` or a [`Result`]
/// of it. A closure must name the types of its parameters.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use bash_builtins::hooks::AfterCommand;
/// use bash_builtins::{Shell, StateMut};
///
/// sh.insert_state(0_u32)?;
/// sh.add_hook(|sh: &Shell, mut failures: StateMut<u32>, event: &AfterCommand| {
///     *failures += u32::from(!event.status().is_success());
///     sh.var("FAILURES").set(*failures)
/// })?;
/// # Ok(()) }
/// ```
#[diagnostic::on_unimplemented(
    message = "this is not a handler of `{Input}` that gives `{Output}`",
    note = "its first parameters are any of `&Shell`, `State<T>`, `StateMut<T>` and `Option<..>` \
            of either, with their types written out; the input, if there is one, comes last",
    note = "it returns `{Output}` or `bash_builtins::Result<{Output}>`"
)]
pub trait Handler<Input, Params, Output>: sealed::Handler<Input, Params, Output> + 'static {
    #[doc(hidden)]
    fn handle(&mut self, sh: &Shell, input: Input) -> Result<Output>;
}

macro_rules! handler {
    ($($param:ident)*; $($input:ident: $Input:ident)?) => {
        impl<F, R, Output, $($param,)* $($Input)?>
            sealed::Handler<($($Input,)?), ($($param,)*), Output> for F
        where
            F: FnMut($($param,)* $($Input)?) -> R,
        {
        }

        impl<F, R, Output, $($param: Injected,)* $($Input)?>
            Handler<($($Input,)?), ($($param,)*), Output> for F
        where
            F: FnMut($($param,)* $($Input)?) -> R + 'static,
            R: IntoResult<Output>,
        {
            fn handle(&mut self, _sh: &Shell, ($($input,)?): ($($Input,)?)) -> Result<Output> {
                self($($param::inject(_sh)?,)* $($input)?).into_result()
            }
        }
    };
}

macro_rules! handlers {
    ($($first:ident $($rest:ident)*)?) => {
        handler!($($first $($rest)*)?;);
        handler!($($first $($rest)*)?; input: Input);
        $(handlers!($($rest)*);)?
    };
}

handlers!(P1 P2 P3 P4 P5 P6 P7 P8);
