//! `Line`: the text and the cursor that the handler of a key edits.

use super::variables;
use crate::api::plugin::editor::prompt_kind::PromptKind;
use crate::error::Result;
use crate::unsafe_core::bash::readline::buffer::Buffer;
use crate::unsafe_core::shell::Shell;
use std::borrow::Cow;

/// The command line and its cursor, for the handler of a key to change.
/// Positions count bytes.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use bash_builtins::keys::Line;
///
/// sh.bind_key("A-s", |line: &mut Line| {
///     let cursor = line.cursor();
///     line.set_cursor(0);
///     line.insert("sudo ");
///     line.set_cursor(cursor + "sudo ".len());
/// })?;
/// # Ok(()) }
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Line {
    text: Vec<u8>,
    cursor: usize,
    kind: PromptKind,
    argument: Option<i32>,
    requests: Requests,
}

/// What is to happen when the handler has returned.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Requests {
    /// The names of the readline functions to run.
    pub(super) functions: Vec<String>,
    pub(super) after: AfterHandler,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum AfterHandler {
    #[default]
    KeepEditing,
    Redraw,
    Accept,
    Cancel,
    PassOn,
}

impl Line {
    /// The text, with anything that is not UTF-8 replaced.
    ///
    /// ```
    /// assert_eq!(bash_builtins::keys::Line::default().text(), "");
    /// ```
    pub fn text(&self) -> Cow<'_, str> {
        String::from_utf8_lossy(&self.text)
    }

    /// The text, as it is.
    ///
    /// ```
    /// let mut line = bash_builtins::keys::Line::default();
    /// line.insert(b"\xff");
    /// assert_eq!(line.as_bytes(), b"\xff");
    /// ```
    pub fn as_bytes(&self) -> &[u8] {
        &self.text
    }

    /// Replaces the text, and puts the cursor at its end.
    ///
    /// ```
    /// let mut line = bash_builtins::keys::Line::default();
    /// line.set_text("ls");
    /// assert_eq!(line.cursor(), 2);
    /// ```
    pub fn set_text(&mut self, text: impl AsRef<[u8]>) {
        (self.text, self.cursor) = (Vec::new(), 0);
        self.insert(text);
    }

    /// Inserts at the cursor, which moves past the new text.
    ///
    /// ```
    /// let mut line = bash_builtins::keys::Line::default();
    /// line.insert("ls");
    /// line.insert(" -l");
    /// assert_eq!(line.text(), "ls -l");
    /// ```
    pub fn insert(&mut self, text: impl AsRef<[u8]>) {
        let text: &[u8] = text.as_ref();
        self.text
            .splice(self.cursor..self.cursor, text.iter().copied());
        self.cursor += text.len();
    }

    /// How many bytes are before the cursor.
    ///
    /// ```
    /// let mut line = bash_builtins::keys::Line::default();
    /// line.insert("é");
    /// assert_eq!(line.cursor(), 2);
    /// ```
    pub fn cursor(&self) -> usize {
        self.cursor
    }

    /// Moves the cursor, at most to the end, and never into a UTF-8 character.
    ///
    /// ```
    /// let mut line = bash_builtins::keys::Line::default();
    /// line.set_text("ls");
    /// line.set_cursor(99);
    /// assert_eq!(line.cursor(), 2);
    /// ```
    pub fn set_cursor(&mut self, position: usize) {
        self.cursor = position.min(self.text.len());
        if let Ok(text) = std::str::from_utf8(&self.text) {
            self.cursor = (0..=self.cursor)
                .rfind(|&at| text.is_char_boundary(at))
                .unwrap_or(0);
        }
    }

    /// Whether this line starts a command, continues one, or is the input of `read -e`.
    ///
    /// ```
    /// use bash_builtins::{keys::Line, prompt::PromptKind};
    ///
    /// fn is_shell_code(line: &Line) -> bool {
    ///     line.prompt_kind() != PromptKind::Read
    /// }
    /// ```
    pub fn prompt_kind(&self) -> PromptKind {
        self.kind
    }

    /// The number that was typed before the key, as with Alt-3, or with `3` in vi's
    /// command mode.
    ///
    /// ```
    /// fn go_up(line: &mut bash_builtins::keys::Line) {
    ///     for _ in 0..line.numeric_argument().unwrap_or(1) {
    ///         line.insert("../");
    ///     }
    /// }
    /// ```
    pub fn numeric_argument(&self) -> Option<i32> {
        self.argument
    }

    /// Runs a readline function when the handler has returned, with the key's numeric
    /// argument. `bind -l` lists their names. Several run in order, and before the line is
    /// accepted or the key is passed on.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use bash_builtins::keys::Line;
    ///
    /// sh.bind_key("A-g", |line: &mut Line| {
    ///     line.set_text("git checkout ");
    ///     line.run_readline_function("possible-completions");
    /// })?;
    /// # Ok(()) }
    /// ```
    pub fn run_readline_function(&mut self, name: &str) {
        self.requests.functions.push(name.into());
    }

    /// When the handler has returned, lets the key do what it did before it was bound: an
    /// older handler, of any library, a command of `bind -x`, a macro or a readline
    /// function. That gets the line as this handler has left it.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use bash_builtins::keys::Line;
    ///
    /// sh.bind_key("<tab>", |line: &mut Line| match line.text().is_empty() {
    ///     true => line.insert("cd "),
    ///     false => line.pass_on(),
    /// })?;
    /// # Ok(()) }
    /// ```
    pub fn pass_on(&mut self) {
        self.requests.after = AfterHandler::PassOn;
    }

    /// Runs the line when the handler has returned, as Enter does. Of `accept`,
    /// [`pass_on`](Self::pass_on), [`cancel`](Self::cancel) and
    /// [`redraw_prompt`](Self::redraw_prompt), the last call counts, and none if the
    /// handler fails.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use bash_builtins::keys::Line;
    ///
    /// sh.bind_key("<enter>", |line: &mut Line| {
    ///     if line.text() == "gs" {
    ///         line.set_text("git status");
    ///     }
    ///     line.accept();
    /// })?;
    /// # Ok(()) }
    /// ```
    pub fn accept(&mut self) {
        self.requests.after = AfterHandler::Accept;
    }

    /// Throws the command away, and starts a new prompt. `$?` stays as it is, except
    /// that a command of several lines is ended as by Ctrl-C.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.bind_key("C-x k", |line: &mut bash_builtins::keys::Line| line.cancel())?;
    /// # Ok(()) }
    /// ```
    pub fn cancel(&mut self) {
        self.requests.after = AfterHandler::Cancel;
    }

    /// Builds the prompt anew, draws it in place of the old one, and goes on editing.
    /// `PROMPT_COMMAND`, hooks and segments run as for any prompt, and
    /// [`BeforePrompt::is_redraw`](crate::hooks::BeforePrompt::is_redraw) is true. The
    /// prompt of a continuation or of `read -e` stays as it is.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use bash_builtins::{Shell, keys::Line};
    ///
    /// sh.bind_key("A-<up>", |sh: &Shell, line: &mut Line| {
    ///     line.redraw_prompt();
    ///     sh.set_current_dir("..")
    /// })?;
    /// # Ok(()) }
    /// ```
    pub fn redraw_prompt(&mut self) {
        self.requests.after = AfterHandler::Redraw;
    }

    /// Lets `handler` edit the line that is in `READLINE_LINE`.
    pub(super) fn edit(
        sh: &Shell,
        kind: PromptKind,
        handler: impl FnOnce(&mut Line) -> Result<()>,
    ) -> Result<Requests> {
        let Buffer { text, cursor, .. } = variables::line(sh)?.unwrap_or_default();
        let mut line = Line {
            text: text.clone(),
            cursor,
            kind,
            argument: variables::argument(sh),
            requests: Requests::default(),
        };
        handler(&mut line)?;
        // An unchanged line is not written back, so that any change that shell code has
        // made to `READLINE_LINE` during the handler stays.
        if line.text != text || line.cursor != cursor {
            variables::set_line(sh, &line.text, line.cursor)?;
        }
        Ok(line.requests)
    }
}
