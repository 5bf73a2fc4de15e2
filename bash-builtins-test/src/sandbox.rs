//! The temporary folders, environment and start-up code of one shell.

use std::os::unix::process::CommandExt;
use std::path::{Component, Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use tempfile::TempDir;

use crate::bash::Bash;
use crate::error::{Context, Result, bail};
use crate::quote::{enable_command, quote};
use crate::settings::Shell;

const HOME: &str = "home";
const ENABLED: &str = "enabled";

/// The harness's own files, with the script's working folder among them.
pub(crate) struct Sandbox {
    root: PathBuf,
    _remove_on_drop: TempDir,
}

impl Sandbox {
    pub(crate) fn new(bash: &Bash) -> Result<Self> {
        let action = "cannot make a working folder";
        let folder = TempDir::with_prefix("bash-test-").context(action)?;
        let sandbox = Self {
            // Without links in it, `$HOME` and `$PWD` are spelled alike.
            root: folder.path().canonicalize().context(action)?,
            _remove_on_drop: folder,
        };
        fs::create_dir(sandbox.path(HOME)).context(action)?;
        for (name, contents) in &bash.files {
            let stays_inside = |part| matches!(part, Component::Normal(_) | Component::CurDir);
            if !name.components().all(stays_inside) {
                bail!("the file {name:?} is not inside the working folder");
            }
            sandbox.write(Path::new(HOME).join(name), contents)?;
        }
        Ok(sandbox)
    }

    pub(crate) fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.root.join(name)
    }

    pub(crate) fn write(
        &self,
        name: impl AsRef<Path>,
        contents: impl AsRef<[u8]>,
    ) -> Result<PathBuf> {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap_or(&self.root))
            .and_then(|()| fs::write(&path, contents))
            .context(format_args!("cannot write {}", path.display()))?;
        Ok(path)
    }

    /// The shell, in a clean environment. It starts beside the harness's files,
    /// so that a script there can be called plain `bash`.
    pub(crate) fn command(&self, shell: &Shell, bash: &Bash) -> Command {
        let mut command = Command::new(&shell.path);
        command
            .arg0("bash")
            .current_dir(&self.root)
            .env_clear()
            .envs(env::var_os("PATH").map(|path| ("PATH", path)))
            .env("HOME", self.path(HOME))
            .env("LC_ALL", "C.UTF-8")
            .envs(bash.env.iter().map(|(key, value)| (key, value)));
        command
    }

    /// The code that enters the working folder, loads the libraries and runs the set-up.
    pub(crate) fn prelude(&self, bash: &Bash) -> String {
        let mut lines = vec![
            // A launcher script passes its own idea of `$0`.
            "[[ $0 == bash ]] || BASH_ARGV0=bash".to_owned(),
            format!("cd {} || exit; unset OLDPWD", quote(self.path(HOME))),
        ];
        for library in &bash.libraries {
            let enable = enable_command(library.path(), library.builtins());
            lines.push(format!("builtin {enable} || builtin exit"));
        }
        lines.push(format!("builtin enable >{}", quote(self.path(ENABLED))));
        lines.extend(bash.setup.iter().cloned());
        lines.join("\n") + "\n"
    }

    /// An interactive shell that runs `preferences`, then the prelude, as its only
    /// rc file. Many systems read `/etc/bash.bashrc` in spite of `--rcfile`, but
    /// in POSIX mode bash reads nothing except `$ENV`.
    pub(crate) fn interactive_command(
        &self,
        shell: &Shell,
        bash: &Bash,
        preferences: &str,
    ) -> Result<Command> {
        let code = format!(
            "set +o posix; shopt -u inherit_errexit\n\
             unset ENV BASH_BUILTINS_TEST_RC HISTFILE MAILCHECK\n\
             {preferences}\n{}",
            self.prelude(bash)
        );
        let mut command = self.command(shell, bash);
        command
            .arg("--posix")
            // Bash expands `ENV`, so the path itself must not be in it.
            .env("ENV", "${BASH_BUILTINS_TEST_RC}")
            .env("BASH_BUILTINS_TEST_RC", self.write("rc", code)?);
        Ok(command)
    }

    /// Says what the prelude failed to load. The status of `enable` does not
    /// tell, because it succeeds if any one builtin loads.
    pub(crate) fn load_failure(&self, bash: &Bash) -> Option<String> {
        let Ok(listing) = fs::read(self.path(ENABLED)) else {
            return Some(if bash.libraries.is_empty() {
                "failed to start".to_owned()
            } else {
                "failed to load a library".to_owned()
            });
        };
        let listing = String::from_utf8_lossy(&listing);
        let is_enabled = |name: &str| {
            listing
                .lines()
                .any(|l| l.strip_prefix("enable ") == Some(name))
        };
        let mut wanted = bash.libraries.iter().flat_map(|library| library.builtins());
        let missing = wanted.find(|name| !is_enabled(name))?;
        Some(format!("failed to load the builtin `{missing}`"))
    }
}
