//! A builtin as a type: the form of the 0.4.1 interface.

use super::args::Args;
use crate::error::{Error, Result};
use crate::unsafe_core::call::entry::report;
use crate::unsafe_core::interpose::raw_io;
use crate::unsafe_core::loader::instance::{Body, Instance};
use crate::unsafe_core::loader::refuse;
use std::cell::RefCell;
use std::fmt::Display;

/// A builtin that keeps its state in a value, exported by
/// [`builtin_metadata!`](crate::builtin_metadata).
///
/// The value is made at `enable -f` and dropped at `enable -d`, but not when the
/// shell exits, nor after a panic. [`Shell::get`](crate::Shell::get) reaches the
/// rest of the shell.
///
/// ```
/// use bash_builtins::{Args, Builtin, Result, builtin_metadata};
///
/// builtin_metadata!(name = "tick", create = Tick::default, short_doc = "tick");
///
/// #[derive(Default)]
/// struct Tick(u32);
///
/// impl Builtin for Tick {
///     fn call(&mut self, args: &mut Args) -> Result<()> {
///         args.no_options()?;
///         args.finished()?;
///         self.0 += 1;
///         println!("{}", self.0);
///         Ok(())
///     }
/// }
/// ```
///
/// ```console
/// $ tick; tick
/// 1
/// 2
/// ```
#[diagnostic::on_unimplemented(
    note = "`create` takes a function that returns a `Builtin`; for one that returns a `Result`, write `try_create`"
)]
pub trait Builtin {
    /// Runs the builtin once.
    fn call(&mut self, args: &mut Args) -> Result<()>;
}

/// Wraps what the constructor of `builtin_metadata!` has made.
pub fn instantiate<B: Builtin + 'static, E: Display>(
    made: std::result::Result<B, E>,
    usage: &str,
    help: &str,
) -> std::result::Result<Instance, String> {
    let builtin: RefCell<B> = RefCell::new(made.map_err(|error| error.to_string())?);
    let body: Body = Box::new(move |sh, words| {
        let Ok(mut builtin) = builtin.try_borrow_mut() else {
            return refuse("cannot be called while it is running");
        };
        raw_io::prepare_for_value(sh, &*builtin);
        match builtin.call(&mut Args::copy_of(words)) {
            Ok(()) => 0,
            Err(error) => report(sh, &error, Error::to_string),
        }
    });
    Ok(Instance::new(usage, help, body))
}
