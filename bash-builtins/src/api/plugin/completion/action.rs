//! Where candidates come from.

use super::context::Context;
use crate::api::handler::Handler;
use crate::api::var::{ToValue, to_words};
use crate::error::Result;
use crate::unsafe_core::boundary::thread::Shell;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::{fmt, fs};

/// A whole word, without quotes.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Candidate {
    pub(super) text: Vec<u8>,
    /// How much of the start a listing leaves out: the folder of a path.
    pub(super) unlisted: usize,
}

impl Candidate {
    pub(super) fn word(text: impl Into<Vec<u8>>) -> Candidate {
        Candidate {
            text: text.into(),
            unlisted: 0,
        }
    }
}

type Source = Box<dyn FnMut(&Shell, &Context) -> Result<Vec<Candidate>>>;

/// The candidates of a rule. Those that do not continue the current word are
/// dropped, and no space is put after one that ends in `/` or `=`.
///
/// ```
/// let verbs = bash_builtins::completion::Action::words(["start", "stop"]);
/// ```
#[must_use]
pub struct Action(pub(super) Source);

impl Action {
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
        Action(Box::new(move |sh, context| {
            Ok(to_words(sh, list.handle(sh, (context,))?)?
                .into_iter()
                .map(Candidate::word)
                .collect())
        }))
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
        Action(Box::new(move |_, _| Ok(words.clone())))
    }

    /// Files and folders.
    ///
    /// ```
    /// # use bash_builtins::completion::{Action, Predicate, Rule};
    /// let rule = Rule::new(Predicate::previous("-f"), Action::files());
    /// ```
    pub fn files() -> Action {
        Action(Box::new(|sh, context| {
            paths(sh, context.current().as_bytes(), true)
        }))
    }

    /// Folders.
    ///
    /// ```
    /// # use bash_builtins::completion::{Action, Predicate, Rule};
    /// let rule = Rule::new(Predicate::command("mkcd"), Action::directories());
    /// ```
    pub fn directories() -> Action {
        Action(Box::new(|sh, context| {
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
        Action(Box::new(|sh, context| {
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
        Action(Box::new(|sh, _| {
            Ok(sh.var_names("")?.into_iter().map(Candidate::word).collect())
        }))
    }
}

impl fmt::Debug for Action {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Action").finish_non_exhaustive()
    }
}

pub(super) fn paths(sh: &Shell, typed: &[u8], files_too: bool) -> Result<Vec<Candidate>> {
    let unlisted: usize = typed
        .iter()
        .rposition(|&byte| byte == b'/')
        .map_or(0, |slash| slash + 1);
    let (folder, start) = typed.split_at(unlisted);
    let (base, relative): (PathBuf, &[u8]) = match folder.strip_prefix(b"~/") {
        Some(relative) => (sh.var("HOME").get()?.unwrap_or_default(), relative),
        None => (".".into(), folder),
    };
    // A folder that cannot be read has nothing to offer.
    let entries = fs::read_dir(base.join(Path::new(OsStr::from_bytes(relative))))
        .into_iter()
        .flatten();
    let candidates = entries.flatten().filter_map(|entry| {
        let name = entry.file_name();
        let name: &[u8] = name.as_bytes();
        if !name.starts_with(start) || (start.is_empty() && name.starts_with(b".")) {
            return None;
        }
        let end: &[u8] = if entry.path().is_dir() {
            b"/"
        } else {
            files_too.then_some(b"")?
        };
        Some(Candidate {
            text: [folder, name, end].concat(),
            unlisted,
        })
    });
    Ok(candidates.collect())
}

pub(super) fn commands(sh: &Shell, typed: &[u8]) -> Result<Vec<Candidate>> {
    if typed.contains(&b'/') {
        return paths(sh, typed, true);
    }
    // `compgen` could expand a pattern, so it is only shown a plain start.
    let plain: usize = typed
        .iter()
        .take_while(|byte| byte.is_ascii_alphanumeric())
        .count();
    let listing: Vec<u8> = sh
        .consult("compgen", &[b"-c", b"--", &typed[..plain]])?
        .stdout;
    Ok(listed(&listing).map(Candidate::word).collect())
}

/// The candidates that `compgen` or a completion program has printed.
pub(super) fn listed(listing: &[u8]) -> impl Iterator<Item = &[u8]> {
    let lines = listing.split(|&byte| byte == b'\n');
    lines.filter(|line| !line.is_empty())
}
