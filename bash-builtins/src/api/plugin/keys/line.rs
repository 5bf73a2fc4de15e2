//! `Line`: the text and the cursor that the handler of a key edits.

use crate::error::Result;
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
    after_handler: AfterHandler,
}

/// What is to happen when the handler has returned.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum AfterHandler {
    #[default]
    KeepEditing,
    Redraw,
    Accept,
    Cancel,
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

    /// Runs the line when the handler has returned, as Enter does. Of `accept`,
    /// [`cancel`](Self::cancel) and [`redraw_prompt`](Self::redraw_prompt), the last
    /// call counts, and none if the handler fails.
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
        self.after_handler = AfterHandler::Accept;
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
        self.after_handler = AfterHandler::Cancel;
    }

    /// Draws the whole prompt anew, below what the handler has printed, and goes on
    /// editing. `PROMPT_COMMAND`, hooks and segments run as for any prompt. Without
    /// this, bash repeats only the prompt's last line, as it was.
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
        self.after_handler = AfterHandler::Redraw;
    }

    pub(super) fn take_after_handler(&mut self) -> AfterHandler {
        std::mem::take(&mut self.after_handler)
    }

    /// Reads the line from `READLINE_LINE` and `READLINE_POINT`. Where the latter
    /// counts characters, bash is asked to convert it to bytes, because that depends on
    /// the shell's locale.
    pub(super) fn read(sh: &Shell) -> Result<Line> {
        let text: Vec<u8> = sh.var("READLINE_LINE").get()?.unwrap_or_default();
        let cursor: usize = match sh.cursor_counts_characters() {
            true => sh
                .expand::<Vec<u8>>("${READLINE_LINE:0:READLINE_POINT}")?
                .len(),
            false => sh.var("READLINE_POINT").get()?.unwrap_or(0),
        };
        Ok(Line {
            cursor: cursor.min(text.len()),
            text,
            after_handler: AfterHandler::KeepEditing,
        })
    }

    /// Assigns the line to `READLINE_LINE` and `READLINE_POINT`.
    pub(super) fn write(&self, sh: &Shell) -> Result<()> {
        let line = sh.var("READLINE_LINE");
        // The whole text is assigned first, so that a text with a NUL fails before
        // anything has changed.
        line.set(&self.text)?;
        let mut point: usize = self.cursor;
        if sh.cursor_counts_characters() {
            line.set(&self.text[..self.cursor])?;
            point = sh.expand("${#READLINE_LINE}")?;
            line.set(&self.text)?;
        }
        sh.var("READLINE_POINT").set(point)
    }
}
