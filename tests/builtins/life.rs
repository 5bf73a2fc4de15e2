//! Builtins whose construction, calls and destruction run the test's shell code.

use bash_builtins::{Args, Builtin, Result, Shell, builtin_metadata, variables};
use std::sync::atomic::{AtomicU32, Ordering};

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

builtin_metadata!(
    name = "life",
    try_create = Life::new,
    long_doc = "One line."
);
builtin_metadata!(name = "twin", try_create = Life::new);

/// Starts again whenever the library is really mapped anew.
static MADE: AtomicU32 = AtomicU32::new(0);

struct Life {
    number: u32,
    calls: u32,
}

/// Does what the variable says: `panic`, `fail`, or shell code.
fn obey(name: &str) -> Result<()> {
    match variables::find_as_string(name)
        .unwrap_or_default()
        .as_bytes()
    {
        b"panic" => panic!("in {name}"),
        b"fail" => Err(bash_builtins::Error::new("as asked")),
        code => Shell::get()?.eval(code).map(drop),
    }
}

impl Life {
    fn new() -> Result<Life> {
        let number = MADE.fetch_add(1, Ordering::Relaxed) + 1;
        let answer = bash_builtins::var::Dynamic::scalar(move |_| Ok(number));
        Shell::get()?.var(format!("LIFE{number}")).bind(answer)?;
        obey("ON_LOAD")?;
        Ok(Life { number, calls: 0 })
    }
}

impl Drop for Life {
    fn drop(&mut self) {
        println!("drop {} after {} calls", self.number, self.calls);
        let _ = obey("ON_DROP");
    }
}

impl Builtin for Life {
    fn call(&mut self, args: &mut Args) -> Result<()> {
        self.calls += 1;
        for code in args.raw_arguments() {
            assert_ne!(code, c"panic");
            Shell::get()?.eval(code.to_bytes())?;
        }
        println!("life {} call {}", self.number, self.calls);
        Ok(())
    }
}
