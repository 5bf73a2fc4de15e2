use crate::{texts, words};
use bash_builtins::var::{Attribute, Dynamic, Serde, Var};
use bash_builtins::{Args, Error, Result, Shell, builtin};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, HashMap};

fn attribute(letter: &str) -> Attribute {
    match letter {
        "x" => Attribute::Exported,
        "r" => Attribute::Readonly,
        "i" => Attribute::Integer,
        "l" => Attribute::Lowercase,
        _ => Attribute::Uppercase,
    }
}

fn pairs<'a>(words: &[&'a [u8]]) -> BTreeMap<&'a [u8], &'a [u8]> {
    words.chunks(2).map(|pair| (pair[0], pair[1])).collect()
}

fn show(value: impl std::fmt::Debug) -> Result<()> {
    println!("{value:?}");
    Ok(())
}

#[derive(Serialize, Deserialize, Debug)]
enum Mode {
    Fast,
    Safe,
}

#[derive(Serialize, Deserialize, Debug)]
struct Server {
    host: String,
    port: u16,
    tls: bool,
    mode: Mode,
    note: Option<String>,
}

#[derive(Serialize, Deserialize, Debug)]
struct Nested {
    name: String,
    ports: Vec<u16>,
}

/// var [-l|-g] NAME VERB ...
#[builtin]
fn var(sh: &Shell, args: &mut Args) -> Result<()> {
    apply(sh, &words(args))
}

/// Replaces enough to make the SDK free whatever it thinks bash has let go of.
fn churn(sh: &Shell) -> Result<()> {
    let ballast = sh.var("ballast");
    ballast.set("x".repeat(40_000))?;
    ballast.set("").and_then(|()| ballast.set(""))
}

fn apply(sh: &Shell, all: &[&[u8]]) -> Result<()> {
    let (var, raw): (Var<'_>, _) = match texts(all)[..] {
        ["-l", name, ..] => (sh.var(name).local(), &all[2..]),
        ["-g", name, ..] => (sh.var(name).global(), &all[2..]),
        [name, ..] => (sh.var(name), &all[1..]),
        [] => return Err(Error::Usage),
    };
    match texts(raw)[..] {
        ["get"] => show(var.get::<String>()?),
        ["number"] => show(var.get::<u32>()?),
        ["bool"] => show(var.get::<bool>()?),
        ["list"] => show(var.get::<Vec<String>>()?),
        ["numbers"] => show(var.get::<Vec<i32>>()?),
        ["map"] => show(var.get::<BTreeMap<String, String>>()?),
        ["entries"] => show(var.entries::<i64, String>()?),
        ["len"] => show(var.len()?),
        ["kind"] => show(var.kind()?),
        ["copy", to] => sh.var(to).set(var.get::<Vec<u8>>()?.unwrap()),
        ["copy-list", to] => sh.var(to).set(var.get::<Vec<Vec<u8>>>()?.unwrap()),
        ["copy-map", to] => sh
            .var(to)
            .set(var.get::<HashMap<Vec<u8>, Vec<u8>>>()?.unwrap()),
        ["set", _] => var.set(raw[1]),
        ["set-list", ..] => var.set(&raw[1..]),
        ["set-map", ..] => var.set(pairs(&raw[1..])),
        ["set-sparse", ref rest @ ..] => var.set_sparse(
            rest.chunks(2)
                .map(|pair| (pair[0].parse().unwrap(), pair[1])),
        ),
        ["set-range", count] => var.set_list(0..count.parse::<u32>()?),
        ["set-keys", count] => var.set_map((0..count.parse::<u32>()?).map(|key| (key, key))),
        ["list-with-nul"] => var.set(["fine", "a\0b"]),
        ["map-with-nul"] => var.set_map([("fine", "1"), ("k", "a\0b")]),
        ["nested"] => var.set([[1, 2]]),
        ["list-while", code] => var.set_list((0..3).inspect(|_| drop(sh.eval(code)))),
        ["append", _] => var.append(raw[1]),
        ["append-list", ..] => var.append(&raw[1..]),
        ["append-map", ..] => var.append(pairs(&raw[1..])),
        ["clear"] => var.clear(),
        ["unset"] => var.unset(),
        ["index", index] => show(var.index(index.parse::<i128>()?).get::<String>()?),
        ["index", index, _] => var.index(index.parse::<i128>()?).set(raw[2]),
        ["unset-index", index] => var.index(index.parse::<i64>()?).unset(),
        ["key", _] => show(var.key(raw[1]).get::<String>()?),
        ["key", _, _] => var.key(raw[1]).set(raw[2]),
        ["unset-key", _] => var.key(raw[1]).unset(),
        ["has", letter] => show(var.has_attribute(attribute(letter))?),
        ["add", letter] => var.add_attribute(attribute(letter)),
        ["remove", letter] => var.remove_attribute(attribute(letter)),
        ["refer", target] => var.set_reference(target),
        ["bind-list"] => {
            let mut reads = 0;
            let list = Dynamic::list(move |_| {
                reads += 1;
                Ok(0..reads)
            });
            var.bind(list.on_set(|_, to| show((to.key::<usize>()?, to.value::<String>()?))))
        }
        ["bind-map"] => {
            let map = Dynamic::map(|_| Ok([("k", "v")]));
            var.bind(map.on_set(|_, to| show((to.key::<String>()?, to.value::<String>()?))))
        }
        ["bind-number"] => {
            var.bind(Dynamic::scalar(|_| Ok(7)).on_set(|_, to| to.value::<u8>().map(drop)))
        }
        ["bind-refusing"] => {
            var.bind(Dynamic::scalar(|_| Ok("")).on_set(|_, _| Err(Error::new("no"))))
        }
        ["bind-sweeping", prefix] => {
            let prefix = prefix.to_owned();
            var.bind(Dynamic::scalar(move |sh| {
                sh.var_names(&prefix)?
                    .iter()
                    .try_for_each(|name| sh.var(name).unset())
                    .map(|()| 0)
            }))
        }
        ["bind-doing", ..] => {
            let words: Vec<Vec<u8>> = raw[1..].iter().map(|word| word.to_vec()).collect();
            var.bind(Dynamic::scalar(move |sh| {
                let outcome = apply(sh, &words.iter().map(Vec::as_slice).collect::<Vec<_>>());
                sh.var("refusal")
                    .set(outcome.err().map_or(String::new(), |e| e.to_string()))?;
                churn(sh).map(|()| 1)
            }))
        }
        ["churn"] => churn(sh),
        ["bind-failing"] => var.bind(Dynamic::scalar(|_| {
            Err::<u8, _>(Error::new("no value today"))
        })),
        ["bind-replacing", other] => {
            let other = other.to_owned();
            var.bind(Dynamic::scalar(move |sh| {
                sh.var(&other).set_map([("new", 1)]).map(|()| 5)
            }))
        }
        ["server"] => show(var.get::<Serde<Server>>()?.unwrap().0),
        ["copy-server", to] => sh.var(to).set(var.get::<Serde<Server>>()?.unwrap()),
        ["copy-pair", to] => sh.var(to).set(var.get::<Serde<(u8, String)>>()?.unwrap()),
        ["get-nested"] => show(var.get::<Serde<Nested>>()?),
        ["set-nested"] => var.set(Serde(Nested {
            name: "n".into(),
            ports: vec![1],
        })),
        _ => Err(Error::Usage),
    }
}

#[builtin]
fn names(sh: &Shell, prefix: &str) -> Result<()> {
    show(sh.var_names(prefix)?)
}
