//! Serializes a value as a string or an array of the shell.

use super::error::SerdeError;
use crate::api::var::to_value::{ValueWriter, Written};
use crate::error::Result as ShellResult;
use serde::ser::{self, Error as _, Impossible, Serialize};

type Result<T> = std::result::Result<T, SerdeError>;

/// A serialized value, in one of the shapes that a variable can hold. `Absent` is `None`.
enum Flat {
    Absent,
    Text(Vec<u8>),
    List(Vec<Vec<u8>>),
    Map(Vec<(Vec<u8>, Vec<u8>)>),
}

pub(super) fn write(value: &impl Serialize, out: ValueWriter<'_>) -> ShellResult<Written> {
    match value
        .serialize(Flattener { is_nested: false })
        .map_err(SerdeError::into_error)?
    {
        Flat::Absent => out.bytes(b""),
        Flat::Text(text) => out.bytes(&text),
        Flat::List(items) => out.list(items),
        Flat::Map(entries) => out.map(entries),
    }
}

/// Serializes an element or a key, which must be one string or `None`.
fn scalar(value: &(impl Serialize + ?Sized)) -> Result<Option<Vec<u8>>> {
    Ok(match value.serialize(Flattener { is_nested: true })? {
        Flat::Text(text) => Some(text),
        _ => None,
    })
}

#[derive(Clone, Copy)]
struct Flattener {
    /// Whether the value is inside an array, where no further collection fits.
    is_nested: bool,
}

impl Flattener {
    fn start_collection<T: Default>(self, what: &str) -> Result<T> {
        if self.is_nested {
            Err(SerdeError::nested(what))
        } else {
            Ok(T::default())
        }
    }
}

macro_rules! displayed {
    ($($method:ident: $type:ty),*) => {$(
        fn $method(self, value: $type) -> Result<Flat> {
            Ok(Flat::Text(value.to_string().into_bytes()))
        }
    )*};
}

type Name = &'static str;

impl ser::Serializer for Flattener {
    type Ok = Flat;
    type Error = SerdeError;
    type SerializeSeq = List;
    type SerializeTuple = List;
    type SerializeTupleStruct = List;
    type SerializeTupleVariant = Impossible<Flat, SerdeError>;
    type SerializeMap = Map;
    type SerializeStruct = Map;
    type SerializeStructVariant = Impossible<Flat, SerdeError>;

    displayed! {
        serialize_bool: bool, serialize_char: char, serialize_str: &str,
        serialize_f32: f32, serialize_f64: f64,
        serialize_i8: i8, serialize_i16: i16, serialize_i32: i32, serialize_i64: i64,
        serialize_u8: u8, serialize_u16: u16, serialize_u32: u32, serialize_u64: u64,
        serialize_i128: i128, serialize_u128: u128
    }

    fn serialize_bytes(self, value: &[u8]) -> Result<Flat> {
        Ok(Flat::Text(value.into()))
    }

    fn serialize_none(self) -> Result<Flat> {
        Ok(Flat::Absent)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<Flat> {
        value.serialize(self)
    }

    fn serialize_unit(self) -> Result<Flat> {
        self.serialize_str("")
    }

    fn serialize_unit_struct(self, _: Name) -> Result<Flat> {
        self.serialize_unit()
    }

    fn serialize_unit_variant(self, _: Name, _: u32, variant: Name) -> Result<Flat> {
        self.serialize_str(variant)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: Name, value: &T) -> Result<Flat> {
        value.serialize(self)
    }

    fn serialize_newtype_variant<T>(self, _: Name, _: u32, _: Name, _: &T) -> Result<Flat>
    where
        T: Serialize + ?Sized,
    {
        Err(SerdeError::nested("a variant with data"))
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<List> {
        self.start_collection("a sequence")
    }

    fn serialize_tuple(self, _: usize) -> Result<List> {
        self.start_collection("a tuple")
    }

    fn serialize_tuple_struct(self, _: Name, _: usize) -> Result<List> {
        self.start_collection("a struct")
    }

    fn serialize_tuple_variant(
        self,
        _: Name,
        _: u32,
        _: Name,
        _: usize,
    ) -> Result<Self::SerializeTupleVariant> {
        Err(SerdeError::nested("a variant with data"))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Map> {
        self.start_collection("a map")
    }

    fn serialize_struct(self, _: Name, _: usize) -> Result<Map> {
        self.start_collection("a struct")
    }

    fn serialize_struct_variant(
        self,
        _: Name,
        _: u32,
        _: Name,
        _: usize,
    ) -> Result<Self::SerializeStructVariant> {
        Err(SerdeError::nested("a variant with data"))
    }
}

#[derive(Default)]
struct List(Vec<Vec<u8>>);

macro_rules! list {
    ($($trait:ident::$method:ident),*) => {$(
        impl ser::$trait for List {
            type Ok = Flat;
            type Error = SerdeError;

            fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
                // `None` is refused: reading the array back would skip the gap, and shift
                // the later elements.
                let text = scalar(value).and_then(|text| text.ok_or(SerdeError::nested("`None`")));
                self.0.push(text.map_err(|error| error.in_field(self.0.len().to_string().as_bytes()))?);
                Ok(())
            }

            fn end(self) -> Result<Flat> {
                Ok(Flat::List(self.0))
            }
        }
    )*};
}

list!(
    SerializeSeq::serialize_element,
    SerializeTuple::serialize_element,
    SerializeTupleStruct::serialize_field
);

#[derive(Default)]
struct Map {
    entries: Vec<(Vec<u8>, Vec<u8>)>,
    key: Vec<u8>,
}

impl ser::SerializeMap for Map {
    type Ok = Flat;
    type Error = SerdeError;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<()> {
        self.key = scalar(key)?.ok_or_else(|| SerdeError::custom("a key cannot be `None`"))?;
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<()> {
        let key: Vec<u8> = std::mem::take(&mut self.key);
        let value: Option<Vec<u8>> = scalar(value).map_err(|error| error.in_field(&key))?;
        self.entries.extend(value.map(|value| (key, value)));
        Ok(())
    }

    fn end(self) -> Result<Flat> {
        Ok(Flat::Map(self.entries))
    }
}

impl ser::SerializeStruct for Map {
    type Ok = Flat;
    type Error = SerdeError;

    fn serialize_field<T: Serialize + ?Sized>(&mut self, key: Name, value: &T) -> Result<()> {
        ser::SerializeMap::serialize_entry(self, key, value)
    }

    fn end(self) -> Result<Flat> {
        ser::SerializeMap::end(self)
    }
}
