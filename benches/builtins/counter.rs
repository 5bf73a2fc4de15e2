//! The builtin whose size and build time are measured, in the API of 0.4.1.

use bash_builtins::{Args, Builtin, BuiltinOptions, Result, builtin_metadata};
use std::io::{Write, stdout};

builtin_metadata!(
    name = "counter",
    create = Counter::default,
    short_doc = "counter [-r] [-s value] [-a value]",
    long_doc = "Print a number and count it up, or reset it, set it or add to it.",
);

#[derive(BuiltinOptions)]
enum Change {
    #[opt = 'r']
    Reset,
    #[opt = 's']
    Set(i64),
    #[opt = 'a']
    Add(i64),
}

#[derive(Default)]
struct Counter(i64);

impl Builtin for Counter {
    fn call(&mut self, args: &mut Args) -> Result<()> {
        if args.is_empty() {
            writeln!(stdout(), "{}", self.0)?;
            self.0 = self.0.wrapping_add(1);
            return Ok(());
        }
        let mut value: i64 = self.0;
        for change in args.options() {
            value = match change? {
                Change::Reset => 0,
                Change::Set(value) => value,
                Change::Add(step) => value.wrapping_add(step),
            };
        }
        args.finished()?;
        self.0 = value;
        Ok(())
    }
}
