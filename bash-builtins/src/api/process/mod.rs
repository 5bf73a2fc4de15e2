//! Child processes and threads that get along with the shell.

mod blocking;
mod channel;
mod child;
mod interrupt;
mod parallel;

pub use child::Child;
pub use interrupt::Interrupt;
pub use parallel::Worker;
