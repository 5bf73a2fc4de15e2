//! What a library keeps between calls: one value of each type, and any number behind
//! handles. Either can be a value that subshells copy, or one that each process builds for
//! itself.

mod borrows;
mod by_type;
mod handle;
mod per_process;
mod slot;
mod tables;

pub use borrows::{State, StateMut};
pub use handle::Handle;
pub use per_process::PerProcess;
pub use tables::prepare_for_new_state;
