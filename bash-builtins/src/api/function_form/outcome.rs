//! What a function may return.
//!
//! The parameter `Via` of these traits only keeps their impls from overlapping. The compiler
//! infers which one applies.

use super::output::{self, Output};
use crate::api::var::{self, Shape, ToValue};
use crate::error::{Error, Result};
use crate::status::Status;
use crate::unsafe_core::shell::Shell;
use std::error::Error as StdError;

#[diagnostic::on_unimplemented(
    message = "a builtin cannot return `{Self}`",
    note = "return `()`, `bool`, `Status`, a value that a variable can hold (`ToValue`), \
            an iterator of those, or any of these in an `Option` or a `Result`",
    note = "for a type that has `Display`, return `Parsed(value)`; \
            for one that has `Serialize`, `Serde(value)`",
    note = "the error of a `Result` must convert to `Box<dyn Error>`"
)]
pub trait Outcome<Via> {
    fn shape() -> Shape;

    /// Prints the value, or stores it in `var`, and gives the status.
    fn deliver(self, sh: &Shell, var: Option<&[u8]>) -> Result<Status>;
}

// The types that stand for `Via`. No value of them is ever made.
pub enum Direct {}
pub enum Value {}
pub struct Optional<Via>(Via);
pub struct Fallible<Via, ErrorVia>(Via, ErrorVia);
pub struct Items<Via>(Via);
pub enum Boxed {}

impl Outcome<Direct> for () {
    fn shape() -> Shape {
        Shape::Status
    }

    #[inline]
    fn deliver(self, _: &Shell, _: Option<&[u8]>) -> Result<Status> {
        Ok(Status::SUCCESS)
    }
}

impl<T: ToValue> Outcome<Value> for T {
    fn shape() -> Shape {
        T::result_shape()
    }

    #[inline]
    fn deliver(self, sh: &Shell, var: Option<&[u8]>) -> Result<Status> {
        match (T::result_status(&self), var) {
            (Some(status), _) => return Ok(status),
            (None, Some(var)) => var::set_target(sh, var, &self)?,
            (None, None) => output::print(sh, &self)?,
        }
        Ok(Status::SUCCESS)
    }
}

impl<T: Outcome<Via>, Via> Outcome<Optional<Via>> for Option<T> {
    fn shape() -> Shape {
        T::shape()
    }

    #[inline]
    fn deliver(self, sh: &Shell, var: Option<&[u8]>) -> Result<Status> {
        self.map_or(Ok(Status::FAILURE), |value| value.deliver(sh, var))
    }
}

impl<T: Outcome<Via>, E: IntoError<ErrorVia>, Via, ErrorVia> Outcome<Fallible<Via, ErrorVia>>
    for std::result::Result<T, E>
{
    fn shape() -> Shape {
        T::shape()
    }

    #[inline]
    fn deliver(self, sh: &Shell, var: Option<&[u8]>) -> Result<Status> {
        self.map_err(E::into_error)?.deliver(sh, var)
    }
}

impl<I: Iterator<Item: Item<Via>>, Via> Outcome<Items<Via>> for I {
    fn shape() -> Shape {
        Shape::List
    }

    fn deliver(self, sh: &Shell, var: Option<&[u8]>) -> Result<Status> {
        let mut list: Output = output::new_output(sh, var);
        list.start_list();
        for item in self {
            item.push_to(&mut list)?;
        }
        output::finish_output(Status::SUCCESS, list)
    }
}

/// What a returned iterator may yield.
pub trait Item<Via> {
    fn push_to(self, list: &mut Output) -> Result<()>;
}

impl<T: ToValue> Item<Value> for T {
    fn push_to(self, list: &mut Output) -> Result<()> {
        list.push(self)
    }
}

impl<T: ToValue, E: IntoError<Via>, Via> Item<Fallible<Value, Via>> for std::result::Result<T, E> {
    fn push_to(self, list: &mut Output) -> Result<()> {
        list.push(self.map_err(E::into_error)?)
    }
}

pub trait IntoError<Via> {
    fn into_error(self) -> Error;
}

impl<E: Into<Box<dyn StdError>> + 'static> IntoError<Direct> for E {
    fn into_error(self) -> Error {
        Error::adopt(self)
    }
}

// The standard library has no `From` that drops the bounds of these two.
impl IntoError<Boxed> for Box<dyn StdError + Send> {
    fn into_error(self) -> Error {
        Error::GenericError(self)
    }
}

impl IntoError<Boxed> for Box<dyn StdError + Send + Sync> {
    fn into_error(self) -> Error {
        Error::GenericError(self)
    }
}

/// The shape of what a function returns. The closure only names that type, and is not called.
pub fn shape_of<R: Outcome<Via>, Via>(_: impl FnOnce() -> R) -> Shape {
    R::shape()
}

/// An argument for the call in that closure.
pub fn never<T>() -> T {
    unreachable!("`shape_of` does not call its closure")
}

#[diagnostic::on_unimplemented(
    message = "this function can return only a status, and `{Self}` is not a status",
    note = "if it has an option `-v` of its own, give the result another letter: \
            #[builtin(output_opt = 'o')]",
    note = "with a `&mut Output`, and for `on_load`, return `()`, `bool`, `Status`, \
            or a `Result` of one of them"
)]
pub trait OnlyStatus {
    fn has_none(&self) -> bool {
        false
    }
}

impl OnlyStatus for () {}
impl OnlyStatus for bool {}
impl OnlyStatus for Status {}

impl<T: OnlyStatus> OnlyStatus for Option<T> {
    fn has_none(&self) -> bool {
        self.as_ref().is_none_or(T::has_none)
    }
}

impl<T: OnlyStatus, E> OnlyStatus for std::result::Result<T, E> {
    fn has_none(&self) -> bool {
        self.as_ref().is_ok_and(T::has_none)
    }
}

/// For a function whose value would have nowhere to go. If it has an `output`, `None`
/// discards that.
#[inline]
pub fn only_status<R: OnlyStatus>(result: R, output: Option<&mut Output>) -> R {
    if let Some(output) = output.filter(|_| result.has_none()) {
        output.discard();
    }
    result
}
