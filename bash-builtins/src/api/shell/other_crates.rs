//! What the SDK cannot do for other people's code without being told.

use crate::unsafe_core::frame::RawIo;
use crate::unsafe_core::interpose::{environment, raw_io};
use crate::unsafe_core::shell::Shell;

impl Shell {
    /// Prepares the rest of this call for system calls that bypass libc, as those of
    /// `rustix`, and so of `tempfile`, do. What they open stays off the script's
    /// descriptors, their output keeps its order, and a closed pipe is an error.
    ///
    /// Descriptors are covered without it in `on_load`, in a handler, and once a call
    /// has borrowed state or a handle that has a destructor and is not plain data.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.cover_raw_io();
    /// // Now `tempfile::tempfile()` is safe from a function that runs `exec 3>log`.
    /// # Ok(()) }
    /// ```
    pub fn cover_raw_io(&self) {
        raw_io::prepare(self, RawIo::OpensAndWrites);
    }

    /// Shows `std::env::vars`, and other threads, the exports that this very call has
    /// changed through [`var`](Self::var). They see all other changes without it.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("export COLOUR=red")?;
    /// sh.var("COLOUR").set("blue")?;
    /// sh.update_environment();
    /// assert!(std::env::vars_os().any(|(name, value)| name == "COLOUR" && value == "blue"));
    /// # Ok(()) }
    /// ```
    pub fn update_environment(&self) {
        environment::update(self);
    }
}
