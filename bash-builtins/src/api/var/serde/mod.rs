//! Flat arrays to and from serde's data model.

mod de;
mod error;
mod ser;

use super::from_value::{FromValue, Value};
use super::to_value::{ToValue, ValueWriter, Written};
use crate::error::Result;
use serde::Serialize;
use serde::de::DeserializeOwned;

/// Puts a struct or a map in an associative array, a sequence or a tuple in an
/// indexed one, and anything simpler in a string; and reads them back. It needs
/// the feature `serde`.
///
/// A field that is `None` is left out, and an enum without data is its name. What
/// is nested any deeper is an error that names the field.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use bash_builtins::var::Serde;
///
/// #[derive(serde::Serialize, serde::Deserialize)]
/// struct Server {
///     host: String,
///     port: u16,
/// }
///
/// sh.var("server").set(Serde(Server { host: "localhost".into(), port: 80 }))?;
/// sh.eval("(( server[port] += 8000 ))")?;
/// let server: Option<Serde<Server>> = sh.var("server").get()?;
/// assert_eq!(server.unwrap().0.port, 8080);
/// # Ok(()) }
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Serde<T>(pub T);

impl<T: Serialize> ToValue for Serde<T> {
    fn to_value(&self, out: ValueWriter<'_>) -> Result<Written> {
        ser::write(&self.0, out)
    }
}

impl<T: DeserializeOwned> FromValue for Serde<T> {
    fn from_value(value: &Value<'_>) -> Result<Self> {
        de::read(value).map(Serde)
    }
}
