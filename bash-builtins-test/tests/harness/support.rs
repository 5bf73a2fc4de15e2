use std::ffi::OsStr;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;
use std::{env, fs, thread};

use bash_builtins_test::{Bash, Build, Mode};
use tempfile::TempDir;

pub const MODES: [Mode; 4] = [Mode::Script, Mode::Command, Mode::Stdin, Mode::Interactive];

/// The message of the panic that `test` must end in.
#[track_caller]
pub fn failure(test: impl FnOnce()) -> String {
    let panic = catch_unwind(AssertUnwindSafe(test)).expect_err("it should have failed");
    *panic.downcast().expect("a formatted message")
}

#[track_caller]
pub fn assert_mentions(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}

/// `test` must run out of time, with a message that has these parts. A busy machine may
/// not get that far within a short limit, so longer ones follow.
#[track_caller]
pub fn assert_times_out(test: impl Fn(Bash), parts: &[&str]) {
    let mut message = String::new();
    for milliseconds in [250, 2000, 20_000] {
        message = failure(|| test(Bash::bare().timeout(Duration::from_millis(milliseconds))));
        if parts.iter().all(|part| message.contains(part)) {
            break;
        }
    }
    assert_mentions(&message, parts);
}

/// Whether this process was started by [`rerun_with`].
pub fn is_rerun() -> bool {
    env::var_os("HARNESS_TEST_RERUN").is_some()
}

/// Runs the current test again in a process with other environment variables.
/// Returns what it printed, as an error if it failed.
pub fn rerun_with(variables: &[(&str, &dyn AsRef<OsStr>)]) -> Result<String, String> {
    let output = Command::new(env::current_exe().unwrap())
        .args(["--exact", "--nocapture", thread::current().name().unwrap()])
        .env("HARNESS_TEST_RERUN", "1")
        .envs(variables.iter().map(|(key, value)| (key, value.as_ref())))
        .output()
        .unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert_mentions(&text, &["running 1 test"]);
    if output.status.success() {
        Ok(text)
    } else {
        Err(text)
    }
}

/// A temporary folder whose name would break careless quoting.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(TempDir::with_prefix("it's $(a) `b` ").unwrap())
    }

    /// A crate whose builtins need no SDK.
    pub fn with_crate() -> Self {
        let scratch = Self::new();
        scratch.write(
            "Cargo.toml",
            "[package]\nname = 'plain'\nedition = '2024'\n\
             [lib]\ncrate-type = ['cdylib']\n\
             [features]\nextra = []\n[workspace]\n",
        );
        scratch.write("src/lib.rs", include_str!("../fixtures/plain.rs"));
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, text).unwrap();
        path
    }

    pub fn build(&self) -> Build {
        Build::new()
            .manifest_path(self.path("Cargo.toml"))
            .target_dir(self.path("target"))
    }
}
