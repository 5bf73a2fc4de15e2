//! Prompt segments: variables that a library fills before each prompt, for use in
//! `PS1`.

use super::hooks::{self, PromptStage};
use super::names;
use crate::api::handler::Handler;
use crate::error::Result;
use crate::unsafe_core::loader::cleanup;
use crate::unsafe_core::shell::Shell;

impl Shell {
    /// Puts what `handler` returns in the variable `name` before each prompt, for
    /// the user to place with `PS1='${name}\$ '`, in single quotes.
    ///
    /// Bash does not expand the text again. Sequences for colours, character sets
    /// and links are marked as taking no room, and other control characters, but for
    /// the newline, are shown as `?`. The variable is unset at unload.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use bash_builtins::{Result, Shell};
    ///
    /// sh.add_prompt_segment("PROMPT_DIR", |sh: &Shell| -> Result<String> {
    ///     Ok(format!("\x1b[34m{}\x1b[0m ", sh.current_dir()?.display()))
    /// })?;
    /// # Ok(()) }
    /// ```
    pub fn add_prompt_segment<Params>(
        &self,
        name: &str,
        mut handler: impl Handler<(), Params, String>,
    ) -> Result<()> {
        add(
            self,
            name.to_owned(),
            Box::new(move |sh| handler.handle(sh, ())),
        )
    }
}

type Segment = Box<dyn FnMut(&Shell) -> Result<String>>;

fn add(sh: &Shell, name: String, mut segment: Segment) -> Result<()> {
    sh.var(&name).global().set("")?;
    let variable: String = name.clone();
    cleanup::at_unload(sh, move |sh| _ = sh.var(variable).global().unset());

    let label: String = format!("prompt segment {name}");
    let (mut is_unfilled, mut is_in_ps1): (bool, bool) = (false, false);
    hooks::add(sh, label, move |sh, stage: &PromptStage| {
        // The segment is filled once for each prompt, and as late as possible, because
        // hooks such as direnv's change what it shows. If `PS1` names the variable,
        // that is at the last stage. Otherwise the command that builds `PS1` is taken
        // to read the variable, so it is filled at the middle stage.
        let is_too_early: bool = match *stage {
            PromptStage::First {
                middle_follows,
                last_follows,
            } => {
                let ps1: Vec<u8> = sh.var("PS1").get()?.unwrap_or_default();
                (is_unfilled, is_in_ps1) = (true, names::find(&ps1, name.as_bytes()).is_some());
                if is_in_ps1 {
                    last_follows
                } else {
                    middle_follows
                }
            }
            PromptStage::Middle => is_in_ps1,
            PromptStage::Last => false,
        };
        if is_too_early || !std::mem::take(&mut is_unfilled) {
            return Ok(());
        }
        // A segment that fails shows nothing, rather than something stale.
        sh.var(&name).global().set("")?;
        let text: String = segment(sh)?;
        sh.var(&name)
            .global()
            .set(for_terminal(&text, sh.is_editing_lines()))
    })
}

/// Replaces each control character with `?`, except newlines and the sequences that
/// [`after_invisible`] accepts. With `mark_invisible`, it puts those sequences between
/// the bytes 1 and 2, so that readline does not count them in the prompt's width.
fn for_terminal(mut text: &str, mark_invisible: bool) -> String {
    let mut output: String = String::new();
    while let Some(first) = text.chars().next() {
        let mut rest: &str = text;
        while let Some(after) = after_invisible(rest) {
            rest = after;
        }
        match &text[..text.len() - rest.len()] {
            "" => {
                output.push(if first.is_control() && first != '\n' {
                    '?'
                } else {
                    first
                });
                rest = &text[first.len_utf8()..];
            }
            sequences if mark_invisible => output.extend(["\x01", sequences, "\x02"]),
            sequences => output += sequences,
        }
        text = rest;
    }
    output
}

/// If `text` starts with an escape sequence for a colour, a character set or a link,
/// returns the rest. Other sequences are not accepted, because they could move the
/// cursor or make the terminal send input.
fn after_invisible(text: &str) -> Option<&str> {
    const SHIFT_OUT_AND_IN: [char; 2] = ['\x0e', '\x0f'];
    let Some(text) = text.strip_prefix('\x1b') else {
        return text.strip_prefix(SHIFT_OUT_AND_IN);
    };
    if let Some(parameters) = text.strip_prefix('[') {
        // Programs such as grep follow a colour with `K`, which fills the row with it.
        let rest: &str =
            parameters.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';' || c == ':');
        return rest.strip_prefix('m').or(parameters.strip_prefix('K'));
    }
    if let Some(link) = text.strip_prefix("]8;") {
        let rest: &str = link.trim_start_matches(|c: char| !c.is_control());
        return rest.strip_prefix('\x07').or(rest.strip_prefix("\x1b\\"));
    }
    text.strip_prefix(['(', ')', '*', '+'])?
        .strip_prefix(|c: char| ('0'..='~').contains(&c))
}
