//! The way in from bash, and the way out to it.
//!
//! - [`entry`] is the one way in, and [`guard`] the one way out for a function of bash
//!   that can `longjmp`.
//! - [`handover`] has all that is done when control passes between bash and library code.
//! - [`mod@panic`] keeps panics from reaching bash, and [`panic_message`] prints them.
//! - [`redirect`] runs Rust code with standard output sent elsewhere.
//! - [`interrupt`] lets a long call notice Ctrl-C, and run traps.
//! - [`events`] is the list of higher layers' functions that the core calls, and [`fork`]
//!   is what happens around a fork.
//!
//! The state of the running call is in `frame`, one layer down, since `interpose` uses it too.

pub(crate) mod entry;
pub(crate) mod events;
pub(super) mod fork;
pub(super) mod guard;
pub(super) mod handover;
pub(crate) mod interrupt;
pub(crate) mod panic;
pub(crate) mod panic_message;
pub(crate) mod redirect;
