//! A builtin with state and options, in the trait form.

use bash_builtins::{Args, Builtin, BuiltinOptions, Error, Result, builtin_metadata};
use std::io::{Write, stdout};

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

builtin_metadata!(
    name = "counter",
    create = Counter::default,
    short_doc = "counter [-r] [-s value] [-a value]",
    long_doc = "
        Print a number, and then count it up.

        With options, it changes the number instead, and prints nothing.

        Options:
          -r        Reset it to 0.
          -s value  Set it to VALUE.
          -a value  Add VALUE to it.
    ",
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

fn add(value: i64, step: i64) -> Result<i64> {
    value
        .checked_add(step)
        .ok_or_else(|| Error::new("the counter would overflow"))
}

impl Builtin for Counter {
    fn call(&mut self, args: &mut Args) -> Result<()> {
        // Nothing is kept until the whole command line has proved right.
        let mut changed: Option<i64> = None;
        for change in args.options() {
            changed = Some(match change? {
                Change::Reset => 0,
                Change::Set(value) => value,
                Change::Add(step) => add(changed.unwrap_or(self.0), step)?,
            });
        }
        args.finished()?;

        self.0 = match changed {
            Some(value) => value,
            None => {
                let next: i64 = add(self.0, 1)?;
                writeln!(stdout(), "{}", self.0)?;
                next
            }
        };
        Ok(())
    }
}
