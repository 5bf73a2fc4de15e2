//! Fetches bash from any Debian release, through the mirror that this machine's apt
//! uses. Apt gets a state of its own, so nothing is installed and root is not needed.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use super::source::find_tree;
use super::store::{is_name, version_of};
use crate::files::write_synced;
use crate::process::output_of;

const KEYRING: &str = "/usr/share/keyrings/debian-archive-keyring.gpg";

pub struct Suite<'a> {
    state: &'a Path,
}

impl<'a> Suite<'a> {
    /// Downloads the index of `kind`, which is `deb` or `deb-src`, into `state`.
    pub fn open(name: &str, kind: &str, state: &'a Path) -> Result<Self> {
        ensure!(
            is_name(name),
            "{name:?} is not the name of a Debian release"
        );
        let line: String = format!("{kind} [signed-by={KEYRING}] {} {name} main\n", mirror()?);
        fs::write(state.join("sources.list"), line)?;
        fs::create_dir_all(state.join("lists/partial"))?;
        let suite = Self { state };
        (suite.apt(state, &["--error-on=any", "update"]))
            .with_context(|| format!("cannot get the index of Debian's `{name}`"))?;
        Ok(suite)
    }

    fn apt(&self, folder: &Path, arguments: &[&str]) -> Result<String> {
        let state = self.state.display();
        let settings: [String; 8] = [
            format!("Dir::Etc::SourceList={state}/sources.list"),
            "Dir::Etc::SourceParts=/dev/null".into(),
            format!("Dir::State={state}"),
            "Dir::State::status=/dev/null".into(),
            format!("Dir::Cache={state}"),
            "Acquire::Languages=none".into(),
            // Apt's own user cannot enter a private folder.
            "APT::Sandbox::User=root".into(),
            "quiet=2".into(),
        ];
        let mut apt = Command::new("apt-get");
        apt.args(settings.iter().flat_map(|setting| ["-o", setting]));
        output_of(apt.args(arguments).current_dir(folder))
    }

    /// The source, with Debian's patches.
    pub fn fetch_source(&self) -> Result<PathBuf> {
        self.apt(self.state, &["source", "bash"])?;
        find_tree(self.state).context("Debian's source package holds no bash")
    }

    /// Fills `draft`, for use under the name `home`.
    pub fn unpack_bash(&self, draft: &Path, home: &Path) -> Result<()> {
        let root: PathBuf = draft.join("root");
        self.unpack(&root, &["bash", "bash-builtins"])?;
        symlink("root/usr/include", draft.join("include"))?;
        let mut places = ["root/usr/bin/bash", "root/bin/bash"].into_iter();
        let bash: &str = (places.find(|place| draft.join(place).is_file()))
            .context("Debian's package holds no bash")?;
        if version_of(&draft.join(bash)).is_ok() {
            return Ok(symlink(Path::new("..").join(bash), draft.join("bin/bash"))?);
        }

        // A bash that is newer than this machine's libc starts through its own loader.
        self.unpack(&root, &["libc6", "libtinfo6"])?;
        let loader: PathBuf = find_loader(draft).context("Debian's libc6 holds no loader")?;
        let loader: PathBuf = home.join(loader.strip_prefix(draft)?);
        let launcher: String = format!(
            "#!/bin/sh\nexec {} --library-path {} --argv0 bash {} \"$@\"\n",
            sh_word(&loader)?,
            sh_word(loader.parent().unwrap_or(home))?,
            sh_word(&home.join(bash))?
        );
        Ok(write_synced(
            &draft.join("bin/bash"),
            launcher.as_bytes(),
            0o755,
        )?)
    }

    fn unpack(&self, root: &Path, packages: &[&str]) -> Result<()> {
        let downloads: TempDir = TempDir::new_in(self.state)?;
        self.apt(downloads.path(), &[&["download"], packages].concat())?;
        for package in fs::read_dir(&downloads)? {
            output_of(
                Command::new("dpkg-deb")
                    .arg("--extract")
                    .arg(package?.path())
                    .arg(root),
            )?;
        }
        Ok(())
    }
}

fn mirror() -> Result<String> {
    let mut apt = Command::new("apt-get");
    apt.args(["indextargets", "--format", "$(REPO_URI)", "Label: Debian"]);
    let listing: String = output_of(&mut apt).context("--debian works only on Debian")?;
    let first: Option<String> = listing.lines().next().map(str::to_owned);
    first.context("apt knows no Debian mirror; on Debian run `apt-get update` first, and elsewhere add bash from its source")
}

/// It lies beside libc, in a folder that is named after the architecture.
fn find_loader(draft: &Path) -> Option<PathBuf> {
    let list = |folder: PathBuf| {
        fs::read_dir(folder)
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.path())
    };
    let mut folders = ["root/usr/lib", "root/lib"]
        .into_iter()
        .flat_map(|folder| list(draft.join(folder)));
    let libraries: PathBuf = folders.find(|folder| folder.join("libc.so.6").exists())?;
    list(libraries).find(|file| {
        file.file_name()
            .is_some_and(|name| name.as_encoded_bytes().starts_with(b"ld"))
    })
}

/// `quote` would not do, since only bash knows its `$'...'`.
fn sh_word(path: &Path) -> Result<String> {
    let text: &str = path
        .to_str()
        .context("the cache's path is not UTF-8; set XDG_CACHE_HOME")?;
    Ok(format!("'{}'", text.replace('\'', r"'\''")))
}
