//! The workspace that a new crate joins, as one from `cargo new` does.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use cargo_config2::{Config, Flags, Walk};
use toml_edit::{Array, DocumentMut, Item, RawString, Value};

use crate::files;
use crate::manifest::Manifest;
use crate::output::{note, status};
use crate::process::{cargo, output_of};

pub struct Workspace(Manifest);

impl Workspace {
    pub fn around(folder: &Path) -> Result<Option<Self>> {
        Ok(Manifest::of_workspace(folder)?.map(Self))
    }

    /// The keys of `[workspace.package]` whose values a builtin can have.
    pub fn inherited_keys(&self) -> Vec<&str> {
        let numbers = |version: &str| -> Vec<u32> {
            version
                .split('.')
                .map_while(|part| part.parse().ok())
                .collect()
        };
        let fits = |&(key, value): &(&str, &Item)| match (key, value.as_str()) {
            // No registry takes a crate whose SDK comes from git or from a path.
            ("publish", _) => false,
            ("edition", Some(edition)) => edition != "2015",
            ("rust-version", Some(version)) => {
                numbers(version) >= numbers(env!("CARGO_PKG_RUST_VERSION"))
            }
            _ => true,
        };
        let tables = (self.0.get(&["workspace", "package"])).and_then(Item::as_table_like);
        let entries = tables.into_iter().flat_map(|table| table.iter());
        entries.filter(fits).map(|(key, _)| key).collect()
    }

    pub fn has_lints(&self) -> bool {
        self.0.get(&["workspace", "lints"]).is_some()
    }

    /// Makes the crate in `folder` a member. If cargo then refuses the workspace, its
    /// manifest is as it was.
    pub fn join(&self, folder: &Path) -> Result<()> {
        // A pattern in `members` may cover the crate already.
        if load(folder).is_err() {
            let member = folder.strip_prefix(&self.0.folder)?.to_str();
            self.write(&self.with_member(member.context("the folder's path is not UTF-8")?)?)?;
            if let Err(error) = load(folder) {
                self.write(&self.0.text)?;
                return Err(error);
            }
        }
        status(
            "Joined",
            format_args!("the workspace in {}", self.0.folder.display()),
        );
        Ok(())
    }

    fn with_member(&self, member: &str) -> Result<String> {
        let mut manifest: DocumentMut = self.0.document.clone();
        let members: &mut Array = (manifest["workspace"].as_table_like_mut())
            .map(|table| table.entry("members").or_insert(Array::new().into()))
            .and_then(Item::as_array_mut)
            .context("`workspace.members` is no array")?;
        insert(members, member);
        let text: String = manifest.to_string();
        // toml_edit drops carriage returns.
        Ok(match self.0.text.contains("\r\n") {
            true => text.lines().flat_map(|line| [line, "\r\n"]).collect(),
            false => text,
        })
    }

    /// If the root's manifest is a symbolic link, it stays one.
    fn write(&self, text: &str) -> Result<()> {
        let path: PathBuf = self.0.folder.join("Cargo.toml").canonicalize()?;
        files::replace(&path, text.as_bytes())
    }

    /// Before its version 3, cargo's resolver takes the newest version of a crate even if
    /// the installed Rust is too old for it. That would break `cargo test` for the whole
    /// workspace. So the new dependencies are locked as version 3 would choose them.
    pub fn lock_dependencies(&self) {
        if self.0.strings(&["workspace", "resolver"]).eq(["3"]) {
            return;
        }
        status("Locking", "the new dependencies");
        let mut cargo: Command = cargo();
        cargo
            .args(["update", "--workspace"])
            .current_dir(&self.0.folder);
        if output_of(cargo.env("CARGO_RESOLVER_INCOMPATIBLE_RUST_VERSIONS", "fallback")).is_err() {
            note("note: that has failed, so the next build will choose their versions");
        }
    }

    /// A member has no profiles of its own, so it cannot undo a `panic = "abort"` above it.
    pub fn warn_about_abort(&self, folder: &Path) {
        for path in Walk::new(folder).chain([self.0.folder.join("Cargo.toml")]) {
            for profile in aborting_profiles(&path).unwrap_or_default() {
                note(format_args!(
                    "warning: [profile.{profile}] in {} has `panic = \"abort\"`. A panic would \
                     then end the shell, so the builtin does not compile with that profile. \
                     Remove the setting, or give --profile one that has `panic = \"unwind\"`",
                    path.display()
                ));
            }
        }
        if flags_abort(folder) == Some(true) {
            note(
                "warning: cargo's rustflags have `panic=abort`, with which the builtin does not compile",
            );
        }
    }
}

/// Has cargo read the crate in `folder` and its workspace. Nothing is downloaded.
fn load(folder: &Path) -> Result<String> {
    let arguments: [&str; 3] = ["metadata", "--no-deps", "--format-version=1"];
    output_of(cargo().args(arguments).current_dir(folder)).context("it cannot join the workspace")
}

fn flags_abort(folder: &Path) -> Option<bool> {
    let config: Config = Config::load_with_cwd(folder).ok()?;
    let flags: Flags = config.rustflags(config.host_triple().ok()?).ok()??;
    Some(flags.flags.iter().any(|flag| flag.ends_with("panic=abort")))
}

/// The profiles that have `panic = "abort"` in a manifest or in cargo's configuration.
fn aborting_profiles(path: &Path) -> Option<Vec<String>> {
    let document: DocumentMut = fs::read_to_string(path).ok()?.parse().ok()?;
    let profiles = document.get("profile")?.as_table_like()?.iter();
    let aborting = profiles
        .filter(|(_, profile)| profile.get("panic").and_then(Item::as_str) == Some("abort"));
    Some(aborting.map(|(name, _)| name.to_owned()).collect())
}

/// Adds `member` at its place in a sorted list, or else at the end. If the others have
/// a line each, so does the new one.
fn insert(members: &mut Array, member: &str) {
    let names: Vec<Option<&str>> = members.iter().map(Value::as_str).collect();
    let index: usize = match names.is_sorted() {
        true => names.partition_point(|&name| name < Some(member)),
        false => names.len(),
    };
    let text = |raw: Option<&RawString>| raw.and_then(RawString::as_str).unwrap_or("").to_owned();
    let before_last: String = text(members.iter().last().and_then(|last| last.decor().prefix()));
    let Some((_, indent)) = before_last.rsplit_once('\n') else {
        members.insert(index, member);
        return members.fmt();
    };

    // The gap that the member goes into may start with a comment on the line before.
    let gap: String = match members.get_mut(index) {
        Some(next) => text(next.decor().prefix()),
        None => {
            text(
                members
                    .get(index - 1)
                    .and_then(|last| last.decor().suffix()),
            ) + &text(Some(members.trailing()))
        }
    };
    let (comment, rest) = gap.split_at(gap.find('\n').unwrap_or(0));
    match members.get_mut(index) {
        Some(next) => next.decor_mut().set_prefix(rest),
        None => {
            (members.iter_mut().last().into_iter())
                .for_each(|last| last.decor_mut().set_suffix(""));
            members.set_trailing(rest);
        }
    }
    let value: Value = Value::from(member).decorated(format!("{comment}\n{indent}"), "");
    members.insert_formatted(index, value);
}
