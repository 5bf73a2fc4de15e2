#![allow(unused_variables)]

use bash_builtins::{Args, Output, Shell, State, builtin};

#[builtin]
fn bare_opt(#[opt] all: bool) {}

#[builtin]
fn opt_as_text(#[opt = "a"] all: bool) {}

#[builtin]
fn opt_as_punctuation(#[opt = '-'] all: bool) {}

#[builtin]
fn same_letter(#[opt = 'a'] all: bool, #[opt = 'a'] any: bool) {}

#[builtin]
fn two_letters(
    #[opt = 'a']
    #[opt = 'b']
    all: bool,
) {
}

#[builtin]
fn required_option(#[opt = 'n'] count: u8) {}

#[builtin]
fn nested_option(#[opt = 'n'] count: Option<Option<u8>>) {}

#[builtin]
fn default_of_flag(
    #[opt = 'a']
    #[default = true]
    all: bool,
) {
}

#[builtin]
fn default_of_option(#[default = 1] count: Option<u8>) {}

#[builtin]
fn default_expression(#[default = u8::MAX] count: u8) {}

#[builtin]
fn bare_default(#[default] count: u8) {}

#[builtin]
fn default_with_nul(#[default = "\0"] word: &str) {}

#[builtin]
fn after_rest(files: Vec<&str>, target: &str) {}

#[builtin]
fn after_optional(source: Option<&str>, target: &str) {}

#[builtin]
fn by_hand_and_operand(args: &mut Args, word: &str) {}

#[builtin]
fn shared_args(args: &Args) {}

#[builtin]
fn mutable_shell(sh: &mut Shell) {}

#[builtin]
fn borrowed_state(count: &State<u8>) {}

#[builtin]
fn opt_on_shell(#[opt = 's'] sh: &Shell) {}

#[builtin]
fn unnamed(_: &str) {}

#[builtin]
fn conditional(#[cfg(unix)] word: &str) {}

#[builtin]
fn forever(word: &'static str) {}

#[builtin]
fn all_forever(words: Vec<&'static [u8]>) {}

#[builtin]
fn unfit_default(#[default = 300] count: u8) {}

#[builtin]
fn long_with_dashes(#[long = "--all"] all: bool) {}

#[builtin]
fn same_long(#[long] all: bool, #[long = "all"] any: bool) {}

#[builtin]
fn required_long(#[long] count: u8) {}

#[builtin]
fn letter_of_output(#[opt = 'v'] verbose: bool, out: &mut Output) {}

#[builtin]
fn two_outputs(out: &mut Output, #[opt = 'o'] other: &mut Output) {}

fn main() {}
