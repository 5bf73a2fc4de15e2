//! Bash's table of completions: installs ours, and restores what it replaced.

use super::words;
use crate::api::plugin::{names, replaced};
use crate::error::Result;
use crate::unsafe_core::boundary::thread::Shell;

/// The function that bash insists on. Our trigger has the same name.
pub(super) fn function() -> String {
    names::own("complete")
}

/// Whom a completion is for: a command, or with `None` all that have none.
#[derive(Clone, Copy)]
pub(super) struct Target<'a>(pub(super) Option<&'a str>);

impl Target<'_> {
    fn resource(self) -> String {
        self.0.map_or("default-completion".into(), |command| {
            format!("completion {command}")
        })
    }

    fn complete(self, sh: &Shell, options: &[&[u8]]) -> Result<()> {
        let target: &[&[u8]] = match self.0 {
            Some(command) => &[b"--", command.as_bytes()],
            None => &[b"-D"],
        };
        sh.configure("complete", &[options, target].concat())
    }

    /// Its options as `complete -p` quotes them, with the word `complete` first.
    fn current(self, sh: &Shell) -> Result<Vec<u8>> {
        // Asked about one command, `complete` complains if there is none.
        let listing: Vec<u8> = sh.consult("complete", &[b"-p"])?.stdout;
        let name: &str = self.0.unwrap_or("-D");
        let endings: [String; 2] = [format!(" {name}"), format!(" {}", sh.quote(name)?)];
        let mut start: usize = 0;
        for end in (0..listing.len()).filter(|&at| listing[at] == b'\n') {
            let entry: &[u8] = &listing[start..end];
            // A word list can have several lines.
            if words::split(entry).quote.is_some() {
                continue;
            }
            if let Some(options) = endings
                .iter()
                .find_map(|ending| entry.strip_suffix(ending.as_bytes()))
            {
                return Ok(options.to_vec());
            }
            start = end + 1;
        }
        Ok(Vec::new())
    }

    pub(super) fn install(self, sh: &Shell) -> Result<()> {
        replaced::claim(sh, &self.resource(), &self.current(sh)?)?;
        self.complete(sh, &[b"-F", function().as_bytes()])
    }

    pub(super) fn uninstall(self, sh: &Shell) -> Result<()> {
        match replaced::release(sh, &self.resource(), &self.current(sh)?)? {
            None => Ok(()),
            Some(previous) if previous.is_empty() => self.complete(sh, &[b"-r"]),
            Some(previous) => self.complete(
                sh,
                &options(&previous)
                    .iter()
                    .map(Vec::as_slice)
                    .collect::<Vec<_>>(),
            ),
        }
    }

    /// The options of the completion that ours has replaced; `None` if it is not ours.
    pub(super) fn previous(self, sh: &Shell) -> Result<Option<Vec<Vec<u8>>>> {
        Ok(replaced::previous(sh, &self.resource())?
            .as_deref()
            .map(options))
    }

    /// The options of the completion that there would be without this library.
    pub(super) fn foreign(self, sh: &Shell) -> Result<Vec<Vec<u8>>> {
        let current: Vec<u8> = self.current(sh)?;
        Ok(match names::is_own(&current) {
            true => self.previous(sh)?.unwrap_or_default(),
            false => options(&current),
        })
    }
}

fn options(command: &[u8]) -> Vec<Vec<u8>> {
    words::split(command).words.split_off(1)
}
