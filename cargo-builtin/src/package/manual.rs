//! Turns a builtin's help, in the style of bash or of clap, into a manual page.

use roff::{Roff, bold, roman};

use super::contents::Contents;
use super::help::Help;

/// Sections whose lines are labels with descriptions.
const LISTS: [&str; 3] = ["ARGUMENTS", "COMMANDS", "OPTIONS"];
const LABEL: usize = 2;
/// Clap indents a label this far when its option has no letter.
const DEEPEST_LABEL: usize = 6;

/// `loader` is the file that a reader must source.
pub fn page(contents: &Contents, help: &Help, section: &str, loader: &str) -> String {
    let mut roff = Roff::new();
    let source: String = format!("{} {}", contents.name, contents.package.version);
    let title: String = help.builtin.to_uppercase();
    let date: String = contents.date("%F");
    roff.control(
        "TH",
        [
            title.as_str(),
            section,
            &date,
            &source,
            "Bash loadable builtins",
        ],
    );

    // A hyphen at the end of a line would pass for a part of an option or a path.
    roff.control("nh", []);

    // The synopsis has clap's usage line already.
    let is_kept = |line: &&str| line.strip_prefix("Usage: ") != Some(&help.usage);
    let mut lines: Vec<&str> = help
        .lines
        .iter()
        .map(String::as_str)
        .filter(is_kept)
        .collect();
    let summary: &str = lines.first().map_or("", |line| line.trim());
    let summary: &str = if summary.is_empty() {
        "a bash builtin"
    } else {
        summary
    };
    // A summary that runs on stays, as the start of its paragraph.
    if lines.get(1).is_none_or(|line| line.is_empty()) {
        lines.drain(..lines.len().min(1));
    }
    roff.control("SH", ["NAME"]);
    roff.text([roman(format!(
        "{} - {}",
        help.builtin,
        summary.trim_end_matches('.')
    ))]);

    roff.control("SH", ["SYNOPSIS"]);
    match help.usage.strip_prefix(&help.builtin) {
        Some(rest) => roff.text([bold(&help.builtin), roman(rest)]),
        None => roff.text([roman(&help.usage)]),
    };

    for (title, lines) in sections(&lines) {
        if lines.iter().any(|line| !line.is_empty()) {
            roff.control("SH", [title.as_str()]);
            match LISTS.contains(&title.as_str()) {
                true => add_list(&mut roff, &lines),
                false => add_prose(&mut roff, &lines),
            }
        }
    }

    roff.control("SH", ["LOADING"]);
    roff.text([roman(
        "This is a builtin of bash, not a program. Enable it with",
    )]);
    roff.text([bold(format!("source {loader}")), roman(".")]);
    roff.render()
}

/// Splits at lines like `Exit Status:` that start a paragraph.
fn sections<'a>(lines: &[&'a str]) -> Vec<(String, Vec<&'a str>)> {
    let mut sections = vec![("DESCRIPTION".to_owned(), Vec::new())];
    for (index, line) in lines.iter().enumerate() {
        let is_word = |word: &str| {
            word.starts_with(|c: char| c.is_ascii_uppercase())
                && word.chars().all(char::is_alphabetic)
        };
        let starts_paragraph: bool = index == 0 || lines[index - 1].is_empty();
        match line.strip_suffix(':') {
            Some(title) if starts_paragraph && title.split(' ').all(is_word) => {
                sections.push((title.to_uppercase(), Vec::new()));
            }
            _ => sections.last_mut().expect("there is a first").1.push(*line),
        }
    }
    sections
}

fn add_list(roff: &mut Roff, lines: &[&str]) {
    let indent = |line: &str| line.len() - line.trim_start().len();
    let mut after_gap: bool = false;
    // Where the description of the last label starts, if on the label's line.
    let mut column: usize = usize::MAX;
    for line in lines {
        let text: &str = line.trim_start();
        let is_long_option: bool =
            text.starts_with("--") && indent(line) <= DEEPEST_LABEL && indent(line) < column;
        if text.is_empty() {
            after_gap = true;
            continue;
        } else if indent(line) > 0 && (indent(line) <= LABEL || is_long_option) {
            let (label, description) = text.split_once("  ").unwrap_or((text, ""));
            roff.control("TP", []).text([bold(label)]);
            column = usize::MAX;
            if !description.is_empty() {
                roff.text([roman(description.trim_start())]);
                column = line.len() - description.trim_start().len();
            }
        } else {
            if after_gap {
                roff.control(if indent(line) == 0 { "PP" } else { "IP" }, []);
            } else if text.starts_with("- ") {
                roff.control("br", []);
            }
            roff.text([roman(text)]);
        }
        after_gap = false;
    }
}

/// Paragraphs are filled. What is indented, fenced or a list keeps its lines.
fn add_prose(roff: &mut Roff, lines: &[&str]) {
    let is_laid_out = |line: &&str| {
        [" ", "- ", "* ", "|"]
            .iter()
            .any(|start| line.starts_with(start))
    };
    let mut paragraphs: Vec<(&[&str], bool)> = Vec::new();
    for (index, part) in lines
        .split(|line| line.trim_start().starts_with("```"))
        .enumerate()
    {
        if index % 2 == 1 {
            paragraphs.push((part, true));
        } else {
            let plain = part.split(|line| line.is_empty());
            paragraphs.extend(plain.map(|lines| (lines, lines.iter().any(is_laid_out))));
        }
    }
    paragraphs.retain(|(lines, _)| !lines.is_empty());
    for (index, (lines, keeps_lines)) in paragraphs.into_iter().enumerate() {
        if index > 0 {
            roff.control("PP", []);
        }
        if keeps_lines {
            roff.control("nf", []);
        }
        for line in lines {
            roff.text([roman(*line)]);
        }
        if keeps_lines {
            roff.control("fi", []);
        }
    }
}
