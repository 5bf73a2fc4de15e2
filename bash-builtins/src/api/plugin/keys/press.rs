//! Acts on a key: runs its handlers from the newest on, and then what it did before.

use super::keymap::Keymap;
use super::line::{AfterHandler, Line, Requests};
use super::table::{self, BINDINGS, Binding, PASSED};
use super::{notation, variables};
use crate::api::plugin::editor::prompt_kind::PromptKind;
use crate::api::plugin::editor::screen;
use crate::api::plugin::prompt::redraw::redraw;
use crate::api::plugin::registry::ok_or_report;
use crate::api::plugin::{ble, names, replaced};
use crate::error::{ErrorKind, Result};
use crate::status::Status;
use crate::unsafe_core::bash::readline::buffer::Buffer;
use crate::unsafe_core::interpose::stdio::first_output::Output;
use crate::unsafe_core::memory::Text;
use crate::unsafe_core::shell::Shell;

/// If the command of a key ends with this status, every line of the prompt is drawn.
const REDRAW: Status = Status::new(124);

struct Press<'a> {
    sh: &'a Shell,
    keymap: Keymap,
    key: &'a [u8],
    kind: PromptKind,
    /// Ble.sh has then set `READLINE_LINE`, and sees to the screen itself.
    is_under_ble: bool,
}

pub(super) fn on_press(sh: &Shell, key: &[u8]) {
    let active: Keymap = Keymap::active(sh);
    // Before bash 5.1 all keymaps share a key's command, so it can come from any of them.
    let newest: Option<Binding> = BINDINGS.matching(sh, |bound| bound.bytes == key).pop();
    let keymap: Keymap = match newest {
        Some(newest) if !BINDINGS.has(sh, |bound| bound.is(active, key)) => newest.key.keymaps[0],
        _ => active,
    };
    let is_under_ble: bool = ble::is_attached(sh);
    let kind: PromptKind = match is_under_ble {
        true => PromptKind::Primary,
        false => PromptKind::current(sh),
    };
    let press = Press {
        sh,
        keymap,
        key,
        kind,
        is_under_ble,
    };
    if let Err(error) = press.run() {
        // It is reported as by a handler, so that the message does not land in the line.
        let _ = press.with_line(Some(Output::Certain), || ok_or_report::<()>(sh, Err(error)));
    }
}

impl Press<'_> {
    fn run(&self) -> Result<()> {
        let (sh, keymap, key) = (self.sh, self.keymap, self.key);
        // It is looked up first, because a handler may unload the library.
        let previous: Option<Vec<u8>> = replaced::previous(sh, &table::word(keymap, key))?;
        let mut has_panicked: bool = false;
        let bindings: Vec<Binding> = BINDINGS.matching(sh, |bound| bound.is(keymap, key));
        for binding in bindings.iter().rev().filter(|binding| binding.is_on()) {
            let Some(requests) = self.with_line(Some(Output::Possible), || self.edit(binding))?
            else {
                has_panicked = true;
                continue;
            };
            if requests.functions.is_empty() && requests.after != AfterHandler::PassOn {
                sh.forget_last_function();
            }
            for name in &requests.functions {
                self.run_function(name.as_bytes())?;
            }
            match requests.after {
                AfterHandler::PassOn => {}
                AfterHandler::KeepEditing | AfterHandler::Redraw => return Ok(()),
                AfterHandler::Accept => return self.run_function(b"accept-line"),
                AfterHandler::Cancel => return self.cancel(),
            }
        }
        match previous.as_deref().unwrap_or_default() {
            // That would wipe the message.
            b"rclear-screen" | b"rclear-display" if has_panicked => Ok(()),
            [b'r', b'"', keys @ .., b'"'] => self.run_macro(keys),
            [b'r', name @ ..] => self.run_function(name),
            [_, command @ ..] => self.run_command(command),
            [] => self.insert_key(),
        }
    }

    /// Runs `body` as `bind -x` runs a command: with the line in `READLINE_LINE`.
    fn with_line<T>(&self, erase_at: Option<Output>, body: impl FnOnce() -> T) -> Result<T> {
        if self.is_under_ble {
            return Ok(self.sh.keeping_status(body));
        }
        let result: T =
            screen::run_handler(self.sh, erase_at, || variables::lending_line(self.sh, body))??;
        // A function that accepts the line, or lists completions, leaves it as it is shown.
        self.sh.draw_changes()?;
        Ok(result)
    }

    /// Runs one handler. `None` means that it has panicked.
    fn edit(&self, binding: &Binding) -> Option<Requests> {
        let sh: &Shell = self.sh;
        let outcome: Result<Option<Requests>> = sh.keeping_status(|| {
            binding.run(|code| Line::edit(sh, self.kind, |line| code(sh, line)))
        });
        let requests: Requests = ok_or_report(sh, outcome).unwrap_or(Some(Requests::default()))?;
        if requests.after == AfterHandler::Redraw {
            let outcome: Result<()> = match self.is_under_ble {
                true => ble::update_prompt(sh),
                false => redraw(sh, self.kind),
            };
            ok_or_report(sh, outcome);
        }
        Some(requests)
    }

    fn run_function(&self, name: &[u8]) -> Result<()> {
        let last_byte: u8 = self.key.last().copied().unwrap_or_default();
        if self.is_under_ble {
            return self
                .sh
                .keeping_status(|| ble::run_function(self.sh, name, last_byte));
        }
        match Text::new(name)?.with_c(|name| self.sh.run_readline_function(name, last_byte))? {
            true => Ok(()),
            false => Err(ErrorKind::NotFound.error(format_args!(
                "{}: no such readline function",
                name.escape_ascii()
            ))),
        }
    }

    fn cancel(&self) -> Result<()> {
        // There, accepting an empty line would not discard the command's earlier lines.
        if self.kind == PromptKind::Secondary {
            return Ok(self.sh.abandon_command()?);
        }
        self.with_line(None, || variables::set_line(self.sh, b"", 0))??;
        self.run_function(b"accept-line")
    }

    fn run_macro(&self, escaped: &[u8]) -> Result<()> {
        match notation::unescape_text(escaped) {
            Some(keys) if !self.is_under_ble => Ok(self.sh.run_macro(&keys)?),
            _ => Ok(()),
        }
    }

    /// Runs the command that the key had from `bind -x`. It is the user's own shell code,
    /// or that of an older library.
    fn run_command(&self, command: &[u8]) -> Result<()> {
        let sh: &Shell = self.sh;
        if let Some((trigger, word)) = names::sibling_of_call(sh, command, table::KEY, PASSED) {
            return sh.var(trigger).global().set(word);
        }
        sh.forget_last_function();
        // Such commands expect the upper lines of the prompt to be on the screen.
        self.with_line(None, || {
            if !self.is_under_ble {
                screen::erase_line(sh);
            }
            if ok_or_report(sh, sh.eval(command)) == Some(REDRAW) && !self.is_under_ble {
                screen::draw_whole_prompt_later(sh);
            }
        })
    }

    /// A sequence such as `jk` or `é` has had no binding, but each of its bytes has.
    fn insert_key(&self) -> Result<()> {
        if self.keymap == Keymap::ViCommand || self.key.iter().any(u8::is_ascii_control) {
            return Ok(());
        }
        self.with_line(None, || {
            let Buffer { text, cursor, .. } = variables::line(self.sh)?.unwrap_or_default();
            let text: Vec<u8> = [&text[..cursor], self.key, &text[cursor..]].concat();
            variables::set_line(self.sh, &text, cursor + self.key.len())
        })?
    }
}
