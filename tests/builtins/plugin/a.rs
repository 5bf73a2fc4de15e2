//! One of two plugins that stand side by side.

mod features;
mod live;

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

const TAG: &str = "a";

#[bash_builtins::builtin(on_load = features::setup)]
fn plugin_a(sh: &bash_builtins::Shell, feature: &str) -> bash_builtins::Result<()> {
    features::register(sh, feature)
}
