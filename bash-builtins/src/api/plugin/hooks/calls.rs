//! Finds, removes and inserts the calls of triggers in the text of `PROMPT_COMMAND` and
//! `PS0`. Nothing here touches the shell.
//!
//! Each library removes and inserts the calls of all libraries, by the same rules, so
//! that none undoes the work of another.

use crate::api::plugin::names::{self, PREFIX};
use std::ops::Range;

/// The elements of a variable, with their indices, in order. A scalar is element 0.
pub(super) type Elements = Vec<(i64, Vec<u8>)>;

/// Where a call belongs: at one of the places in `PROMPT_COMMAND`, or in `PS0`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Place {
    /// The form in which the first release of the SDK writes its call. That release
    /// moves its call to the very start, so it stays in front of all others.
    Legacy,
    /// At the start, where `$?` is still that of the user's command.
    First,
    /// After the hooks that change the environment, and before `PS1` is built.
    Middle,
    /// At the end.
    Last,
    /// In `PS0`.
    Ps0,
}

/// The end of a `First` or `Middle` call. The trigger breaks out of the loop, so the
/// body only runs in a shell where the library is not loaded. There it keeps `$?`.
const LOOP_END: &str = "; do (builtin exit $?) && ((1)); done";

/// The suffix of the trigger that keeps the DEBUG trap and `set -x` from seeing a `First` or
/// `Middle` call. A tool with such a trap takes the first command after a prompt for the user's.
pub(super) const QUIET: &str = "quiet";

impl Place {
    /// The suffix of the name of the trigger that is called from this place.
    pub(super) fn suffix(self) -> &'static str {
        match self {
            Place::Legacy | Place::First => "prompt",
            Place::Middle => "middle",
            Place::Last => "last",
            Place::Ps0 => "command",
        }
    }

    /// The text of a call before and after the name of its trigger. `${name:=}` assigns
    /// the empty string to the trigger, and expands to nothing.
    fn text_around_trigger(self, word: &str) -> (&'static str, String) {
        match self {
            Place::Legacy => ("for ", " in prompt; do :; done".into()),
            Place::First | Place::Middle => ("for ", format!(" in {word}{LOOP_END}")),
            // A loop over no words runs no DEBUG trap, but does not keep `$?`.
            Place::Last => ("for _ in ${", ":=}; do :; done".into()),
            Place::Ps0 => ("${", ":=}".into()),
        }
    }
}

/// The shell code that calls one trigger from one place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Call {
    pub(super) place: Place,
    pub(super) trigger: String,
    text: String,
}

impl Call {
    /// This library's call for `place`. A `First` or `Middle` call assigns `generation`
    /// to its trigger, which tells it from older copies of the call.
    pub(super) fn own(place: Place, generation: u32) -> Call {
        let word: String = format!("${{{}:=}}{generation}", names::own(QUIET));
        Call::new(place, names::own(place.suffix()), &word)
    }

    fn new(place: Place, trigger: String, word: &str) -> Call {
        let (open, close) = place.text_around_trigger(word);
        let text: String = format!("{open}{trigger}{close}");
        Call {
            place,
            trigger,
            text,
        }
    }

    /// The name of the [`QUIET`] trigger of the same library.
    pub(super) fn quiet_trigger(&self) -> String {
        let prefix: Option<&str> = self.trigger.strip_suffix(self.place.suffix());
        format!("{}{QUIET}", prefix.unwrap_or_default())
    }

    /// The same call without [`QUIET`], as earlier releases write and recognise it.
    pub(super) fn in_earlier_form(&self) -> Call {
        let expansion: String = format!("${{{}:=}}", self.quiet_trigger());
        Call {
            text: self.text.replace(&expansion, ""),
            ..self.clone()
        }
    }

    /// Whether it is there in either form.
    pub(super) fn is_in(&self, elements: &Elements) -> bool {
        let has = |call: &Call| {
            (elements.iter()).any(|(_, text)| names::find(text, call.text.as_bytes()).is_some())
        };
        has(self) || has(&self.in_earlier_form())
    }

    /// Parses the call whose trigger's name starts at position `at`, and returns it
    /// with its range in `text`. Returns `None` if that name is not part of a call for
    /// one of `places`.
    fn parse(text: &[u8], at: usize, places: &[Place]) -> Option<(Call, Range<usize>)> {
        let trigger: &str = leading(&text[at..], |byte| {
            byte.is_ascii_alphanumeric() || byte == b'_'
        });
        let word: &[u8] = text[at + trigger.len()..]
            .strip_prefix(b" in ")
            .unwrap_or_default();
        // Earlier releases write only the generation.
        let word: &str = leading(word, |byte| {
            byte.is_ascii_alphanumeric() || b"${_:=}".contains(&byte)
        });
        let mut matching = places
            .iter()
            .filter(|place| trigger.ends_with(place.suffix()));
        matching.find_map(|&place| {
            let call: Call = Call::new(place, trigger.into(), word);
            let start: usize = at.checked_sub(call.text.find(PREFIX)?)?;
            let range: Range<usize> = start..start + call.text.len();
            text[start..]
                .starts_with(call.text.as_bytes())
                .then_some((call, range))
        })
    }
}

/// The longest start of `text` whose bytes are all accepted. `accept` must only accept
/// ASCII.
fn leading(text: &[u8], accept: impl Fn(u8) -> bool) -> &str {
    let length: usize = text.iter().take_while(|&&byte| accept(byte)).count();
    std::str::from_utf8(&text[..length]).unwrap_or_default()
}

/// Removes the calls for these places from the elements, and returns them. Of several
/// calls of one trigger, only the first is returned.
pub(super) fn extract(elements: &mut Elements, places: &[Place]) -> Vec<Call> {
    let mut calls: Vec<Call> = Vec::new();
    for (_, text) in elements {
        let mut from: usize = 0;
        while let Some(at) = names::find(&text[from..], PREFIX.as_bytes()).map(|at| from + at) {
            let Some((call, range)) = Call::parse(text, at, places) else {
                from = at + PREFIX.len();
                continue;
            };
            let (head, tail) = (&text[..range.start], &text[range.end..]);
            *text = match call.place {
                Place::Ps0 => [head, tail].concat(),
                _ => splice_code(head, tail),
            };
            // The text on both sides may now form a call that starts earlier.
            from = 0;
            if calls.iter().all(|known| known.trigger != call.trigger) {
                calls.push(call);
            }
        }
    }
    calls
}

/// Joins the code before and after a command that is removed, and drops one separator
/// with the command.
fn splice_code(head: &[u8], tail: &[u8]) -> Vec<u8> {
    let is_blank = |byte: &&u8| matches!(byte, b' ' | b'\t');
    let before: &[u8] = &head[..head.len() - head.iter().rev().take_while(is_blank).count()];
    let after: &[u8] = &tail[tail.iter().take_while(is_blank).count()..];
    match (before, after) {
        ([], []) => Vec::new(),
        // `;;` and `;&` end a branch of `case`, and must stay whole.
        (_, [b';', b';' | b'&', ..]) => [head, b":", tail].concat(),
        ([] | [.., b';' | b'\n'], [b';' | b'\n', rest @ ..]) => [head, rest].concat(),
        ([rest @ .., b';' | b'\n'], []) => rest.to_vec(),
        // The command is part of a larger one, as in `a && call`, so `:` takes its
        // place.
        _ => [head, b":", tail].concat(),
    }
}

/// Where the `Middle` and `Last` calls go. With `None`, they are left out.
#[derive(Clone, Copy, Default)]
pub(super) struct Layout {
    /// The element's position in the list (not its index), and a byte offset in its
    /// text.
    pub(super) middle: Option<(usize, usize)>,
    /// The index of the element to append to. The element is created if it is missing.
    pub(super) last: Option<i64>,
}

/// Inserts the calls, each on a line of its own, except in `PS0`. `Middle` and `Last`
/// calls go where `layout` says, and all others at the start of element 0.
pub(super) fn insert(elements: &mut Elements, calls: &[Call], layout: Layout) {
    let lines = |places: &[Place]| -> Vec<&[u8]> {
        let at = |&place: &Place| calls.iter().filter(move |call| call.place == place);
        places
            .iter()
            .flat_map(at)
            .map(|call| call.text.as_bytes())
            .collect()
    };
    let join = |mut parts: Vec<&[u8]>| -> Vec<u8> {
        parts.retain(|part| !part.is_empty());
        parts.join(&b'\n')
    };
    if let Some((element, at)) = layout.middle {
        let text: &mut Vec<u8> = &mut elements[element].1;
        let calls = lines(&[Place::Middle]).into_iter();
        let calls = calls.map(|call| {
            if at < text.len() {
                [call, b"\n"]
            } else {
                [b"\n", call]
            }
        });
        let calls: Vec<u8> = calls.flatten().flatten().copied().collect();
        text.splice(at..at, calls);
    }
    if let Some(index) = layout.last {
        let text: &mut Vec<u8> = element(elements, index);
        *text = join([vec![&text[..]], lines(&[Place::Last])].concat());
    }
    let text: &mut Vec<u8> = element(elements, 0);
    let code: Vec<u8> = join([lines(&[Place::Legacy, Place::First]), vec![&text[..]]].concat());
    *text = [lines(&[Place::Ps0]).concat(), code].concat();
}

/// The text of the element with this index, which is added if it is missing.
fn element(elements: &mut Elements, index: i64) -> &mut Vec<u8> {
    let position: usize = elements.partition_point(|element| element.0 < index);
    if elements
        .get(position)
        .is_none_or(|element| element.0 != index)
    {
        elements.insert(position, (index, Vec::new()));
    }
    &mut elements[position].1
}

/// One command in an element of `PROMPT_COMMAND`.
pub(super) struct Command<'a> {
    /// Its byte offset in the element.
    pub(super) start: usize,
    pub(super) code: &'a [u8],
    /// Its first word, as far as that consists of plain characters.
    pub(super) name: &'a str,
}

/// Splits `code` into commands, before each of which it is safe to insert a call.
///
/// Only simple commands of plain words (letters, digits and `_-+./:`) are understood.
/// From the first command that has anything else, all the rest counts as one command.
pub(super) fn split_commands(code: &[u8]) -> Vec<Command<'_>> {
    const COMPOUND_KEYWORDS: [&str; 8] = [
        "case", "coproc", "for", "function", "if", "select", "until", "while",
    ];
    let mut commands: Vec<Command<'_>> = Vec::new();
    let mut start: usize = 0;
    while start < code.len() {
        let rest: &[u8] = &code[start..];
        let words: &str = leading(rest, |byte| {
            byte.is_ascii_alphanumeric() || b"_-+./: \t".contains(&byte)
        });
        let name: &str = words.split_whitespace().next().unwrap_or_default();
        let is_plain: bool = !COMPOUND_KEYWORDS.contains(&name)
            && matches!(rest.get(words.len()), None | Some(b';' | b'\n'));
        let code: &[u8] = if is_plain { words.as_bytes() } else { rest };
        if !code.trim_ascii().is_empty() {
            commands.push(Command { start, code, name });
        }
        start += code.len() + 1;
    }
    commands
}

#[cfg(test)]
mod tests;
