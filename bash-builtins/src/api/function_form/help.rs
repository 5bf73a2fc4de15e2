//! The usage line and the help, in the style of bash's own builtins.

use super::signature::{Arity, Parameter, Signature};
use crate::v0_4_1::convert::Hint;

pub(super) fn usage(signature: &Signature) -> String {
    let mut usage = String::from(signature.name);
    let flags = signature
        .parameters
        .iter()
        .filter(|parameter| parameter.arity == Arity::Flag);
    let flags: String = flags
        .filter_map(|flag| flag.letter.map(char::from))
        .collect();
    if !flags.is_empty() {
        usage += &format!(" [-{flags}]");
    }
    for parameter in options(signature).chain(operands(signature)) {
        let name: &str = parameter.name;
        usage += &match (parameter.letter.map(char::from), parameter.arity) {
            (_, Arity::Flag) => continue,
            (Some(letter), Arity::Repeated) => format!(" [-{letter} {name}]..."),
            (Some(letter), _) => format!(" [-{letter} {name}]"),
            (None, Arity::Required) => format!(" {name}"),
            (None, Arity::Optional) => format!(" [{name}]"),
            (None, Arity::Repeated) => format!(" [{name} ...]"),
            (None, Arity::ByHand) => " [arg ...]".into(),
        };
    }
    usage
}

fn options(signature: &Signature) -> impl Iterator<Item = &Parameter> {
    signature
        .parameters
        .iter()
        .filter(|parameter| parameter.letter.is_some())
}

fn operands(signature: &Signature) -> impl Iterator<Item = &Parameter> {
    signature
        .parameters
        .iter()
        .filter(|parameter| parameter.letter.is_none())
}

pub(super) fn text(signature: &Signature) -> String {
    let options = options(signature).map(|option| {
        let letter: char = option.letter.map_or('?', char::from);
        let value: &str = if option.arity == Arity::Flag {
            ""
        } else {
            option.name
        };
        (
            format!("-{letter} {value}").trim_end().to_owned(),
            describe(option),
        )
    });
    let operands = operands(signature)
        .map(|operand| (operand.name.to_ascii_uppercase(), describe(operand)))
        .filter(|(_, description)| !description.is_empty());

    let mut text: String = doc_text(signature.doc);
    // Bash's own help has this section last.
    let closing: String = text.split_off(text.find("\n\nExit Status:").unwrap_or(text.len()));
    add_section(&mut text, "Options:", &options.collect::<Vec<_>>());
    add_section(&mut text, "Arguments:", &operands.collect::<Vec<_>>());
    text + &closing
}

fn describe(parameter: &Parameter) -> String {
    let mut description: String = doc_text(parameter.doc);
    if let Hint::OneOf(words, _) = parameter.hint {
        add_note(&mut description, &format!("(one of: {})", words.join(", ")));
    }
    if let Some(default) = parameter.default {
        add_note(
            &mut description,
            &format!("(default: {})", default.trim_end_matches('\0')),
        );
    }
    description
}

fn add_note(description: &mut String, note: &str) {
    /// What the margins and a label leave of 80 columns.
    const WIDTH: usize = 58;
    match description.lines().next_back() {
        None => {}
        Some(line) if line.len() + note.len() < WIDTH => description.push(' '),
        Some(_) => description.push('\n'),
    }
    *description += note;
}

fn add_section(text: &mut String, title: &str, rows: &[(String, String)]) {
    let Some(width) = rows.iter().map(|(label, _)| label.len()).max() else {
        return;
    };
    // With no summary, the first line stays empty for `help -d`.
    *text += if text.is_empty() { "\n" } else { "\n\n" };
    *text += title;
    for (label, description) in rows {
        let mut lines = description.lines();
        let first: String = format!("\n  {label:width$}  {}", lines.next().unwrap_or_default());
        *text += first.trim_ascii_end();
        for line in lines {
            *text += &format!("\n  {:width$}  {line}", "");
        }
    }
}

/// Doc comments without their common margin.
pub(super) fn doc_text(doc: &str) -> String {
    let indent = |line: &str| line.bytes().take_while(|&byte| byte == b' ').count();
    let written = doc.lines().filter(|line| !line.trim_ascii().is_empty());
    let margin: usize = written.map(indent).min().unwrap_or(0);
    let lines: Vec<&str> = doc
        .lines()
        .map(|line| line.get(margin..).unwrap_or(""))
        .collect();
    lines.join("\n").trim_ascii().to_owned()
}

/// Bash indents only the first line, and takes a leading slash for a file name.
pub(super) fn for_bash(text: &str) -> String {
    let mut indented = String::from(if text.starts_with('/') { " " } else { "" });
    for (number, line) in text.split('\n').enumerate() {
        indented += if number == 0 { "" } else { "\n    " };
        indented += line;
    }
    indented
}
