//! Segments for `PS1`.

use super::hooks::{self, DrawPrompt};
use crate::api::handler::Handler;
use crate::error::Result;
use crate::unsafe_core::boundary::cleanup;
use crate::unsafe_core::boundary::thread::Shell;

impl Shell {
    /// Puts what `handler` returns in the variable `name` before each prompt, for
    /// the user to place with `PS1='${name}\$ '`, in single quotes.
    ///
    /// Bash does not expand the text again. Colour codes are marked as taking no
    /// room, and other control characters, but for the newline, are shown as `?`.
    /// The variable is unset at unload.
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

    hooks::add(
        sh,
        format!("prompt segment {name}"),
        move |sh, _: &DrawPrompt| {
            // A segment that fails shows nothing, rather than something stale.
            sh.var(&name).global().set("")?;
            let text: String = segment(sh)?;
            sh.var(&name)
                .global()
                .set(for_terminal(&text, sh.is_editing_lines()))
        },
    )
}

/// Readline leaves out of its count what stands between bytes 1 and 2.
fn for_terminal(mut text: &str, mark: bool) -> String {
    let mut shown: String = String::new();
    while let Some(first) = text.chars().next() {
        let length: usize = match colour_code(text) {
            Some(code) => {
                shown += &if mark {
                    format!("\x01{code}\x02")
                } else {
                    code.to_owned()
                };
                code.len()
            }
            None => {
                shown.push(if first.is_control() && first != '\n' {
                    '?'
                } else {
                    first
                });
                first.len_utf8()
            }
        };
        text = &text[length..];
    }
    shown
}

fn colour_code(text: &str) -> Option<&str> {
    let parameters: &str = text.strip_prefix("\x1b[")?;
    let rest: &str =
        parameters.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';' || c == ':');
    rest.starts_with('m')
        .then(|| &text[..text.len() - rest.len() + 1])
}
