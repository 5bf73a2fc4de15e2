//! `Decorations`: a suggestion, styles, a right prompt and a short prompt for the line.

use super::style::{Color, Style};
use super::terminal_text::{Sequences, for_terminal};
use crate::api::handler::Handler;
use crate::api::plugin::editor::messages::{Message, Reply};
use crate::api::plugin::editor::prompt_kind::PromptKind;
use crate::api::plugin::editor::{self, screen};
use crate::api::plugin::registration::Registration;
use crate::api::plugin::registry::{Installed, Registry, ok_or_report};
use crate::error::Result;
use crate::unsafe_core::bash::readline::buffer::Buffer;
use crate::unsafe_core::frame;
use crate::unsafe_core::interpose::stdio::first_output::Output;
use crate::unsafe_core::shell::Shell;
use std::borrow::Cow;
use std::ops::Range;

/// The line as it is typed, and what is to be shown with it. Positions count bytes.
///
/// Decorations are only shown. They never become a part of the command, and their text is
/// not expanded.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use bash_builtins::prompt::{Color, Decorations};
///
/// sh.decorate_line(|line: &mut Decorations| {
///     if line.text().starts_with("sudo ") {
///         line.style(0..4, Color::Red);
///     }
/// })?;
/// # Ok(()) }
/// ```
#[derive(Debug)]
pub struct Decorations {
    text: Vec<u8>,
    cursor: usize,
    kind: PromptKind,
    has_colors: bool,
    replies: Vec<Reply>,
}

impl Decorations {
    /// The text, with anything that is not UTF-8 replaced.
    ///
    /// ```
    /// fn is_blank(line: &bash_builtins::prompt::Decorations) -> bool {
    ///     line.text().trim().is_empty()
    /// }
    /// ```
    pub fn text(&self) -> Cow<'_, str> {
        String::from_utf8_lossy(&self.text)
    }

    /// The text, as it is.
    ///
    /// ```
    /// fn length(line: &bash_builtins::prompt::Decorations) -> usize {
    ///     line.as_bytes().len()
    /// }
    /// ```
    pub fn as_bytes(&self) -> &[u8] {
        &self.text
    }

    /// How many bytes are before the cursor.
    ///
    /// ```
    /// fn is_at_end(line: &bash_builtins::prompt::Decorations) -> bool {
    ///     line.cursor() == line.as_bytes().len()
    /// }
    /// ```
    pub fn cursor(&self) -> usize {
        self.cursor
    }

    /// Whether this is the first line of a command, or a further one.
    ///
    /// ```
    /// use bash_builtins::prompt::{Decorations, PromptKind};
    ///
    /// fn starts_command(line: &Decorations) -> bool {
    ///     line.prompt_kind() == PromptKind::Primary
    /// }
    /// ```
    pub fn prompt_kind(&self) -> PromptKind {
        self.kind
    }

    /// Gives a part of the text a style, in place of any that it was given before.
    ///
    /// ```
    /// use bash_builtins::prompt::{Decorations, Style};
    ///
    /// fn mark_long_line(line: &mut Decorations) {
    ///     line.style(100..usize::MAX, Style::new().underline());
    /// }
    /// ```
    pub fn style(&mut self, bytes: Range<usize>, style: impl Into<Style>) {
        (self.replies).push(Reply::Style(bytes, style.into().sgr(self.has_colors)));
    }

    /// Shows `rest` in grey after the text, while the cursor is at its end. It is cut at
    /// the end of the row, and at a newline or any other control character.
    ///
    /// ```
    /// fn suggest_status(line: &mut bash_builtins::prompt::Decorations) {
    ///     if let Some(rest) = "git status".strip_prefix(&*line.text()) {
    ///         line.suggest(rest);
    ///     }
    /// }
    /// ```
    pub fn suggest(&mut self, rest: impl AsRef<[u8]>) {
        let style: Style = match self.has_colors {
            true => Color::Indexed(8).into(),
            false => Style::new().dim(),
        };
        let rest = rest.as_ref().iter().copied().take_while(|&byte| byte != 0);
        (self.replies).push(Reply::Suggestion(style.sgr(true), rest.collect()));
    }

    /// Shows `text` at the right end of the first prompt's last row, while the line leaves
    /// room for it. It may have colours, as a [segment](Shell::add_prompt_segment) may.
    ///
    /// ```
    /// fn show_length(line: &mut bash_builtins::prompt::Decorations) {
    ///     line.set_right_prompt(format!("\x1b[36m{}\x1b[0m", line.as_bytes().len()));
    /// }
    /// ```
    pub fn set_right_prompt(&mut self, text: impl AsRef<[u8]>) {
        let text: String = self.printable(text.as_ref()).replace('\n', "?");
        self.replies.push(Reply::RightPrompt(text.into()));
    }

    /// Has `text` replace the whole first prompt when the line is accepted, or given up
    /// with Ctrl-C. It may have colours, as a [segment](Shell::add_prompt_segment) may.
    ///
    /// ```
    /// fn keep_it_short(line: &mut bash_builtins::prompt::Decorations) {
    ///     line.set_short_prompt("$ ");
    /// }
    /// ```
    pub fn set_short_prompt(&mut self, text: impl AsRef<[u8]>) {
        let text: String = self.printable(text.as_ref());
        self.replies.push(Reply::ShortPrompt(text.into()));
    }

    fn printable(&self, text: &[u8]) -> String {
        let text: &str = &String::from_utf8_lossy(text);
        match self.has_colors {
            true => for_terminal(text, Sequences::Kept),
            false => for_terminal(text, Sequences::Removed),
        }
    }
}

struct Decorator;

type Code = Box<dyn FnMut(&Shell, &mut Decorations) -> Result<()>>;

static DECORATORS: Registry<Decorator, Code> = Registry::new();

impl Installed for Decorator {
    fn uninstall(&self, sh: &Shell) -> Result<()> {
        editor::leave(sh)
    }
}

impl Shell {
    /// Has `handler` decorate the line: after each key, after each handler that has run
    /// while the prompt waits, and once more when the line is accepted. It starts with no
    /// decorations each time, and the next key waits for it, so it must be quick.
    ///
    /// Where handlers disagree, the one that was added last wins. Nothing is shown on a
    /// dumb terminal, during a search, or if readline scrolls the line sideways.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use bash_builtins::{Shell, prompt::Decorations};
    ///
    /// sh.decorate_line(|sh: &Shell, line: &mut Decorations| {
    ///     line.set_right_prompt(format!("[{}]", sh.last_status()));
    ///     line.set_short_prompt("$ ");
    /// })?;
    /// # Ok(()) }
    /// ```
    pub fn decorate_line<Params>(
        &self,
        mut handler: impl for<'d> Handler<(&'d mut Decorations,), Params, ()>,
    ) -> Result<Registration> {
        frame::ensure_usable(self)?;
        if self.is_interactive() {
            Message::Decorate.listen(self, |sh, _| _ = ok_or_report(sh, decorate(sh)))?;
        }
        let code: Code = Box::new(move |sh, line| handler.handle(sh, (line,)));
        let registration: Registration =
            DECORATORS.add(self, Decorator, "decorations".into(), code);
        editor::join(self).inspect_err(|_| registration.cancel())?;
        Ok(registration)
    }
}

fn decorate(sh: &Shell) -> Result<()> {
    let decorators = DECORATORS.matching(sh, |_| true);
    if decorators.is_empty() || sh.screen().is_none() {
        return Ok(());
    }
    let Buffer { text, cursor, .. } = sh.buffer();
    let no_color: Vec<u8> = sh.var("NO_COLOR").get().ok().flatten().unwrap_or_default();
    let mut line = Decorations {
        text,
        cursor,
        kind: PromptKind::current(sh),
        has_colors: no_color.is_empty(),
        replies: Vec::new(),
    };
    // An accepted line is above the cursor, and so out of the way.
    let erase_at: Option<Output> = (!sh.is_line_done()).then_some(Output::Certain);
    screen::run_handler_keeping_line(sh, erase_at, || {
        for decorator in decorators {
            let count: usize = line.replies.len();
            let outcome = sh.keeping_status(|| decorator.run(|code| code(sh, &mut line)));
            if ok_or_report(sh, outcome).flatten().is_none() {
                line.replies.truncate(count);
            }
        }
    })?;
    line.replies.iter().try_for_each(|reply| reply.send(sh))
}
