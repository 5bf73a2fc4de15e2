//! SQLite's mathematical functions, which the bundled build leaves out.

use rusqlite::functions::{Context, FunctionFlags};
use rusqlite::types::{Value, ValueRef};
use rusqlite::{Connection, Result};
use std::f64::consts::PI;

type Unary = (&'static str, fn(f64) -> f64);
type Binary = (&'static str, fn(f64, f64) -> f64);

/// These give an integer for an integer.
const ROUNDING: [Unary; 4] = [
    ("ceil", f64::ceil),
    ("ceiling", f64::ceil),
    ("floor", f64::floor),
    ("trunc", f64::trunc),
];

const UNARY: [Unary; 20] = [
    ("acos", f64::acos),
    ("acosh", f64::acosh),
    ("asin", f64::asin),
    ("asinh", f64::asinh),
    ("atan", f64::atan),
    ("atanh", f64::atanh),
    ("cos", f64::cos),
    ("cosh", f64::cosh),
    ("degrees", f64::to_degrees),
    ("exp", f64::exp),
    ("ln", |x| positive(x).ln()),
    ("log", |x| positive(x).log10()),
    ("log10", |x| positive(x).log10()),
    ("log2", |x| positive(x).log2()),
    ("radians", f64::to_radians),
    ("sin", f64::sin),
    ("sinh", f64::sinh),
    ("sqrt", f64::sqrt),
    ("tan", f64::tan),
    ("tanh", f64::tanh),
];

const BINARY: [Binary; 5] = [
    ("atan2", f64::atan2),
    ("log", |base, x| positive(x).ln() / positive(base.ln())),
    ("mod", |x, y| x % y),
    ("pow", f64::powf),
    ("power", f64::powf),
];

/// SQLite turns NaN into NULL.
fn positive(number: f64) -> f64 {
    if number > 0.0 { number } else { f64::NAN }
}

/// Text counts if it is a number, since that is how parameters are bound by default.
fn numeric(value: ValueRef<'_>) -> ValueRef<'_> {
    let ValueRef::Text(text) = value else {
        return value;
    };
    let text: &str = str::from_utf8(text).unwrap_or_default().trim_ascii();
    let real: Option<f64> = text.parse().ok().filter(|real: &f64| real.is_finite());
    (text.parse().map(ValueRef::Integer)).unwrap_or(real.map_or(ValueRef::Null, ValueRef::Real))
}

fn real(context: &Context<'_>, index: usize) -> f64 {
    match numeric(context.get_raw(index)) {
        ValueRef::Integer(integer) => integer as f64,
        ValueRef::Real(real) => real,
        _ => f64::NAN,
    }
}

pub fn add_functions(connection: &Connection) -> Result<()> {
    let flags: FunctionFlags = FunctionFlags::SQLITE_UTF8
        | FunctionFlags::SQLITE_DETERMINISTIC
        | FunctionFlags::SQLITE_INNOCUOUS;
    for (name, round) in ROUNDING {
        connection.create_scalar_function(name, 1, flags, move |context| {
            Ok(match numeric(context.get_raw(0)) {
                ValueRef::Integer(integer) => Value::Integer(integer),
                _ => Value::Real(round(real(context, 0))),
            })
        })?;
    }
    for (name, function) in UNARY {
        connection.create_scalar_function(name, 1, flags, move |it| Ok(function(real(it, 0))))?;
    }
    for (name, function) in BINARY {
        connection.create_scalar_function(name, 2, flags, move |it| {
            Ok(function(real(it, 0), real(it, 1)))
        })?;
    }
    connection.create_scalar_function("pi", 0, flags, |_| Ok(PI))
}
