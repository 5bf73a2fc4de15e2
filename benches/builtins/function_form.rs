//! The workloads of `plain.c` that have a second spelling on this SDK.

use crate::trait_form::Words;
use bash_builtins::{NO_ARGS, Result, Shell, State, StateMut, builtin};
use std::collections::HashMap;

#[builtin]
fn empty_f() {}

#[builtin]
fn option_f(sh: &Shell, #[opt = 's'] value: Option<&str>) -> Result<()> {
    value.map_or(Ok(()), |value| sh.var("result").set(value))
}

fn make_words(sh: &Shell) -> Result<()> {
    sh.insert_state(Words::default())
}

#[builtin(on_load = make_words)]
fn array_set_whole(sh: &Shell, words: State<Words>) -> Result<()> {
    sh.var("list").set(&words.0)
}

#[builtin(on_load = make_words)]
fn holds_f(_words: State<Words>) {}

#[builtin]
fn opens_f() -> std::io::Result<()> {
    std::fs::File::open("/dev/null").map(drop)
}

#[builtin]
fn calls_f(sh: &Shell) -> Result<()> {
    (0..5000).try_for_each(|_| sh.call("nothing", NO_ARGS)?.check())
}

#[builtin]
mod gives_f {
    pub fn none() {}

    pub fn word(word: &std::ffi::CStr) -> &std::ffi::CStr {
        word
    }
}

type Counts = HashMap<String, u32>;

fn make_counts(sh: &Shell) -> Result<()> {
    sh.insert_plain_state(Counts::from([("word".into(), 0)]))
}

#[builtin(on_load = make_counts)]
fn plain_f(mut counts: StateMut<Counts>) -> bool {
    counts.get_mut("word").map(|count| *count += 1).is_some()
}
