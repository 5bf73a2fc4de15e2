//! Keeps the rules, and answers bash with them.

use super::action::{Action, Candidate};
use super::context::Context;
use super::predicate::Predicate;
use super::spec::Target;
use super::words::{self, Split};
use crate::boundary::thread::Shell;
use crate::error::{ErrorKind, Result};
use crate::plugin::names;
use crate::plugin::registered::{Registry, shown};
use crate::status::Status;
use std::os::unix::ffi::OsStrExt;

/// `COMP_TYPE` when the candidates are only listed.
const LISTING: u8 = b'?';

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
    predicate: Predicate,
    action: Action,
}

impl Rule {
    /// Offers what `action` gives whenever `predicate` holds.
    ///
    /// ```
    /// # use bash_builtins::completion::{Action, Predicate, Rule};
    /// let when = Predicate::command("service").and(Predicate::operand(1));
    /// let rule = Rule::new(when, Action::words(["start", "stop"]));
    /// ```
    #[inline]
    pub fn new(predicate: Predicate, action: Action) -> Rule {
        Rule { predicate, action }
    }
}

/// The commands that a rule is installed for; `None` stands for the default.
type Targets = Vec<Option<String>>;

static RULES: Registry<Targets, Rule> = Registry::new();

impl Shell {
    /// Adds a rule. The completions that it replaces come back at unload.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use bash_builtins::completion::{Action, Predicate, Rule};
    ///
    /// sh.add_completion(Rule::new(Predicate::command("mkcd"), Action::directories()))?;
    /// assert!(sh.capture("complete -p mkcd")?.status.is_success());
    /// # Ok(()) }
    /// ```
    #[inline]
    pub fn add_completion(&self, rule: Rule) -> Result<()> {
        let targets: Targets = match &rule.predicate.commands {
            Some(commands) => commands.iter().cloned().map(Some).collect(),
            None => vec![None],
        };
        let is_plain = |name: &str| {
            !name.is_empty()
                && !name.starts_with('-')
                && !name.contains(|c: char| c.is_whitespace() || "/'\"\\\0".contains(c))
        };
        if let Some(name) = targets.iter().flatten().find(|name| !is_plain(name)) {
            return Err(
                ErrorKind::InvalidName.error(format_args!("`{name}': invalid command name"))
            );
        }

        // The trigger and the function that bash insists on share a name.
        let name: String = names::own("complete");
        self.bind_trigger(&name, on_tab)?;
        self.eval(format!("{name}() {{ {}; }}", names::call(&name, "tab")))?;
        let commands: Vec<&str> = targets
            .iter()
            .map(|name| name.as_deref().unwrap_or("any command"))
            .collect();
        RULES.add(
            self,
            targets.clone(),
            format!("completion for {}", commands.join(", ")),
            rule,
            remove,
        );
        targets
            .iter()
            .try_for_each(|target| Target(target.as_deref()).install(self, &name))
    }
}

#[inline]
fn remove(sh: &Shell, targets: &Targets) -> Result<()> {
    for target in targets {
        if !RULES.has(sh, |others| others.contains(target)) {
            Target(target.as_deref()).uninstall(sh)?;
        }
    }
    if RULES.has(sh, |_| true) {
        return Ok(());
    }
    sh.configure("unset", &[b"-f", names::own("complete").as_bytes()])
}

#[inline]
fn on_tab(sh: &Shell, word: &[u8]) {
    if !word.is_empty() {
        let status: Option<Status> = shown(sh, complete(sh));
        sh.leave_trigger_loop(status.or(Some(Status::FAILURE)));
    }
}

#[inline]
fn complete(sh: &Shell) -> Result<Status> {
    let line: Vec<u8> = sh.expand("${COMP_LINE:0:COMP_POINT}")?;
    let Split {
        words,
        is_redirection,
        expands,
        ..
    } = words::split(&line);
    let context: Context = Context::new(words);
    // The command, the text that readline will replace, and the previous word.
    let arguments: Vec<Vec<u8>> = sh.positional()?;

    let mut candidates: Option<Vec<Candidate>> = None;
    for rule in RULES.matching(sh, |_| !is_redirection) {
        let offered = rule.run(|Rule { predicate, action }| {
            (predicate.test)(sh, &context)?
                .then(|| action.0(sh, &context))
                .transpose()
        });
        if let Some(Some(Some(offered))) = shown(sh, offered) {
            candidates.get_or_insert_default().extend(offered);
        }
    }
    let Some(mut candidates) = candidates else {
        return fall_back(sh, &context, &arguments);
    };
    candidates.retain(|candidate| candidate.text.starts_with(context.current().as_bytes()));
    if candidates.is_empty() && expands {
        return leave_to_bash(sh);
    }
    candidates.sort_unstable();
    candidates.dedup();
    reply(
        sh,
        &candidates,
        &line,
        arguments.get(1).map_or(&[], Vec::as_slice),
    )?;
    Ok(Status::SUCCESS)
}

#[inline]
fn reply(sh: &Shell, candidates: &[Candidate], line: &[u8], replaced: &[u8]) -> Result<()> {
    if sh.var("COMP_TYPE").get()? == Some(LISTING) {
        return sh
            .var("COMPREPLY")
            .set_list(candidates.iter().map(|found| &found.text[found.unlisted..]));
    }
    // Readline replaces only what follows a `=`, a `:` or an open quote.
    let Split { words, quote, .. } = words::split(line.strip_suffix(replaced).unwrap_or(line));
    let kept: usize = words.last().map_or(0, Vec::len);
    let home: &[u8] = if quote.is_none() && replaced.starts_with(b"~/") {
        b"~/"
    } else {
        b""
    };
    let continues = |candidate: &Candidate| matches!(candidate.text.last(), Some(b'/' | b'='));

    let mut replies: Vec<Vec<u8>> = Vec::new();
    for candidate in candidates {
        let rest: &[u8] = candidate.text.get(kept + home.len()..).unwrap_or_default();
        replies.push([home, &words::escape(rest, quote)].concat());
    }
    // Readline closes the quote, unless the text ends in that character.
    if let ([only], Some(quote)) = (&mut replies[..], quote)
        && only.last() == Some(&quote)
    {
        only.push(quote);
    }
    if candidates.iter().any(continues) {
        sh.configure("compopt", &[b"-o", b"nospace"])?;
    }
    sh.var("COMPREPLY").set(replies)
}

/// Lets the completion that ours has replaced do its work, or else bash's default.
#[inline]
fn fall_back(sh: &Shell, context: &Context, arguments: &[Vec<u8>]) -> Result<Status> {
    let command = context.command().to_string_lossy();
    let previous: Vec<Vec<u8>> = match Target(Some(&command)).previous(sh)? {
        Some(previous) => previous,
        None => Target(None).previous(sh)?.unwrap_or_default(),
    };
    let values_of = |option: &'static [u8]| {
        previous
            .windows(2)
            .filter(move |pair| pair[0] == option)
            .map(|pair| pair[1].as_slice())
    };
    let function = values_of(b"-F").next().map(String::from_utf8_lossy);
    let Some(function) = function.filter(|function| sh.has_function(function)) else {
        return leave_to_bash(sh);
    };
    values_of(b"-o").try_for_each(|option| sh.configure("compopt", &[b"-o", option]))?;
    // Its status matters: 124 makes bash start over, as a lazy loader wants.
    sh.call(&function, arguments)
}

#[inline]
fn leave_to_bash(sh: &Shell) -> Result<Status> {
    sh.configure("compopt", &[b"-o", b"bashdefault", b"-o", b"default"])?;
    Ok(Status::SUCCESS)
}
