//! What the property tests of the parsers share: their configuration, a generator of
//! text, and running bashes to compare with.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};
use std::cell::RefCell;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

/// `PROPTEST_CASES` and `PROPTEST_RNG_SEED` override the number of cases and the seed.
pub(super) fn config(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..Config::default()
    }
}

/// Text that is mostly made of a parser's `tokens`, with arbitrary bytes in between.
pub(super) fn bytes_with(tokens: &'static [&'static str]) -> impl Strategy<Value = Vec<u8>> {
    let piece = prop_oneof![
        4 => select(tokens).prop_map(|token| token.as_bytes().to_vec()),
        1 => vec(any::<u8>(), 1..4),
    ];
    vec(piece, 0..12).prop_map(|pieces| pieces.concat())
}

/// The same without NUL, which no string of the shell can hold.
pub(super) fn string_with(tokens: &'static [&'static str]) -> impl Strategy<Value = Vec<u8>> {
    bytes_with(tokens).prop_map(|bytes| bytes.into_iter().filter(|&byte| byte != 0).collect())
}

/// Bytes in a form that is readable in the message of a failed assertion.
pub(super) fn readable(bytes: &[u8]) -> String {
    bytes.escape_ascii().to_string()
}

/// A bash that keeps running, and evaluates one piece of code after another.
pub(super) struct Bash {
    pub(super) path: String,
    process: RefCell<(Child, BufReader<ChildStdout>)>,
}

impl Bash {
    /// Starts each bash of `BASH_BUILTINS_TEST_SHELLS`, or else the one on `PATH`.
    pub(super) fn all() -> Vec<Bash> {
        let paths: String = std::env::var("BASH_BUILTINS_TEST_SHELLS").unwrap_or("bash".into());
        paths.split(':').map(Bash::start).collect()
    }

    fn start(path: &str) -> Bash {
        // The shell is restricted and finds no programs, so that wrongly quoted random
        // text cannot write a file. Each piece of code runs in a subshell of its own.
        const SCRIPT: &str = r#"PATH=/dev/null; set -r
            while IFS= read -rd '' code; do (eval "$code") </dev/null; printf '\0'; done"#;
        let mut child: Child = Command::new(path)
            .args(["--norc", "-c", SCRIPT])
            .env_remove("BASH_ENV")
            .envs([("LC_ALL", "C"), ("INPUTRC", "/dev/null"), ("TERM", "dumb")])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap_or_else(|error| panic!("{path}: {error}"));
        let stdout: BufReader<ChildStdout> = BufReader::new(child.stdout.take().unwrap());
        Bash {
            path: path.into(),
            process: RefCell::new((child, stdout)),
        }
    }

    /// What `code` prints. Neither the code nor its output may contain a NUL.
    pub(super) fn output(&self, code: &[u8]) -> Vec<u8> {
        assert!(!code.contains(&0));
        let (child, stdout) = &mut *self.process.borrow_mut();
        let stdin = child.stdin.as_mut().unwrap();
        stdin.write_all(&[code, b"\0"].concat()).unwrap();
        let mut output: Vec<u8> = Vec::new();
        stdout.read_until(0, &mut output).unwrap();
        assert_eq!(output.pop(), Some(0), "{} has exited", self.path);
        output
    }
}

impl Drop for Bash {
    fn drop(&mut self) {
        // `wait` closes the shell's input, which ends its loop.
        let _ = self.process.get_mut().0.wait();
    }
}
