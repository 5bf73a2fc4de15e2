//! The counter, with the allocator that every builtin on this SDK should have.

#[path = "../builtins/counter.rs"]
mod counter;

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;
