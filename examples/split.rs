//! The builtin of the README: two operands and a result.

use bash_builtins::builtin;

/// Split TEXT at each SEPARATOR.
#[builtin]
fn split(separator: &str, text: &str) -> Vec<String> {
    text.split(separator).map(String::from).collect()
}

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;
