//! `Candidate`, a word that completion offers, and the comparison of such words with
//! what has been typed.

use crate::unsafe_core::shell::Shell;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

/// A whole word, without quotes, for [`Action::candidates`](super::Action::candidates).
///
/// ```
/// use bash_builtins::completion::Candidate;
///
/// let start = Candidate::new("start").description("Start the service");
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Candidate {
    pub(super) text: Vec<u8>,
    /// One line of text. It is empty if there is no description.
    pub(super) description: String,
    /// How many bytes at the start of `text` a listing leaves out, such as the
    /// directory of a path. They are always bytes that the user has typed.
    pub(super) hidden_prefix_len: usize,
    /// Whether the user will go on typing this word, so that no space is put after it.
    pub(super) omits_space: bool,
}

impl Candidate {
    /// Plain text: it is quoted as it is inserted.
    ///
    /// ```
    /// let file = bash_builtins::completion::Candidate::new("my notes.txt");
    /// ```
    pub fn new(text: impl AsRef<OsStr>) -> Candidate {
        Candidate::word(text.as_ref().as_bytes())
    }

    pub(super) fn word(text: impl Into<Vec<u8>>) -> Candidate {
        let text: Vec<u8> = text.into();
        Candidate {
            omits_space: matches!(text.last(), Some(b'/' | b'=')),
            text,
            description: String::new(),
            hidden_prefix_len: 0,
        }
    }

    /// Adds a text that the list shows beside it, and that is never inserted. Its
    /// first paragraph is put on one line, and cut to the width of the terminal.
    ///
    /// ```
    /// # use bash_builtins::completion::Candidate;
    /// let force = Candidate::new("--force").description("Do not ask");
    /// ```
    pub fn description(mut self, text: impl AsRef<str>) -> Candidate {
        let paragraph = text
            .as_ref()
            .trim()
            .lines()
            .take_while(|line| !line.trim().is_empty());
        let words: Vec<&str> = paragraph.flat_map(str::split_whitespace).collect();
        self.description = words.join(" ").replace(char::is_control, "?");
        self
    }
}

/// Which characters count as the same, by readline's settings.
#[derive(Clone, Copy)]
pub(super) struct Matching {
    ignores_case: bool,
    equates_dashes: bool,
}

impl Matching {
    pub(super) fn current(sh: &Shell) -> Matching {
        let ignores_case: bool = sh.is_readline_setting_on(c"completion-ignore-case");
        Matching {
            ignores_case,
            equates_dashes: ignores_case && sh.is_readline_setting_on(c"completion-map-case"),
        }
    }

    /// The comparison that readline uses among candidates, where `completion-map-case`
    /// does not count.
    pub(super) fn between_candidates(self) -> Matching {
        Matching {
            equates_dashes: false,
            ..self
        }
    }

    pub(super) fn is_exact(self) -> bool {
        !self.ignores_case
    }

    /// Each character of `text` in the form in which it is compared, with its length in
    /// bytes. A byte that is not UTF-8 stands for itself.
    fn folded(self, text: &[u8]) -> impl Iterator<Item = (Result<char, u8>, usize)> {
        let fold = move |c: char| match c {
            '_' if self.equates_dashes => '-',
            _ if self.ignores_case => c.to_lowercase().next().unwrap_or(c),
            _ => c,
        };
        text.utf8_chunks().flat_map(move |chunk| {
            let characters = chunk
                .valid()
                .chars()
                .map(move |c| (Ok(fold(c)), c.len_utf8()));
            characters.chain(chunk.invalid().iter().map(|&byte| (Err(byte), 1)))
        })
    }

    /// The longest start of `text` that matches the start of `other`.
    pub(super) fn common_prefix<'a>(self, text: &'a [u8], other: &[u8]) -> &'a [u8] {
        let pairs = self.folded(text).zip(self.folded(other));
        &text[..pairs
            .take_while(|(a, b)| a.0 == b.0)
            .map(|(a, _)| a.1)
            .sum()]
    }

    /// Whether `text` starts with `typed`, by this comparison.
    pub(super) fn is_prefix(self, typed: &[u8], text: &[u8]) -> bool {
        text.starts_with(typed) || self.common_prefix(typed, text).len() == typed.len()
    }
}
