use std::ffi::OsStr;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

use bash_builtins_test::Bash;
use tempfile::TempDir;

pub const TOOL: &str = env!("CARGO_BIN_EXE_cargo-builtin");

/// The bashes that the harness tests on.
pub fn bashes() -> Vec<String> {
    let list = env::var("BASH_BUILTINS_TEST_SHELLS").unwrap_or("bash".to_owned());
    list.split(':').map(str::to_owned).collect()
}

pub fn host() -> String {
    let mut rustc = std::process::Command::new("rustc");
    Outcome::of(rustc.arg("--print=host-tuple"))
        .succeeds()
        .stdout
        .trim()
        .to_owned()
}

/// What cargo needs to work under another `HOME`.
fn toolchain() -> Vec<(&'static str, PathBuf)> {
    let or_in_home = |key, name| {
        let default = || env::home_dir().unwrap().join(name);
        (key, env::var_os(key).map_or_else(default, PathBuf::from))
    };
    let mut variables = vec![
        or_in_home("CARGO_HOME", ".cargo"),
        or_in_home("RUSTUP_HOME", ".rustup"),
    ];
    for key in ["CARGO", "RUSTUP_TOOLCHAIN"] {
        variables.extend(env::var_os(key).map(|value| (key, value.into())));
    }
    variables
}

/// A folder that is both the home and the working folder of the tool. Its name
/// would break careless quoting.
pub struct Project(TempDir);

impl Project {
    pub fn empty() -> Self {
        Self(TempDir::with_prefix("it's $(a) `b` ").unwrap())
    }

    pub fn tally() -> Self {
        let project = Self::empty();
        project.add_crate(".", "tally");
        project
    }

    pub fn add_crate(&self, folder: &str, name: &str) {
        let manifest = format!(
            "[package]\nname = '{name}'\nedition = '2024'\n[lib]\ncrate-type = ['cdylib']\n\
             [features]\nnew-version = []\nno-peek = []\nprofile = []\nundefined = []\nmaths = []\nzlib = []\n"
        );
        self.write(&format!("{folder}/Cargo.toml"), manifest);
        self.write(
            &format!("{folder}/src/lib.rs"),
            include_str!("../fixtures/tally.rs"),
        );
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Writes an executable file.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        // Were this process to write it, a fork in another test could keep the
        // file open, and running it would fail as "text file busy".
        let draft = self.path(".draft");
        fs::write(&draft, content).unwrap();
        assert!(
            Command::new("cp")
                .args([&draft, &path])
                .status()
                .unwrap()
                .success()
        );
        fs::remove_file(draft).unwrap();
        fs::set_permissions(path, fs::Permissions::from_mode(0o755)).unwrap();
    }

    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> = entries
            .map(|e| e.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.path("")).envs(toolchain());
        command
            .env("HOME", self.path(""))
            .env_remove("XDG_CACHE_HOME")
            .env("CARGO_NET_OFFLINE", "true")
            .env_remove("DEBEMAIL")
            .env_remove("DEBFULLNAME")
            .env_remove("SOURCE_DATE_EPOCH")
            .env("CARGO_TARGET_DIR", self.path("built"));
        command
    }

    pub fn tool(&self, arguments: &[&str]) -> Outcome {
        Outcome::of(self.command(TOOL).arg("builtin").args(arguments))
    }

    /// Runs shell code in the project's folder, on one bash.
    pub fn shell(&self, code: &str) -> Outcome {
        Outcome::of(self.command("bash").args(["-ec", code]))
    }

    /// A shell of the harness, in which `tool` runs the tool on this project.
    pub fn bash(&self) -> Bash {
        let bash = toolchain()
            .into_iter()
            .fold(Bash::bare(), |bash, (key, value)| bash.env(key, value));
        bash.env("TOOL", TOOL)
            .env("PROJECT", self.path(""))
            .setup(r#"tool() { (cd "$PROJECT" && exec "$TOOL" "$1" --quiet "${@:2}"); }"#)
    }
}

#[derive(Debug)]
pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        Self {
            status: output.status.code(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    #[track_caller]
    pub fn succeeds(self) -> Self {
        assert_eq!(self.status, Some(0), "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn prints(self, expected: &str) {
        assert_eq!(self.succeeds().stdout, expected);
    }

    #[track_caller]
    pub fn says(self, part: &str) -> Self {
        let all = format!("{}{}", self.stdout, self.stderr);
        assert!(all.contains(part), "{part:?} is not in:\n{all}");
        self
    }

    #[track_caller]
    pub fn fails_with(self, part: &str) -> Self {
        assert_eq!(self.status, Some(1), "{}{}", self.stdout, self.stderr);
        self.says(part)
    }
}

/// A copy of a binary in which the first `old` is replaced by `new`.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub fn patched(file: &std::path::Path, old: &str, new: &str) -> Vec<u8> {
    let mut bytes = fs::read(file).unwrap();
    let start = bytes
        .windows(old.len())
        .position(|window| window == old.as_bytes());
    bytes[start.unwrap()..][..old.len()].copy_from_slice(new.as_bytes());
    bytes
}

/// A copy of the `bash` on `PATH` that exports the symbol `old` under the name `new`.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub fn bash_with_renamed(old: &str, new: &str) -> Vec<u8> {
    let bash = Outcome::of(Command::new("bash").args(["-c", r#"printf %s "$BASH""#])).stdout;
    patched(bash.as_ref(), &format!("\0{old}\0"), &format!("\0{new}\0"))
}
