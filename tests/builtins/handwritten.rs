//! A `struct builtin` written by hand: no entry of the SDK is on the stack.

use bash_builtins::ffi::{BashBuiltin, WordList, flags};
use bash_builtins::variables::{self, DynamicVariable};
use bash_builtins::{Args, Shell, error};
use std::ffi::{CStr, CString, c_char, c_int};
use std::io::Write;
use std::ptr;

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

struct Fixed;

impl DynamicVariable for Fixed {
    fn get(&mut self) -> Option<CString> {
        Some(c"fixed".into())
    }

    fn set(&mut self, _: &CStr) {}
}

extern "C" fn run(words: *const WordList) -> c_int {
    // SAFETY: bash passes its list.
    let mut args = unsafe { Args::new(words) };
    let words: Vec<&str> = args.string_arguments().flatten().collect();
    let done = match words[..] {
        ["set", name, value] => variables::set(name, value).is_ok(),
        ["bind", name] => variables::bind(name, Fixed).is_ok(),
        ["print", text] => Shell::get().is_ok_and(|sh| writeln!(sh.stdout(), "{text}").is_ok()),
        _ => false,
    };
    if !done {
        error!("failed");
    }
    c_int::from(!done)
}

const NO_HELP: [*const c_char; 2] = [c"\n".as_ptr(), ptr::null()];

#[unsafe(export_name = "byhand_struct")]
static mut DEFINITION: BashBuiltin = BashBuiltin {
    name: c"byhand".as_ptr(),
    function: run,
    flags: flags::BUILTIN_ENABLED,
    long_doc: NO_HELP.as_ptr(),
    short_doc: c"byhand".as_ptr(),
    handle: ptr::null(),
};
