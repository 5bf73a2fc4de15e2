//! A dynamic variable: each read of `$SERIAL` gives the next number.

use bash_builtins::var::Dynamic;
use bash_builtins::{Result, Shell, State, builtin};

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

struct Next(u64);

fn setup(sh: &Shell) -> Result<()> {
    sh.insert_state(Next(1))?;
    let serial: Dynamic = Dynamic::scalar(|sh| {
        let mut next = sh.state_mut::<Next>()?;
        let current: u64 = next.0;
        next.0 = current.wrapping_add(1);
        Ok(current)
    })
    .on_set(|sh, assignment| sh.insert_state(Next(assignment.value()?)));
    sh.var("SERIAL").global().bind(serial)
}

/// Print the number that $SERIAL will give next, without using it up.
#[builtin(on_load = setup)]
fn serial(next: State<Next>) {
    println!("{}", next.0);
}
