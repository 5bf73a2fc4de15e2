//! The probe, on whatever `malloc` the process has.

mod builtins;
mod dynamic;
