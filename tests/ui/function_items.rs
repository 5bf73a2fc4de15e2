#![allow(unused_variables)]

use bash_builtins::builtin;

#[builtin]
struct Struct;

#[builtin]
mod module {}

#[builtin]
const CONSTANT: u8 = 0;

#[builtin]
async fn asynchronous(#[opt = 'a'] all: bool) {}

#[builtin]
unsafe fn not_safe() {}

#[builtin]
extern "C" fn foreign() {}

#[builtin]
fn generic<T>(value: T) {}

#[builtin]
fn anonymous(word: impl AsRef<str>) {}

impl Struct {
    #[builtin]
    fn method(&mut self) {}
}

// The items are still there.
fn main() {
    Struct.method();
    generic(CONSTANT);
    let _ = asynchronous(true);
}
