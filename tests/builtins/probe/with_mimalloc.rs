//! The probe, with an allocator whose blocks bash cannot free.

mod builtins;
mod dynamic;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;
