//! Results, subcommands, long options, captures and plain state.

#![forbid(unsafe_code)]

mod capturing;
mod command_lines;
mod plain;
mod values;

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;
