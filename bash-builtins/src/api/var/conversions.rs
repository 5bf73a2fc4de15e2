//! The conversions of the standard library's types.

use super::from_value::{FromValue, Value};
use super::to_value::{Shape, ToValue, ValueWriter, Written};
use crate::error::{ErrorKind, Result};
use crate::status::Status;
use crate::v0_4_1::convert::Parsed;
use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};
use std::ffi::{CStr, CString, OsStr, OsString};
use std::fmt::Display;
use std::hash::{BuildHasher, Hash};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

macro_rules! from_value {
    ($($($type:ty),+ => |$value:ident| $conversion:expr;)*) => {$($(
        impl FromValue for $type {
            #[inline]
            fn from_value($value: &Value<'_>) -> Result<Self> {
                $conversion
            }
        }
    )+)*};
}

macro_rules! to_value {
    ($($($type:ty),+ => |$value:ident, $out:ident| $conversion:expr;)*) => {$($(
        impl ToValue for $type {
            #[inline]
            fn to_value(&self, $out: ValueWriter<'_>) -> Result<Written> {
                let $value: &Self = self;
                $conversion
            }
        }
    )+)*};
}

from_value! {
    String => |value| value.as_str().map(String::from);
    CString => |value| Ok(CString::new(value.as_bytes()?)?);
    OsString, PathBuf => |value| Ok(OsStr::from_bytes(value.as_bytes()?).into());
    char, f32, f64, i8, i16, i32, i64, i128, isize, u16, u32, u64, u128, usize => |value| value.parse();
    Status => |value| value.parse().map(Status::new);
    bool => |value| match value.as_bytes()? {
        b"true" | b"1" => Ok(true),
        b"false" | b"0" => Ok(false),
        _ => Err(ErrorKind::Conversion.error(format_args!("expected true, false, 1 or 0"))),
    };
}

to_value! {
    str, String => |value, out| out.bytes(value.as_bytes());
    CStr, CString => |value, out| out.bytes(value.to_bytes());
    OsStr, OsString => |value, out| out.bytes(value.as_bytes());
    Path, PathBuf => |value, out| out.bytes(value.as_os_str().as_bytes());
    i8, i16, i32, i64, i128, isize, u16, u32, u64, u128, usize => |value, out| out.integer(value);
    char, f32, f64 => |value, out| out.display(value);
}

/// A variable can hold these, but when a builtin returns one, it is the status.
macro_rules! status_to_value {
    ($($type:ty => $write:ident),*) => {$(
        impl ToValue for $type {
            fn to_value(&self, out: ValueWriter<'_>) -> Result<Written> {
                out.$write(self)
            }

            fn result_shape() -> Shape {
                Shape::Status
            }

            #[inline]
            fn result_status(value: &Self) -> Option<Status> {
                Some((*value).into())
            }
        }
    )*};
}

status_to_value!(bool => display, Status => integer);

impl FromValue for u8 {
    fn from_value(value: &Value<'_>) -> Result<u8> {
        value.parse()
    }

    fn vec_from_value(value: &Value<'_>) -> Result<Vec<u8>> {
        value.as_bytes().map(Vec::from)
    }
}

impl ToValue for u8 {
    fn to_value(&self, out: ValueWriter<'_>) -> Result<Written> {
        out.integer(self)
    }

    #[inline]
    fn slice_to_value(bytes: &[u8], out: ValueWriter<'_>) -> Result<Written> {
        out.bytes(bytes)
    }

    fn slice_result_shape() -> Shape {
        Shape::Unknown
    }
}

impl<T: FromStr<Err: Display>> FromValue for Parsed<T> {
    fn from_value(value: &Value<'_>) -> Result<Self> {
        value.parse().map(Parsed)
    }
}

impl<T: Display> ToValue for Parsed<T> {
    fn to_value(&self, out: ValueWriter<'_>) -> Result<Written> {
        out.display(&self.0)
    }
}

impl<T: FromValue> FromValue for Vec<T> {
    fn from_value(value: &Value<'_>) -> Result<Self> {
        T::vec_from_value(value)
    }
}

impl<K: FromValue + Ord, V: FromValue> FromValue for BTreeMap<K, V> {
    fn from_value(value: &Value<'_>) -> Result<Self> {
        value.entries().map(BTreeMap::from_iter)
    }
}

impl<K, V, S> FromValue for HashMap<K, V, S>
where
    K: FromValue + Eq + Hash,
    V: FromValue,
    S: BuildHasher + Default,
{
    fn from_value(value: &Value<'_>) -> Result<Self> {
        value.entries().map(HashMap::from_iter)
    }
}

impl<T: ToValue + ?Sized> ToValue for &T {
    #[inline]
    fn to_value(&self, out: ValueWriter<'_>) -> Result<Written> {
        T::to_value(self, out)
    }
}

impl<T: ToValue + ?Sized> ToValue for Box<T> {
    fn to_value(&self, out: ValueWriter<'_>) -> Result<Written> {
        T::to_value(self, out)
    }
}

impl<T: ToValue + ToOwned + ?Sized> ToValue for Cow<'_, T> {
    fn to_value(&self, out: ValueWriter<'_>) -> Result<Written> {
        T::to_value(self, out)
    }
}

impl<T: ToValue> ToValue for [T] {
    #[inline]
    fn to_value(&self, out: ValueWriter<'_>) -> Result<Written> {
        T::slice_to_value(self, out)
    }
}

impl<T: ToValue, const N: usize> ToValue for [T; N] {
    fn to_value(&self, out: ValueWriter<'_>) -> Result<Written> {
        T::slice_to_value(self, out)
    }

    fn result_shape() -> Shape {
        T::slice_result_shape()
    }
}

impl<T: ToValue> ToValue for Vec<T> {
    #[inline]
    fn to_value(&self, out: ValueWriter<'_>) -> Result<Written> {
        T::slice_to_value(self, out)
    }

    fn result_shape() -> Shape {
        T::slice_result_shape()
    }
}

impl<K: ToValue, V: ToValue> ToValue for BTreeMap<K, V> {
    fn to_value(&self, out: ValueWriter<'_>) -> Result<Written> {
        out.map(self)
    }

    fn result_shape() -> Shape {
        Shape::Map
    }
}

impl<K: ToValue, V: ToValue, S> ToValue for HashMap<K, V, S> {
    fn to_value(&self, out: ValueWriter<'_>) -> Result<Written> {
        out.unordered_map(self)
    }

    fn result_shape() -> Shape {
        Shape::Map
    }
}
