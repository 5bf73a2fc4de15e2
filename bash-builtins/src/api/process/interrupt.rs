//! Ctrl-C, for code that has no `Shell`.

use crate::fault::Fault;
use crate::unsafe_core::interpose::signals::{self, sigint};
use crate::unsafe_core::shell::Shell;
use std::io;

impl Shell {
    /// A token that tells any thread of Ctrl-C.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// let interrupt = sh.interrupt_token();
    /// let should_go_on: Box<dyn Fn() -> bool + Send> = Box::new(move || !interrupt.is_requested());
    /// assert!(should_go_on());
    /// # Ok(()) }
    /// ```
    pub fn interrupt_token(&self) -> Interrupt {
        sigint::catch(self);
        Interrupt {
            interrupts_before: signals::start_counting_interrupts(self),
        }
    }
}

/// Says whether Ctrl-C has been pressed, or a fatal signal has arrived. It is `Send`,
/// `Sync` and `'static`, for progress callbacks and worker threads.
///
/// On the shell's thread it is about the call that is running, so a callback can keep
/// it for good. On any other it stays set, so that work which outlives the call still
/// ends. Whatever error the builtin then returns, its status is 130, with no message.
/// In a service it says whether the running call has been cancelled.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// let interrupt: bash_builtins::process::Interrupt = sh.interrupt_token();
/// let sum = sh.blocking(move || -> std::io::Result<u32> {
///     (1..=100).map(|number| interrupt.check().map(|()| number)).sum()
/// })??;
/// assert_eq!(sum, 5050);
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
pub struct Interrupt {
    interrupts_before: usize,
}

impl Interrupt {
    /// Whether the work is to stop.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// assert!(!sh.interrupt_token().is_requested());
    /// # Ok(()) }
    /// ```
    pub fn is_requested(&self) -> bool {
        match Shell::current() {
            Some(sh) => {
                sigint::catch(sh);
                signals::is_interrupt_pending(sh)
            }
            #[cfg(feature = "service")]
            None if bash_sys::private_libc::IS_SERVICE
                .load(std::sync::atomic::Ordering::Relaxed) =>
            {
                crate::unsafe_core::service::current::is_cancelled()
            }
            // In this order: an interrupt is counted before bash clears its flag.
            None => {
                signals::is_interrupt_pending_on_any_thread()
                    || signals::interrupt_count() != self.interrupts_before
            }
        }
    }

    /// Fails if the work is to stop.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.interrupt_token().check()?;
    /// # Ok(()) }
    /// ```
    pub fn check(&self) -> io::Result<()> {
        match self.is_requested() {
            true => Err(Fault::Interrupted.into()),
            false => Ok(()),
        }
    }
}
