//! The usage line and the help, in the style of bash's own builtins.

use super::signature::{Arity, Parameter, Prepared};
use crate::unsafe_core::subcommand::Subcommand;
use crate::v0_4_1::convert::Hint;
use std::ffi::CString;

pub(super) fn usage(prepared: &Prepared) -> String {
    match (prepared.signature.usage, &prepared.delegate) {
        (Some(usage), _) => usage.into(),
        (None, Some(delegate)) => delegate.usage.clone(),
        (None, None) => generated_usage(prepared),
    }
}

fn generated_usage(prepared: &Prepared) -> String {
    let mut usage = String::from(prepared.signature.name);
    if !prepared.subcommands.is_empty() {
        let words: Vec<&str> = prepared.subcommands.iter().map(|it| it.word).collect();
        return format!("{usage} {} [arg ...]", words.join("|"));
    }
    let is_clustered = |option: &&Parameter| option.arity == Arity::Flag && option.long.is_none();
    let flags: String = (options(prepared).filter(is_clustered))
        .filter_map(|flag| flag.letter.map(char::from))
        .collect();
    if !flags.is_empty() {
        usage += &format!(" [-{flags}]");
    }
    for option in options(prepared).filter(|option| !is_clustered(option)) {
        let (spellings, name): (String, &str) = (option.spellings().join("|"), option.name);
        usage += &match option.arity {
            Arity::Flag => format!(" [{spellings}]"),
            Arity::Repeated => format!(" [{spellings} {name}]..."),
            _ => format!(" [{spellings} {name}]"),
        };
    }
    for Parameter { name, arity, .. } in operands(prepared) {
        usage += &match arity {
            Arity::Required => format!(" {name}"),
            Arity::Optional | Arity::Flag => format!(" [{name}]"),
            Arity::Repeated | Arity::ByHand => format!(" [{name} ...]"),
        };
    }
    usage
}

fn options(prepared: &Prepared) -> impl Iterator<Item = &Parameter> {
    (prepared.parameters()).filter(|parameter| parameter.is_option())
}

fn operands(prepared: &Prepared) -> impl Iterator<Item = &Parameter> {
    (prepared.parameters()).filter(|parameter| !parameter.is_option())
}

pub(super) fn text(prepared: &Prepared) -> String {
    if let Some(delegate) = &prepared.delegate {
        return delegate.help.clone();
    }
    let options = options(prepared).map(|option| {
        let spellings: String = option.spellings().join(", ");
        let label: String = match option.arity {
            Arity::Flag => spellings,
            _ => format!("{spellings} {}", option.name),
        };
        (label, describe(option))
    });
    let operands = operands(prepared)
        .map(|operand| (operand.name.to_ascii_uppercase(), describe(operand)))
        .filter(|(_, description)| !description.is_empty());

    let mut text: String = doc_text(prepared.signature.doc);
    // Bash's own help has this section last.
    let closing: String = text.split_off(text.find("\n\nExit Status:").unwrap_or(text.len()));
    add_section(&mut text, "Options:", &options.collect::<Vec<_>>());
    add_section(&mut text, "Arguments:", &operands.collect::<Vec<_>>());
    add_subcommands(&mut text, prepared);
    text + &closing
}

fn add_subcommands(text: &mut String, prepared: &Prepared) {
    if prepared.subcommands.is_empty() {
        return;
    }
    add_title(text, "Commands:");
    for subcommand in &prepared.subcommands {
        *text += &format!("\n  {}", usage(subcommand));
        let help: String = self::text(subcommand);
        for line in help.lines().take_while(|line| !line.is_empty()) {
            *text += &format!("\n      {line}");
        }
    }
    let name: &str = prepared.signature.name;
    *text += &format!("\n\n`{name} COMMAND --help` says more about each.");
}

/// What bash would print, if a subcommand were a builtin. It is `None` for a builtin.
pub(super) fn of_subcommand(prepared: &Prepared) -> Option<Subcommand> {
    let name: &str = prepared.signature.name;
    let ((builtin, _), usage) = (name.split_once(' ')?, usage(prepared));
    Some(Subcommand {
        prefix: CString::new(name.replace(' ', ": ")).unwrap_or_default(),
        help: format!("{builtin}: {usage}\n    {}\n", for_bash(&text(prepared))),
        usage: format!("{builtin}: usage: {usage}\n"),
    })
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
    add_title(text, title);
    for (label, description) in rows {
        let mut lines = description.lines();
        let first: String = format!("\n  {label:width$}  {}", lines.next().unwrap_or_default());
        *text += first.trim_ascii_end();
        for line in lines {
            *text += &format!("\n  {:width$}  {line}", "");
        }
    }
}

fn add_title(text: &mut String, title: &str) {
    // With no summary, the first line stays empty for `help -d`.
    *text += if text.is_empty() { "\n" } else { "\n\n" };
    *text += title;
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
