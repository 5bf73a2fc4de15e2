//! `Predicate`: the half of a rule that says when it applies.

use super::context::Context;
use crate::api::handler::Handler;
use crate::error::Result;
use crate::unsafe_core::shell::Shell;
use std::fmt;

type Test = Box<dyn FnMut(&Shell, &Context) -> Result<bool>>;

/// A condition on what is being completed.
///
/// Include [`command`](Self::command): bash keeps completions by command, so a
/// rule without it is only asked about commands that have no completion of their
/// own.
///
/// ```
/// use bash_builtins::completion::Predicate;
///
/// let first_operand = Predicate::command("deploy").and(Predicate::operand(0));
/// ```
#[must_use]
pub struct Predicate {
    pub(super) test: Test,
    /// The only commands for which it can hold, if that is known.
    pub(super) commands: Option<Vec<String>>,
}

impl Predicate {
    /// A test of your own.
    ///
    /// ```
    /// use bash_builtins::Shell;
    /// use bash_builtins::completion::{Context, Predicate};
    ///
    /// let in_venv = Predicate::new(|sh: &Shell, _: &Context| sh.var("VIRTUAL_ENV").is_set());
    /// ```
    pub fn new<Params>(mut test: impl for<'c> Handler<(&'c Context,), Params, bool>) -> Predicate {
        Predicate {
            test: Box::new(move |sh, context| test.handle(sh, (context,))),
            commands: None,
        }
    }

    /// The command has this name.
    ///
    /// ```
    /// let is_git = bash_builtins::completion::Predicate::command("git");
    /// ```
    pub fn command(name: impl Into<String>) -> Predicate {
        let name: String = name.into();
        let commands: Option<Vec<String>> = Some(vec![name.clone()]);
        Predicate {
            commands,
            ..Predicate::new(move |context: &Context| context.command() == &*name)
        }
    }

    /// The current word is a flag: it starts with `-`, and follows no `--`.
    ///
    /// ```
    /// # use bash_builtins::completion::{Action, Predicate, Rule};
    /// let rule = Rule::new(Predicate::flag(), Action::words(["--all", "--quiet"]));
    /// ```
    pub fn flag() -> Predicate {
        Predicate::new(|context: &Context| context.operand_index().is_none())
    }

    /// The current word is this operand, as [`Context::operand_index`] counts.
    ///
    /// ```
    /// # use bash_builtins::completion::{Action, Predicate, Rule};
    /// let rule = Rule::new(Predicate::operand(0), Action::words(["start", "stop"]));
    /// ```
    pub fn operand(index: usize) -> Predicate {
        Predicate::new(move |context: &Context| context.operand_index() == Some(index))
    }

    /// The word before the current one is this.
    ///
    /// ```
    /// # use bash_builtins::completion::{Action, Predicate, Rule};
    /// let rule = Rule::new(Predicate::previous("-C"), Action::directories());
    /// ```
    pub fn previous(word: impl Into<String>) -> Predicate {
        let word: String = word.into();
        Predicate::new(move |context: &Context| {
            context
                .previous()
                .is_some_and(|previous| previous == &*word)
        })
    }

    /// Both hold. `other` is only asked if this one does.
    ///
    /// ```
    /// # use bash_builtins::completion::Predicate;
    /// let git_flag = Predicate::command("git").and(Predicate::flag());
    /// ```
    pub fn and(self, other: Predicate) -> Predicate {
        let commands: Option<Vec<String>> = match (self.commands, other.commands) {
            (Some(ours), Some(theirs)) => Some(
                ours.into_iter()
                    .filter(|name| theirs.contains(name))
                    .collect(),
            ),
            (ours, theirs) => ours.or(theirs),
        };
        let (mut first, mut second) = (self.test, other.test);
        Predicate {
            test: Box::new(move |sh, context| Ok(first(sh, context)? && second(sh, context)?)),
            commands,
        }
    }

    /// Either holds. `other` is only asked if this one does not.
    ///
    /// ```
    /// # use bash_builtins::completion::Predicate;
    /// let editor = Predicate::command("vi").or(Predicate::command("vim"));
    /// ```
    pub fn or(self, other: Predicate) -> Predicate {
        let commands = self
            .commands
            .zip(other.commands)
            .map(|(ours, theirs)| [ours, theirs].concat());
        let (mut first, mut second) = (self.test, other.test);
        Predicate {
            test: Box::new(move |sh, context| Ok(first(sh, context)? || second(sh, context)?)),
            commands,
        }
    }

    /// It does not hold.
    ///
    /// ```
    /// # use bash_builtins::completion::Predicate;
    /// let any_operand = Predicate::flag().not();
    /// ```
    #[expect(
        clippy::should_implement_trait,
        reason = "it chains like `and`, with no import"
    )]
    pub fn not(self) -> Predicate {
        let mut test: Test = self.test;
        Predicate {
            test: Box::new(move |sh, context| Ok(!test(sh, context)?)),
            commands: None,
        }
    }
}

impl fmt::Debug for Predicate {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Predicate")
            .field("commands", &self.commands)
            .finish_non_exhaustive()
    }
}
