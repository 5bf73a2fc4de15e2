//! Builtins that look at the shell, run commands, and use its descriptors.

mod looking;
mod running;
mod streams;

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;
