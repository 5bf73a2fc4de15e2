//! The workloads of `plain.c` that have a second spelling on this SDK.

use crate::trait_form::Words;
use bash_builtins::{Result, Shell, State, builtin};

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
