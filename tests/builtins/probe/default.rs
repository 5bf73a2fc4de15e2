//! The probe, with the allocator of the SDK.

mod builtins;
mod dynamic;

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;
