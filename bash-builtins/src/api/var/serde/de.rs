//! Deserializes a string or an array of the shell.

use super::error::SerdeError;
use crate::api::var::from_value::{FromValue, Value};
use crate::error::Result as ShellResult;
use crate::unsafe_core::variables::arrays::Kind;
use serde::de::value::StrDeserializer;
use serde::de::{self, DeserializeOwned, DeserializeSeed, Deserializer, Error as _, Visitor};
use serde::forward_to_deserialize_any;

type Result<T> = std::result::Result<T, SerdeError>;
type Entry = (Vec<u8>, Vec<u8>);

pub(super) fn read<T: DeserializeOwned>(value: &Value<'_>) -> ShellResult<T> {
    match value.kind() {
        Kind::Scalar => T::deserialize(Word(value.as_bytes()?)),
        kind => T::deserialize(Array {
            kind,
            entries: value.entries()?.into_iter(),
            next: None,
        }),
    }
    .map_err(SerdeError::into_error)
}

/// The deserializer of one string.
struct Word<'a>(&'a [u8]);

impl Word<'_> {
    fn convert<T: FromValue>(&self) -> Result<T> {
        T::from_value(&Value::word(self.0)).map_err(SerdeError::custom)
    }
}

macro_rules! converted {
    ($($method:ident => $visit:ident),*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            visitor.$visit(self.convert()?)
        }
    )*};
}

/// The methods for `Option` and newtypes, which are stored as the value that they wrap.
macro_rules! transparent {
    () => {
        fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            visitor.visit_some(self)
        }

        fn deserialize_newtype_struct<V: Visitor<'de>>(
            self,
            _: &'static str,
            visitor: V,
        ) -> Result<V::Value> {
            visitor.visit_newtype_struct(self)
        }
    };
}

impl<'de> Deserializer<'de> for Word<'_> {
    type Error = SerdeError;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match std::str::from_utf8(self.0) {
            Ok(text) => visitor.visit_str(text),
            Err(_) => visitor.visit_bytes(self.0),
        }
    }

    converted! {
        deserialize_bool => visit_bool, deserialize_f32 => visit_f32, deserialize_f64 => visit_f64,
        deserialize_i8 => visit_i8, deserialize_i16 => visit_i16, deserialize_i32 => visit_i32,
        deserialize_i64 => visit_i64, deserialize_i128 => visit_i128,
        deserialize_u8 => visit_u8, deserialize_u16 => visit_u16, deserialize_u32 => visit_u32,
        deserialize_u64 => visit_u64, deserialize_u128 => visit_u128,
        deserialize_bytes => visit_byte_buf, deserialize_byte_buf => visit_byte_buf
    }

    transparent!();

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_unit()
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value> {
        visitor.visit_unit()
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        visitor.visit_enum(StrDeserializer::new(&self.convert::<String>()?))
    }

    forward_to_deserialize_any! {
        char str string seq tuple tuple_struct map struct identifier ignored_any
    }
}

/// The deserializer of a copy of an array.
struct Array {
    kind: Kind,
    entries: std::vec::IntoIter<Entry>,
    /// The entry whose key serde has read, and whose value it reads next.
    next: Option<Entry>,
}

/// Deserializes `text`, and adds it and the element's key to an error.
fn field<'de, S: DeserializeSeed<'de>>(seed: S, key: &[u8], text: &[u8]) -> Result<S::Value> {
    seed.deserialize(Word(text)).map_err(|error| {
        SerdeError::custom(format_args!("{:?}: {error}", String::from_utf8_lossy(text)))
            .in_field(key)
    })
}

impl<'de> Deserializer<'de> for Array {
    type Error = SerdeError;

    fn deserialize_any<V: Visitor<'de>>(mut self, visitor: V) -> Result<V::Value> {
        if self.kind == Kind::Associative {
            return visitor.visit_map(self);
        }
        let value: V::Value = visitor.visit_seq(&mut self)?;
        match self.entries.len() {
            0 => Ok(value),
            surplus => Err(SerdeError::custom(format_args!(
                "{surplus} elements too many"
            ))),
        }
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_map(self)
    }

    transparent!();

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf
        unit unit_struct seq tuple tuple_struct struct enum identifier ignored_any
    }
}

impl<'de> de::SeqAccess<'de> for Array {
    type Error = SerdeError;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.entries
            .next()
            .map(|(key, text)| field(seed, &key, &text))
            .transpose()
    }
}

impl<'de> de::MapAccess<'de> for Array {
    type Error = SerdeError;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.next = self.entries.next();
        self.next
            .as_ref()
            .map(|(key, _)| field(seed, key, key))
            .transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        let (key, text) = self.next.take().unwrap_or_default();
        field(seed, &key, &text)
    }
}
