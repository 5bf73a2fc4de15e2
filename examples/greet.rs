//! A builtin as a function: options, operands, state and generated help.

use bash_builtins::{Result, Shell, StateMut, builtin};
use std::io::Write;

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

struct Greeted(usize);

fn setup(sh: &Shell) -> Result<()> {
    sh.insert_state(Greeted(0))
}

/// Greet people.
///
/// Prints one line for each of NAMES.
#[builtin(on_load = setup)]
fn greet(
    sh: &Shell,
    mut greeted: StateMut<Greeted>,
    /// Shout.
    #[opt = 'l']
    loud: bool,
    /// Store in VAR how many were greeted so far.
    #[opt = 'v']
    var: Option<&str>,
    names: Vec<&str>,
) -> Result<()> {
    for name in &names {
        writeln!(sh.stdout(), "Hello, {name}{}", if loud { "!" } else { "." })?;
    }
    greeted.0 += names.len();
    if let Some(var) = var {
        sh.var(var).set(greeted.0)?;
    }
    Ok(())
}
