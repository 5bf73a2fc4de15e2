#![allow(unused_variables)]

use bash_builtins::{Shell, builtin};

struct Point;

#[builtin]
fn operand(point: Point) {}

#[builtin]
fn option(#[opt = 'p'] point: Option<Point>) {}

#[builtin]
fn rest(points: Vec<Point>) {}

#[builtin]
fn beside_another(word: &str, point: Point) {}

#[builtin]
fn owned_shell(sh: Shell) {}

#[builtin]
fn point() -> Point {
    Point
}

#[builtin]
fn letter_taken(#[opt = 'v'] verbose: bool) -> String {
    String::new()
}

#[builtin]
fn two_results(out: &mut bash_builtins::Output) -> u8 {
    0
}

#[builtin]
fn mute_error() -> Result<(), Point> {
    Ok(())
}

fn takes_nothing() {}

fn gives_a_number(_: &Shell) -> u8 {
    0
}

#[builtin(on_load = takes_nothing)]
fn setup_without_shell() {}

#[builtin(on_load = gives_a_number)]
fn setup_with_number() {}

#[builtin(on_load = missing)]
fn setup_missing() {}

fn main() {}
