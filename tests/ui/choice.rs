#![allow(unused_variables)]

use bash_builtins::{Choice, builtin};

#[derive(Choice)]
struct Struct;

#[derive(Choice)]
enum Empty {}

#[derive(Choice)]
enum Generic<const N: usize> {
    One,
}

#[derive(Choice)]
#[choice = "word"]
enum WordOnEnum {
    One,
}

#[derive(Choice)]
enum Variants {
    Tuple(u8),
    Named {
        value: u8,
    },
    DarkRed,
    #[choice = "dark-red"]
    Maroon,
    #[choice]
    Bare,
    #[choice("word")]
    Parenthesised,
    #[choice = 'c']
    Character,
    #[choice = "a\0"]
    Nul,
    #[choice = "one"]
    #[choice = "two"]
    Twice,
}

// This adds no error.
#[builtin]
fn pick(a: Struct, b: Empty, c: Generic<1>, d: WordOnEnum, e: Variants) {}

fn main() {}
