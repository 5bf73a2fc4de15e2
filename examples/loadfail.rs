//! A constructor that can refuse the load: here, unless `GREETING` is set.

use bash_builtins::{Args, Builtin, Result, builtin_metadata, variables};
use std::ffi::CString;

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

builtin_metadata!(
    name = "loadfail",
    try_create = Greeter::new,
    short_doc = "loadfail"
);

struct Greeter(CString);

impl Greeter {
    fn new() -> std::result::Result<Greeter, &'static str> {
        variables::find_as_string("GREETING")
            .map(Greeter)
            .ok_or("GREETING is not set")
    }
}

impl Builtin for Greeter {
    fn call(&mut self, args: &mut Args) -> Result<()> {
        args.no_options()?;
        args.finished()?;
        println!("{}", self.0.to_string_lossy());
        Ok(())
    }
}
