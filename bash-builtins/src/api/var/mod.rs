//! Typed access to shell variables, from [`Shell::var`](crate::Shell::var).
//!
//! | Rust | Shell |
//! |---|---|
//! | `str`, `String`, `[u8]`, `Vec<u8>`, `CStr`, `OsStr`, `Path` and their owned forms | a string |
//! | numbers, `char`, `bool` (`true` or `false`; `1` and `0` are read too) | a string |
//! | `Vec<T>`, `[T]`, `[T; N]` | an indexed array |
//! | `HashMap<K, V>`, `BTreeMap<K, V>` | an associative array; any array can be read as one |
//!
//! [`FromValue`] and [`ToValue`] add more.

mod attributes;
mod conversions;
mod dynamic;
mod element;
mod from_value;
#[cfg(feature = "serde")]
mod serde;
mod target;
pub(crate) mod to_value;
mod variable;

pub use crate::unsafe_core::variables::arrays::Kind;
pub use crate::unsafe_core::variables::attributes::Attribute;
pub use dynamic::{Assignment, Dynamic};
pub use element::Element;
pub use from_value::{FromValue, Value};
#[cfg(feature = "serde")]
pub use serde::Serde;
pub use target::Target;
pub use to_value::{ToValue, ValueWriter, Written};
pub use variable::Var;

pub(crate) use from_value::convert_word;
pub(crate) use target::{check_target, fill_target, set_target};
pub(crate) use to_value::{Produced, Shape, for_each_line, stage, to_word, to_words, with_text};
