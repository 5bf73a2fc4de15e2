//! `Action`: the half of a rule that produces candidates.

use super::candidate::{Candidate, Matching};
use super::context::Context;
use crate::api::handler::Handler;
use crate::api::var::{ToValue, to_words};
use crate::error::Result;
use crate::unsafe_core::shell::Shell;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::{fmt, fs};

pub(super) type Source = Box<dyn FnMut(&Shell, &Context) -> Result<Vec<Candidate>>>;

/// The candidates of a rule. Those that do not continue the current word are
/// dropped, and no space is put after one that ends in `/` or `=`.
///
/// ```
/// let verbs = bash_builtins::completion::Action::words(["start", "stop"]);
/// ```
#[must_use]
pub struct Action {
    source: Source,
    pub(super) keeps_order: bool,
    matches_itself: bool,
    omits_space: bool,
}

impl Action {
    pub(super) fn from_source(source: Source) -> Action {
        Action {
            source,
            keeps_order: false,
            matches_itself: false,
            omits_space: false,
        }
    }

    /// The candidates that fit the current word.
    pub(super) fn run(
        &mut self,
        sh: &Shell,
        context: &Context,
        matching: Matching,
    ) -> Result<Vec<Candidate>> {
        let mut candidates: Vec<Candidate> = (self.source)(sh, context)?;
        let typed: &[u8] = context.current().as_bytes();
        candidates.retain(|found| self.matches_itself || matching.is_prefix(typed, &found.text));
        candidates
            .iter_mut()
            .for_each(|found| found.omits_space |= self.omits_space);
        Ok(candidates)
    }

    /// Candidates of your own, as plain text.
    ///
    /// ```
    /// use bash_builtins::State;
    /// use bash_builtins::completion::{Action, Context};
    ///
    /// struct Hosts(Vec<String>);
    ///
    /// let hosts = Action::new(|hosts: State<Hosts>, _: &Context| hosts.0.clone());
    /// ```
    pub fn new<Params, T: ToValue>(
        mut list: impl for<'c> Handler<(&'c Context,), Params, Vec<T>>,
    ) -> Action {
        Action::from_source(Box::new(move |sh, context| {
            Ok(to_words(sh, list.handle(sh, (context,))?)?
                .into_iter()
                .map(Candidate::word)
                .collect())
        }))
    }

    /// Candidates of your own, which may have descriptions.
    ///
    /// ```
    /// use bash_builtins::completion::{Action, Candidate, Context};
    ///
    /// let verbs = Action::candidates(|_: &Context| {
    ///     vec![
    ///         Candidate::new("start").description("Start the service"),
    ///         Candidate::new("status").description("Say whether it runs"),
    ///     ]
    /// });
    /// ```
    pub fn candidates<Params>(
        mut list: impl for<'c> Handler<(&'c Context,), Params, Vec<Candidate>>,
    ) -> Action {
        Action::from_source(Box::new(move |sh, context| list.handle(sh, (context,))))
    }

    /// Fixed words.
    ///
    /// ```
    /// let colours = bash_builtins::completion::Action::words(["red", "light blue"]);
    /// ```
    pub fn words<W: Into<String>>(words: impl IntoIterator<Item = W>) -> Action {
        let words: Vec<Candidate> = words
            .into_iter()
            .map(|word| Candidate::word(word.into()))
            .collect();
        Action::from_source(Box::new(move |_, _| Ok(words.clone())))
    }

    /// Files and directories.
    ///
    /// ```
    /// # use bash_builtins::completion::{Action, Predicate, Rule};
    /// let rule = Rule::new(Predicate::previous("-f"), Action::files());
    /// ```
    pub fn files() -> Action {
        Action::from_source(Box::new(|sh, context| {
            paths(sh, context.current().as_bytes(), true)
        }))
    }

    /// Directories.
    ///
    /// ```
    /// # use bash_builtins::completion::{Action, Predicate, Rule};
    /// let rule = Rule::new(Predicate::command("mkcd"), Action::directories());
    /// ```
    pub fn directories() -> Action {
        Action::from_source(Box::new(|sh, context| {
            paths(sh, context.current().as_bytes(), false)
        }))
    }

    /// Programs, builtins, functions, aliases and reserved words.
    ///
    /// ```
    /// # use bash_builtins::completion::{Action, Predicate, Rule};
    /// let rule = Rule::new(Predicate::command("retry"), Action::commands());
    /// ```
    pub fn commands() -> Action {
        Action::from_source(Box::new(|sh, context| {
            commands(sh, context.current().as_bytes())
        }))
    }

    /// The names of shell functions.
    ///
    /// ```
    /// # use bash_builtins::completion::{Action, Predicate, Rule};
    /// let rule = Rule::new(Predicate::previous("-C"), Action::functions());
    /// ```
    pub fn functions() -> Action {
        Action::new(|sh: &Shell, _: &Context| sh.function_names())
    }

    /// The names of variables, without `$`.
    ///
    /// ```
    /// # use bash_builtins::completion::{Action, Predicate, Rule};
    /// let rule = Rule::new(Predicate::previous("-v"), Action::variables());
    /// ```
    pub fn variables() -> Action {
        Action::from_source(Box::new(|sh, _| variables(sh)))
    }

    /// Lists the candidates in the order in which they are given, instead of sorted,
    /// and before those of other rules.
    ///
    /// ```
    /// let sizes = bash_builtins::completion::Action::words(["small", "medium", "large"]).keep_order();
    /// ```
    pub fn keep_order(self) -> Action {
        Action {
            keeps_order: true,
            ..self
        }
    }

    /// Offers all its candidates, whether or not they continue the current word. A
    /// lone one replaces the word; several leave it as it is typed.
    ///
    /// Readline cannot replace what stands before a `=` or `:` in the word, so a
    /// candidate must still start with that.
    ///
    /// ```
    /// use bash_builtins::completion::{Action, Context};
    ///
    /// let hosts = Action::new(|context: &Context| {
    ///     let typed = context.current().to_string_lossy();
    ///     let all = ["eu-web", "us-web", "us-mail"].into_iter();
    ///     all.filter(|host| host.contains(&*typed)).collect::<Vec<_>>()
    /// })
    /// .own_matching();
    /// ```
    pub fn own_matching(self) -> Action {
        Action {
            matches_itself: true,
            ..self
        }
    }

    /// Puts no space after a candidate.
    ///
    /// ```
    /// let users = bash_builtins::completion::Action::words(["root@", "deploy@"]).no_space();
    /// ```
    pub fn no_space(self) -> Action {
        Action {
            omits_space: true,
            ..self
        }
    }
}

impl fmt::Debug for Action {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Action").finish_non_exhaustive()
    }
}

/// The directories, and with `files_too` the files, whose paths start with `typed`.
pub(super) fn paths(sh: &Shell, typed: &[u8], files_too: bool) -> Result<Vec<Candidate>> {
    let hidden_prefix_len: usize = typed
        .iter()
        .rposition(|&byte| byte == b'/')
        .map_or(0, |slash| slash + 1);
    let (directory, start) = typed.split_at(hidden_prefix_len);
    let (base, relative): (PathBuf, &[u8]) = match directory.strip_prefix(b"~/") {
        Some(relative) => (sh.var("HOME").get()?.unwrap_or_default(), relative),
        None => (".".into(), directory),
    };
    // A directory that cannot be read gives no candidates.
    let entries = fs::read_dir(base.join(Path::new(OsStr::from_bytes(relative))))
        .into_iter()
        .flatten();
    let matching: Matching = Matching::current(sh);
    let candidates = entries.flatten().filter_map(|entry| {
        let name = entry.file_name();
        let name: &[u8] = name.as_bytes();
        if !matching.is_prefix(start, name) || (start.is_empty() && name.starts_with(b".")) {
            return None;
        }
        let end: &[u8] = if entry.path().is_dir() {
            b"/"
        } else {
            files_too.then_some(b"")?
        };
        Some(Candidate {
            hidden_prefix_len,
            ..Candidate::word([directory, name, end].concat())
        })
    });
    Ok(candidates.collect())
}

pub(super) fn commands(sh: &Shell, typed: &[u8]) -> Result<Vec<Candidate>> {
    if typed.contains(&b'/') {
        return paths(sh, typed, true);
    }
    // `compgen` could expand a pattern, so it only gets the letters and digits at the
    // start of the word. If readline ignores case, it gets nothing, because it compares
    // some names by case whatever the setting.
    let is_exact: bool = Matching::current(sh).is_exact();
    let plain: usize = typed
        .iter()
        .take_while(|byte| is_exact && byte.is_ascii_alphanumeric())
        .count();
    let listing: Vec<u8> = sh
        .consult("compgen", &[b"-c", b"--", &typed[..plain]])?
        .stdout;
    Ok(nonempty_lines(&listing).map(Candidate::word).collect())
}

/// The candidates that `compgen` or a completion program has printed.
pub(super) fn variables(sh: &Shell) -> Result<Vec<Candidate>> {
    Ok(sh.var_names("")?.into_iter().map(Candidate::word).collect())
}

pub(super) fn nonempty_lines(listing: &[u8]) -> impl Iterator<Item = &[u8]> {
    let lines = listing.split(|&byte| byte == b'\n');
    lines.filter(|line| !line.is_empty())
}
