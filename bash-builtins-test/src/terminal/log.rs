//! The plain text that a terminal received, and who wrote each part.

use std::ops::Range;

/// The mode that readline switches on as it takes the terminal, and off as it
/// hands it to a command. The switches arrive in order with the text, so they
/// tell output from prompts and echo, whatever the prompt looks like.
const BRACKETED_PASTE: u16 = 2004;

#[derive(Default)]
pub(super) struct Log {
    /// Everything printed, without escape sequences and carriage returns.
    pub(super) text: String,
    /// The parts of `text` that were printed while readline was away.
    pub(super) command_output: Vec<Range<usize>>,
    pub(super) is_editing: bool,
    /// How often a program has asked where the cursor is, and had no answer yet.
    pub(super) cursor_queries: usize,
    editing_ended_at: usize,
}

impl vte::Perform for Log {
    fn print(&mut self, c: char) {
        self.text.push(c);
    }

    fn execute(&mut self, control: u8) {
        if control != b'\r' {
            self.text.push(char::from(control));
        }
    }

    fn csi_dispatch(&mut self, params: &vte::Params, intermediates: &[u8], _: bool, action: char) {
        if action == 'n' && intermediates.is_empty() && params.iter().eq([[6]]) {
            self.cursor_queries += 1;
        }
        if intermediates != b"?" || !params.iter().any(|mode| mode == [BRACKETED_PASTE]) {
            return;
        }
        match (action, self.is_editing) {
            ('h', false) => self
                .command_output
                .push(self.editing_ended_at..self.text.len()),
            ('l', true) => self.editing_ended_at = self.text.len(),
            _ => return,
        }
        self.is_editing = !self.is_editing;
    }
}
