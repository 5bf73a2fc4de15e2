//! What the library that waits for a key asks all libraries, and what they reply.
//!
//! A message is an assignment to a trigger, and a reply is an element of a shared array.
//! Libraries of later releases rely on both, so words may be added but not changed. A reply
//! that is not understood is ignored.

use crate::api::plugin::names;
use crate::api::var::Var;
use crate::error::Result;
use crate::unsafe_core::shell::Shell;
use crate::unsafe_core::variables::dynamic::Trigger;
use std::ffi::c_short;
use std::ops::Range;
use std::os::fd::RawFd;
use std::time::Duration;

#[derive(Clone, Copy)]
pub(in crate::api::plugin) enum Message {
    /// Reply with what to wait for.
    Wait,
    /// Something that was waited for has happened. Run the handlers that are due.
    Due,
    /// Reply with the decorations of the line.
    Decorate,
    /// A line of a command has been accepted.
    Accepted,
    /// The list of libraries has changed. Take readline's hooks if you are its first.
    TakeOver,
}

impl Message {
    fn suffix(self) -> &'static str {
        match self {
            Message::Wait => "wait",
            Message::Due => "due",
            Message::Decorate => "decorate",
            Message::Accepted => "accepted",
            Message::TakeOver => "take_over",
        }
    }

    /// Has `receive` called when this message is sent.
    pub(in crate::api::plugin) fn listen(self, sh: &Shell, receive: Trigger) -> Result<()> {
        sh.bind_trigger(&names::own(self.suffix()), receive)
    }

    pub(super) fn has_listener(self, sh: &Shell) -> Result<bool> {
        let listens = |library: String| sh.is_trigger(&(library + self.suffix()));
        Ok(libraries(sh)?.into_iter().any(listens))
    }

    /// Sends it to each library, the oldest first, and returns their replies.
    pub(super) fn send(self, sh: &Shell) -> Result<Vec<Reply>> {
        for library in libraries(sh)? {
            let trigger: String = library + self.suffix();
            if sh.is_trigger(&trigger) {
                sh.var(trigger).global().set("")?;
            }
        }
        let Some(replies) = reply_list(sh).get::<Vec<Vec<u8>>>()? else {
            return Ok(Vec::new());
        };
        reply_list(sh).unset()?;
        Ok(replies
            .iter()
            .filter_map(|text| Reply::parse(text))
            .collect())
    }
}

fn library_list(sh: &Shell) -> Var<'_> {
    sh.var(names::shared("at_prompt")).global()
}

fn reply_list(sh: &Shell) -> Var<'_> {
    sh.var(names::shared("replies")).global()
}

/// The prefixes of the libraries that get messages, the oldest first.
pub(super) fn libraries(sh: &Shell) -> Result<Vec<String>> {
    let mut libraries: Vec<String> = library_list(sh).get()?.unwrap_or_default();
    libraries.retain(|library| sh.is_trigger(&format!("{library}{}", Message::TakeOver.suffix())));
    Ok(libraries)
}

pub(super) fn set_libraries(sh: &Shell, libraries: &[String]) -> Result<()> {
    match libraries {
        [] => library_list(sh).unset(),
        _ => library_list(sh).set_list(libraries),
    }
}

#[derive(Debug)]
pub(in crate::api::plugin) enum Reply {
    /// A descriptor, and the events of `poll` to wait for.
    Poll(RawFd, c_short),
    /// The longest time to wait.
    Within(Duration),
    /// Bytes of the line, and the parameters of the SGR sequence for them.
    Style(Range<usize>, String),
    /// The parameters of an SGR sequence, and the text.
    Suggestion(String, Vec<u8>),
    RightPrompt(Vec<u8>),
    ShortPrompt(Vec<u8>),
}

impl Reply {
    pub(in crate::api::plugin) fn send(&self, sh: &Shell) -> Result<()> {
        let (words, text): (String, &[u8]) = match self {
            Reply::Poll(fd, events) => (format!("poll {fd} {events} "), b""),
            Reply::Within(limit) => (format!("within {} ", limit.as_nanos()), b""),
            Reply::Style(Range { start, end }, sgr) => (format!("style {start} {end} {sgr} "), b""),
            Reply::Suggestion(sgr, text) => (format!("suggestion {sgr} "), text),
            Reply::RightPrompt(text) => ("right ".into(), text),
            Reply::ShortPrompt(text) => ("short ".into(), text),
        };
        let reply: Vec<u8> = [words.as_bytes(), text].concat();
        reply_list(sh).append([reply].as_slice())
    }

    /// Each word ends with a space, and the rest is the text.
    fn parse(mut text: &[u8]) -> Option<Reply> {
        let mut word = || -> Option<&str> {
            let end: usize = text.iter().position(|&byte| byte == b' ')?;
            let word: &[u8] = &text[..end];
            text = &text[end + 1..];
            std::str::from_utf8(word).ok()
        };
        Some(match word()? {
            "poll" => Reply::Poll(word()?.parse().ok()?, word()?.parse().ok()?),
            "within" => Reply::Within(Duration::from_nanos(word()?.parse().ok()?)),
            "style" => Reply::Style(word()?.parse().ok()?..word()?.parse().ok()?, word()?.into()),
            "suggestion" => Reply::Suggestion(word()?.into(), text.into()),
            "right" => Reply::RightPrompt(text.into()),
            "short" => Reply::ShortPrompt(text.into()),
            _ => return None,
        })
    }
}
