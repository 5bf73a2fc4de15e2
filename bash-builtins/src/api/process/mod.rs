//! Child processes and threads that get along with the shell.

mod blocking;
mod child;
mod interrupt;
mod monitor;
mod own_thread;
mod parallel;

pub use child::Child;
pub use interrupt::Interrupt;
pub use parallel::Worker;
