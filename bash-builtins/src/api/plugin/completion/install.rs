//! Adds rules, and keeps our compspec installed for their commands.
//!
//! When bash-completion loads the file for one command, that file may replace the
//! compspecs of several others, and aliases come and go. So before each completion, our
//! compspec is installed again for the names on the line.

use super::aliases::{self, base_name};
use super::compspec::{self, Target};
use super::function::on_complete;
use super::rule::{RULES, Rule, Targets, has_rules};
use crate::api::plugin::names;
use crate::api::plugin::registry::ok_or_report;
use crate::error::{ErrorKind, Result};
use crate::unsafe_core::bash::tables;
use crate::unsafe_core::shell::Shell;

/// The suffix of the trigger that is assigned the line before each completion. It is
/// assigned an empty word when a library has removed its last rule, so that another
/// library can take over readline's hook.
const BEFORE_TAB: &str = "tab";

/// Whether `name` can be a command's name here: it is not empty, does not look like an
/// option, and has no white space, quote, backslash or NUL.
fn is_plain(name: &str) -> bool {
    !name.is_empty()
        && !name.starts_with('-')
        && !name.contains(|c: char| c.is_whitespace() || "'\"\\\0".contains(c))
}

impl Shell {
    /// Adds a rule. The completions that it replaces come back at unload. In a bash that
    /// was built without completion, it only checks the rule.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use bash_builtins::completion::{Action, Predicate, Rule};
    ///
    /// sh.add_completion(Rule::new(Predicate::command("mkcd"), Action::directories()))?;
    /// assert!(sh.capture("complete -p mkcd")?.status.is_success());
    /// # Ok(()) }
    /// ```
    pub fn add_completion(&self, rule: Rule) -> Result<()> {
        let commands: Vec<Option<String>> = match &rule.predicate.commands {
            Some(commands) => commands.iter().cloned().map(Some).collect(),
            None => vec![None],
        };
        if let Some(name) = commands
            .iter()
            .flatten()
            .find(|name| !is_plain(name) || name.contains('/'))
        {
            return Err(
                ErrorKind::InvalidName.error(format_args!("`{name}': invalid command name"))
            );
        }

        if !tables::has_builtin(self, c"complete") {
            return Ok(());
        }

        let names: Vec<&str> = commands
            .iter()
            .map(|name| name.as_deref().unwrap_or("any command"))
            .collect();
        let label: String = format!("completion for {}", names.join(", "));
        RULES.add(
            self,
            Targets {
                commands: commands.clone(),
                install,
                uninstall,
            },
            label,
            rule,
        );
        install(self, &commands)
    }
}

fn install(sh: &Shell, commands: &[Option<String>]) -> Result<()> {
    let name: String = compspec::function_name();
    sh.bind_trigger(&name, on_complete)?;
    sh.eval(format!(
        "{name}() {{ {}; }}",
        names::trigger_call(&name, "tab")
    ))?;
    if sh.is_interactive() {
        sh.bind_trigger(&names::own(BEFORE_TAB), before_tab)?;
        hook_into_readline(sh);
    }
    commands
        .iter()
        .try_for_each(|command| Target(command.as_deref()).install(sh))
}

fn uninstall(sh: &Shell) -> Result<()> {
    let is_last: bool = !RULES.has(sh, |_| true);
    if is_last {
        sh.release_tab();
    }
    for command in compspec::installed(sh) {
        if !RULES.has(sh, |targets| targets.commands.contains(&command)) {
            Target(command.as_deref()).uninstall(sh)?;
        }
    }
    if is_last {
        sh.configure("unset", &[b"-f", compspec::function_name().as_bytes()])?;
        names::assign_to_all_triggers(sh, BEFORE_TAB, b"")?;
    }
    Ok(())
}

/// Sets readline's hook that runs before each completion, unless some library has set
/// it. The hook passes the line to the [`BEFORE_TAB`] trigger of each library.
fn hook_into_readline(sh: &Shell) {
    sh.intercept_tab(|sh| {
        _ = ok_or_report(
            sh,
            names::assign_to_all_triggers(sh, BEFORE_TAB, &sh.edited_line()),
        )
    });
}

fn before_tab(sh: &Shell, line: &[u8]) {
    if RULES.has(sh, |_| true) {
        hook_into_readline(sh);
        if !line.is_empty() {
            ok_or_report(
                sh,
                reinstall_if_replaced(sh, &String::from_utf8_lossy(line)),
            );
        }
    }
}

/// Installs our compspec again for each word of `line` that has rules, and for each
/// alias of such a command.
fn reinstall_if_replaced(sh: &Shell, line: &str) -> Result<()> {
    if RULES.has(sh, |targets| targets.commands.contains(&None)) {
        Target(None).reinstall_if_replaced(sh)?;
    }
    let mut words: Vec<&str> = line
        .split(|c: char| c.is_whitespace() || ";|&(`".contains(c))
        .collect();
    words.sort_unstable();
    words.dedup();
    for word in words.into_iter().filter(|word| is_plain(word)) {
        let name: &str = base_name(word);
        if has_rules(sh, name) {
            Target(Some(name)).reinstall_if_replaced(sh)?;
            // Bash-completion also defines a compspec for the whole path of a command.
            if word != name {
                Target(Some(word)).reinstall_if_replaced(sh)?;
            }
        } else if aliases::expand(sh, word.as_bytes(), |name| has_rules(sh, name)).is_some() {
            Target(Some(word)).install_if_missing(sh)?;
        }
    }
    Ok(())
}
