//! `Registration`: the means to take back a hook, a key or a timer before the unload.

use crate::error::Result;
use crate::unsafe_core::loader::cleanup;
use crate::unsafe_core::shell::Shell;

/// Something that has been registered, and can be cancelled. Dropping this cancels nothing.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use bash_builtins::{Registration, prompt::Prompt};
/// use std::time::Duration;
///
/// let tea: Registration = sh.after(Duration::from_secs(180), |_: &mut Prompt| println!("tea"))?;
/// tea.cancel();
/// # Ok(()) }
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Registration {
    sh: &'static Shell,
    /// The numbers of its actions in [`cleanup`], from the first to the one after the last.
    numbers: (u64, u64),
}

impl Registration {
    /// The registration that [`cleanup::at_unload`] makes next.
    pub(super) fn next(sh: &Shell) -> Registration {
        let number: u64 = cleanup::next_number(sh);
        Registration {
            sh: sh.forever(),
            numbers: (number, number + 1),
        }
    }

    /// Undoes it as an unload would, and drops its handlers. A handler may cancel itself.
    /// Nothing happens if it has ended already.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// let segment = sh.cancellable(|| sh.add_prompt_segment("MOOD", || "fine".to_string()))?;
    /// segment.cancel();
    /// assert!(!sh.var("MOOD").is_set()?);
    /// # Ok(()) }
    /// ```
    pub fn cancel(self) {
        cleanup::cancel(self.sh, self.numbers.0..self.numbers.1);
    }
}

impl Shell {
    /// Gives one [`Registration`] for all hooks, keys, segments, completion rules,
    /// decorations and timers that `register` adds. If that fails, they are cancelled.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use bash_builtins::keys::Line;
    ///
    /// let keys = sh.cancellable(|| {
    ///     sh.bind_key("C-x l", |line: &mut Line| line.insert(" | less"))?;
    ///     sh.bind_key("C-x g", |line: &mut Line| line.insert(" | grep "))
    /// })?;
    /// keys.cancel();
    /// # Ok(()) }
    /// ```
    pub fn cancellable(&self, register: impl FnOnce() -> Result<()>) -> Result<Registration> {
        let first: u64 = cleanup::next_number(self);
        let outcome: Result<()> = register();
        let all = Registration {
            sh: self.forever(),
            numbers: (first, cleanup::next_number(self)),
        };
        outcome.map(|()| all).inspect_err(|_| all.cancel())
    }
}
