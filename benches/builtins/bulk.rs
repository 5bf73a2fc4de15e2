//! Each operation on a whole array, on the variable `data`.

use bash_builtins::var::{ToValue, ValueWriter, Var, Written};
use bash_builtins::variables::{self, Variable};
use bash_builtins::{Error, Result, Shell, builtin};
use std::collections::{BTreeMap, HashMap};

/// As `fill` of `plain.c` writes them.
fn key(index: usize) -> String {
    format!("key{index:07}")
}

fn value(index: usize) -> String {
    format!("a value of some length: {index:07}")
}

/// Runs one operation on COUNT elements, and stores in `result` how many it saw.
#[builtin]
fn bulk(sh: &Shell, operation: &str, count: usize) -> Result<()> {
    let data: Var<'_> = sh.var("data");
    let values = (0..count).map(value);
    let entries = (0..count).map(|index| (key(index), value(index)));
    let length_after = |written: Result<()>| written.and_then(|()| data.len());

    let seen: usize = match operation {
        "set_list" => length_after(data.set_list(values))?,
        "set_map" => length_after(data.set_map(entries))?,
        "set_sparse" => {
            let falling = (0..count).rev().map(|index| (2 * index, value(index)));
            length_after(data.set_sparse(falling))?
        }
        "append_list" => length_after(data.append(Lazy::List(count)))?,
        "append_map" => length_after(data.append(Lazy::Map(count)))?,
        "get_vec" => data.get::<Vec<String>>()?.map_or(0, |all| all.len()),
        "get_hash_map" => data
            .get::<HashMap<String, String>>()?
            .map_or(0, |all| all.len()),
        "get_btree_map" => data
            .get::<BTreeMap<String, String>>()?
            .map_or(0, |all| all.len()),
        "entries" => data.entries::<usize, String>()?.len(),
        "find" => match variables::find("data") {
            Some(Variable::Array(all)) => all.len(),
            Some(Variable::Assoc(all)) => all.len(),
            _ => 0,
        },
        "clear" => data.len()? - length_after(data.clear())?,
        _ => return Err(Error::new(format!("{operation}: no such operation"))),
    };
    sh.var("result").set(seen)
}

/// Elements that are made as they are written, so that only the SDK's copies count.
enum Lazy {
    List(usize),
    Map(usize),
}

impl ToValue for Lazy {
    fn to_value(&self, out: ValueWriter<'_>) -> Result<Written> {
        match *self {
            Lazy::List(count) => out.list((0..count).map(value)),
            Lazy::Map(count) => out.map((0..count).map(|index| (key(index), value(index)))),
        }
    }
}
