//! Keeps the rules, and answers bash with them.

use super::action::{Action, Candidate};
use super::context::Context;
use super::fallback::{fall_back, leave_to_bash};
use super::predicate::Predicate;
use super::spec::{self, Target};
use super::words::{self, Split};
use crate::api::plugin::names;
use crate::api::plugin::registered::{Installed, Registry, shown};
use crate::error::{ErrorKind, Result};
use crate::status::Status;
use crate::unsafe_core::boundary::thread::Shell;
use std::os::unix::ffi::OsStrExt;

/// `COMP_TYPE` when the candidates are only listed.
const LISTING: u8 = b'?';
/// When whole candidates are inserted, in turn or all at once.
const WHOLE: [u8; 2] = *b"%*";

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

        let commands: Vec<&str> = targets
            .iter()
            .map(|name| name.as_deref().unwrap_or("any command"))
            .collect();
        let label: String = format!("completion for {}", commands.join(", "));
        RULES.add(self, targets.clone(), label, rule);
        targets.renew(self)
    }
}

impl Installed for Targets {
    fn renew(&self, sh: &Shell) -> Result<()> {
        let name: String = spec::function();
        sh.bind_trigger(&name, on_tab)?;
        sh.eval(format!("{name}() {{ {}; }}", names::call(&name, "tab")))?;
        self.iter()
            .try_for_each(|target| Target(target.as_deref()).install(sh))
    }

    fn uninstall(&self, sh: &Shell) -> Result<()> {
        for target in self {
            if !RULES.has(sh, |others| others.contains(target)) {
                Target(target.as_deref()).uninstall(sh)?;
            }
        }
        if RULES.has(sh, |_| true) {
            return Ok(());
        }
        sh.configure("unset", &[b"-f", spec::function().as_bytes()])
    }
}

fn on_tab(sh: &Shell, word: &[u8]) {
    if !word.is_empty() {
        let status: Option<Status> = sh.outside_loops(|| shown(sh, complete(sh)));
        sh.leave_trigger_loop(status.or(Some(Status::FAILURE)));
    }
}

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

fn reply(sh: &Shell, candidates: &[Candidate], line: &[u8], replaced: &[u8]) -> Result<()> {
    let kind: u8 = sh.var("COMP_TYPE").get()?.unwrap_or(b'\t');
    if kind == LISTING {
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

    let written = |text: &[u8]| -> Vec<u8> {
        let rest: &[u8] = text.get(kept + home.len()..).unwrap_or_default();
        [home, &words::escape(rest, quote)].concat()
    };
    let mut replies: Vec<Vec<u8>> = candidates
        .iter()
        .map(|found| written(&found.text))
        .collect();
    // Readline inserts what the replies share, which must not be half an escape.
    if let [first, .., last] = candidates
        && !WHOLE.contains(&kind)
    {
        let pairs = first.text.iter().zip(&last.text);
        let shared: Vec<u8> = written(&first.text[..pairs.take_while(|(a, b)| a == b).count()]);
        let next = |reply: &Vec<u8>| reply.get(shared.len()).copied();
        if replies.iter().all(|reply| next(reply) == next(&replies[0])) {
            replies.push(shared);
        }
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
