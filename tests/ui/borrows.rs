use bash_builtins::{Args, Builtin, BuiltinOptions, Result, StateMut, builtin};
use std::ffi::{CStr, OsStr};
use std::path::Path;

#[derive(BuiltinOptions)]
enum Opt<'a> {
    #[opt = 's']
    Text(&'a str),
    #[opt = 'p']
    File(Option<&'a Path>),
    #[opt = 'o']
    Name(&'a OsStr),
}

struct KeepsOption(Vec<Opt<'static>>);

impl Builtin for KeepsOption {
    fn call(&mut self, args: &mut Args) -> Result<()> {
        for option in args.options() {
            self.0.push(option?);
        }
        Ok(())
    }
}

struct KeepsOperand(Option<&'static CStr>);

impl Builtin for KeepsOperand {
    fn call(&mut self, args: &mut Args) -> Result<()> {
        self.0 = args.raw_arguments().next();
        Ok(())
    }
}

#[builtin]
fn keeps_in_state(mut kept: StateMut<&'static str>, word: &str) {
    *kept = word;
}

// The macros cannot see through an alias, but the borrow checker does.
type Forever = &'static str;

#[derive(BuiltinOptions)]
enum Aliased {
    #[opt = 's']
    Text(Forever),
}

#[builtin]
fn aliased_operand(_word: Forever) {}

#[builtin]
fn aliased_option(#[opt = 's'] _word: Option<Forever>) {}

fn main() {}
