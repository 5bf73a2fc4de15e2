//! Handlers whose error type is inferred, and help from block comments.

use bash_builtins::hooks::Event;
use bash_builtins::{Result, Shell, builtin};

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

struct Ask(String);

impl Event for Ask {}

fn setup(sh: &Shell) -> Result<()> {
    sh.add_hook(|ask: &Ask| Ok(ask.0.parse::<u8>().map(drop)?))?;
    sh.add_hook(|sh: &Shell, ask: &Ask| {
        if ask.0 != "7" {
            return Ok(());
        }
        sh.eval("(exit 7)")?.check()?;
        Ok(())
    })
}

/**
 * Send an event.
 *
 * The kinds:
 *   * standard
 */
#[builtin(on_load = setup)]
fn ask(
    sh: &Shell,
    /** Which handler
    is to fail. */
    kind: String,
) -> Result<()> {
    sh.emit(&Ask(kind))
}
