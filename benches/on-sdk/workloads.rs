//! The workloads that 0.4.1 can run too, and those that it cannot.

#[path = "../builtins/bulk.rs"]
mod bulk;
#[path = "../builtins/function_form.rs"]
mod function_form;
#[path = "../builtins/reading.rs"]
mod reading;
#[path = "../builtins/trait_form.rs"]
mod trait_form;

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;
