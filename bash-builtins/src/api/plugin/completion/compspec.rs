//! Reads and changes bash's compspecs, the completion specifications that `complete`
//! defines. It installs ours, and restores the one that ours has replaced.

use super::words;
use crate::api::plugin::{names, replaced};
use crate::error::Result;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use std::cell::RefCell;
use std::collections::BTreeMap;

/// The name of our shell function, which exists because `complete -F` needs one. The
/// trigger that it calls has the same name.
pub(super) fn function_name() -> String {
    names::own("complete")
}

/// A compspec as `complete -p` prints it, without the command's name. It is empty if
/// there is none.
pub(super) type Compspec = Vec<u8>;

/// What is remembered about a command for which our compspec has been installed.
#[derive(Default)]
struct Installation {
    /// The compspec that ours had replaced before ours was itself replaced, as by a
    /// wrapper that now calls our function.
    original: Compspec,
    /// Whether [`Target::while_suspended`] has removed our compspec, as opposed to the
    /// user's `complete -r`.
    is_suspended: bool,
}

static INSTALLATIONS: ShellLocal<RefCell<BTreeMap<Option<String>, Installation>>> =
    ShellLocal::new(RefCell::new(BTreeMap::new()));

/// The commands for which our compspec has been installed.
pub(super) fn installed(sh: &Shell) -> Vec<Option<String>> {
    INSTALLATIONS.on(sh).borrow().keys().cloned().collect()
}

/// What a compspec is for: a command, or with `None` all commands that have no compspec
/// of their own (`complete -D`).
#[derive(Clone, Copy)]
pub(super) struct Target<'a>(pub(super) Option<&'a str>);

impl Target<'_> {
    fn resource(self) -> String {
        self.0.map_or("default-completion".into(), |command| {
            format!("completion {command}")
        })
    }

    fn with_installation<T>(
        self,
        sh: &Shell,
        access: impl FnOnce(&mut Installation) -> T,
    ) -> Option<T> {
        INSTALLATIONS
            .on(sh)
            .borrow_mut()
            .get_mut(&self.0.map(String::from))
            .map(access)
    }

    pub(super) fn is_installed(self, sh: &Shell) -> bool {
        self.with_installation(sh, |_| ()).is_some()
    }

    fn complete(self, sh: &Shell, options: &[&[u8]]) -> Result<()> {
        let target: &[&[u8]] = match self.0 {
            Some(command) => &[b"--", command.as_bytes()],
            None => &[b"-D"],
        };
        sh.configure("complete", &[options, target].concat())
    }

    /// Replaces the target's compspec with `spec`, or removes it if `spec` is empty.
    pub(super) fn set(self, sh: &Shell, spec: &[u8]) -> Result<()> {
        match spec {
            // `complete -r` prints an error if there is no compspec, so one is defined
            // first.
            [] => self
                .complete(sh, &[b"-f"])
                .and_then(|()| self.complete(sh, &[b"-r"])),
            _ => self.complete(
                sh,
                &options(spec).iter().map(Vec::as_slice).collect::<Vec<_>>(),
            ),
        }
    }

    pub(super) fn current(self, sh: &Shell) -> Result<Compspec> {
        // All compspecs are listed, because `complete -p NAME` prints an error if there
        // is none.
        let listing: Vec<u8> = sh.consult("complete", &[b"-p"])?.stdout;
        let name: &str = self.0.unwrap_or("-D");
        let suffixes: [String; 2] = [format!(" {name}"), format!(" {}", sh.quote(name)?)];
        let mut start: usize = 0;
        for end in (0..listing.len()).filter(|&at| listing[at] == b'\n') {
            let entry: &[u8] = &listing[start..end];
            // A quoted word list can span several lines, so the entry goes on while a
            // quote is open.
            if words::split(entry).quote.is_some() {
                continue;
            }
            if let Some(options) = suffixes
                .iter()
                .find_map(|suffix| entry.strip_suffix(suffix.as_bytes()))
            {
                return Ok(options.to_vec());
            }
            start = end + 1;
        }
        Ok(Vec::new())
    }

    pub(super) fn install(self, sh: &Shell) -> Result<()> {
        self.install_over(sh, &self.current(sh)?)
    }

    fn install_over(self, sh: &Shell, current: &[u8]) -> Result<()> {
        let earlier: Compspec = self.previous(sh)?;
        replaced::save(sh, &self.resource(), current)?;
        let mut installations = INSTALLATIONS.on(sh).borrow_mut();
        let installation: &mut Installation =
            installations.entry(self.0.map(String::from)).or_default();
        if !std::mem::take(&mut installation.is_suspended)
            && !names::is_own(current)
            && earlier != current
        {
            installation.original = earlier;
        }
        drop(installations);
        self.complete(sh, &[b"-F", function_name().as_bytes()])
    }

    /// Installs our compspec, unless it is installed, or only other libraries have
    /// replaced it. Those fall back on ours.
    pub(super) fn install_if_missing(self, sh: &Shell) -> Result<()> {
        let current: Compspec = self.current(sh)?;
        match replaced::chain_includes_own(sh, &self.resource(), &current)? {
            true => Ok(()),
            false => self.install_over(sh, &current),
        }
    }

    /// As [`install_if_missing`](Self::install_if_missing), but does nothing if the
    /// user has removed the compspec with `complete -r`.
    pub(super) fn reinstall_if_replaced(self, sh: &Shell) -> Result<()> {
        let is_suspended: bool =
            self.with_installation(sh, |installation| installation.is_suspended) == Some(true);
        match is_suspended || !self.current(sh)?.is_empty() {
            true => self.install_if_missing(sh),
            false => Ok(()),
        }
    }

    /// Runs `body` with the compspec that the target would have without this library,
    /// because loaders and wrappers look at it. Whatever compspec they leave is saved
    /// as the one that ours has replaced.
    pub(super) fn while_suspended<T>(
        self,
        sh: &Shell,
        body: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        // This is our compspec, or that of another library whose function has called
        // ours.
        let outer: Compspec = self.current(sh)?;
        self.with_installation(sh, |installation| installation.is_suspended = true);
        self.set(sh, &self.previous(sh)?)?;
        let result: Result<T> = body();
        // If `body` has unloaded the rules, there is nothing to put back.
        if self.is_installed(sh) {
            let current: Compspec = self.current(sh)?;
            replaced::update(sh, &self.resource(), &current)?;
            self.with_installation(sh, |installation| installation.is_suspended = false);
            self.set(sh, &outer)?;
        }
        result
    }

    pub(super) fn uninstall(self, sh: &Shell) -> Result<()> {
        let mut installations = INSTALLATIONS.on(sh).borrow_mut();
        installations.remove(&self.0.map(String::from));
        if installations.is_empty() {
            // An emptied `BTreeMap` keeps a node allocated, which would leak at unload.
            *installations = BTreeMap::new();
        }
        drop(installations);
        let previous: Option<Compspec> = replaced::take(sh, &self.resource(), &self.current(sh)?)?;
        previous.map_or(Ok(()), |previous| self.set(sh, &previous))
    }

    /// The compspec that ours has replaced.
    pub(super) fn previous(self, sh: &Shell) -> Result<Compspec> {
        Ok(replaced::previous(sh, &self.resource())?.unwrap_or_default())
    }

    /// The compspec that the target would have without this library.
    pub(super) fn without_own(self, sh: &Shell) -> Result<Compspec> {
        let current: Compspec = self.current(sh)?;
        match names::is_own(&current) {
            true => self.previous(sh),
            false => Ok(current),
        }
    }

    /// The compspec to fall back on when a wrapper calls our function.
    pub(super) fn original(self, sh: &Shell) -> Compspec {
        self.with_installation(sh, |installation| installation.original.clone())
            .unwrap_or_default()
    }

    pub(super) fn set_original(self, sh: &Shell, spec: &[u8]) {
        self.with_installation(sh, |installation| installation.original = spec.to_vec());
    }
}

/// The arguments of `complete` in a compspec, without their quotes.
pub(super) fn options(spec: &[u8]) -> Vec<Vec<u8>> {
    words::split(spec).words.split_off(1)
}
