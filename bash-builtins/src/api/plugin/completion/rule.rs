//! `Rule`, and the list of this library's rules.

use super::action::Action;
use super::predicate::Predicate;
use crate::api::plugin::registry::{Installed, Registry};
use crate::error::Result;
use crate::unsafe_core::shell::Shell;

/// Which candidates to offer, and when.
///
/// ```
/// use bash_builtins::completion::{Action, Predicate, Rule};
///
/// let rule = Rule::new(Predicate::command("mkcd"), Action::directories());
/// ```
#[derive(Debug)]
#[must_use]
pub struct Rule {
    pub(super) predicate: Predicate,
    pub(super) action: Action,
}

impl Rule {
    /// Offers what `action` gives whenever `predicate` holds.
    ///
    /// ```
    /// # use bash_builtins::completion::{Action, Predicate, Rule};
    /// let when = Predicate::command("service").and(Predicate::operand(1));
    /// let rule = Rule::new(when, Action::words(["start", "stop"]));
    /// ```
    pub fn new(predicate: Predicate, action: Action) -> Rule {
        Rule { predicate, action }
    }
}

type Change = fn(&Shell, &[Option<String>]) -> Result<()>;

/// The commands that a rule is for, and the functions that install and remove their
/// compspecs. Those are pointers because the module that defines them imports this one.
pub(super) struct Targets {
    /// `None` stands for the default compspec, `complete -D`.
    pub(super) commands: Vec<Option<String>>,
    pub(super) install: Change,
    pub(super) uninstall: fn(&Shell) -> Result<()>,
}

impl Installed for Targets {
    fn reinstall(&self, sh: &Shell) -> Result<()> {
        (self.install)(sh, &self.commands)
    }

    fn uninstall(&self, sh: &Shell) -> Result<()> {
        (self.uninstall)(sh)
    }
}

pub(super) static RULES: Registry<Targets, Rule> = Registry::new();

pub(super) fn has_rules(sh: &Shell, command: &str) -> bool {
    RULES.has(sh, |targets| {
        targets
            .commands
            .iter()
            .flatten()
            .any(|name| name == command)
    })
}
