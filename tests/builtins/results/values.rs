//! Every kind of result.

use bash_builtins::builtin;

#[builtin(complete)]
mod give {
    use bash_builtins::var::{Serde, Target};
    use bash_builtins::{Args, Error, Handle, Output, Result, Shell, Status};
    use rustix::process::{Signal, getpid, kill_process};
    use std::collections::{BTreeMap, HashMap};
    use std::io::{BufRead, Write};
    use std::num::ParseIntError;

    /// Tells that the function has run.
    fn ran<T>(value: T) -> T {
        eprintln!("ran");
        value
    }

    pub fn word(word: &[u8]) -> &[u8] {
        ran(word)
    }

    pub fn second<'a>(_first: &str, second: Option<&'a str>) -> Option<&'a str> {
        second
    }

    pub fn number(word: &str) -> std::result::Result<u8, ParseIntError> {
        word.parse()
    }

    pub fn bytes(numbers: Vec<u8>) -> Vec<u8> {
        numbers
    }

    pub fn truth(truth: Option<bool>) -> Result<Option<bool>> {
        Ok(truth)
    }

    pub fn list(words: Vec<&str>) -> Result<Vec<&str>> {
        Ok(ran(words))
    }

    pub fn nested() -> Vec<Vec<u32>> {
        vec![vec![1]]
    }

    pub fn hashed(words: Vec<&str>) -> HashMap<&str, usize> {
        ran(words.into_iter().map(|word| (word, word.len())).collect())
    }

    pub fn ordered(numbers: Vec<u32>) -> BTreeMap<u32, u32> {
        numbers.into_iter().map(|n| (n, n * n)).collect()
    }

    #[derive(serde::Serialize)]
    pub struct Server {
        port: u16,
        host: &'static str,
        user: Option<String>,
    }

    pub fn record() -> Serde<Server> {
        Serde(Server {
            port: 80,
            host: "a b",
            user: None,
        })
    }

    pub fn count(to: Option<u64>) -> impl Iterator<Item = u64> + use<> {
        1..=to.unwrap_or(u64::MAX)
    }

    pub fn parsed(
        words: Vec<&str>,
    ) -> impl Iterator<Item = std::result::Result<u8, ParseIntError>> {
        words.into_iter().map(str::parse)
    }

    pub fn lines(sh: &Shell) -> Result<Box<dyn Iterator<Item = std::io::Result<String>>>> {
        Ok(Box::new(sh.stdin().lines()))
    }

    /// Waits for a file before its second item, in a way that the SDK cannot see.
    pub fn slowly(file: &std::path::Path) -> impl Iterator<Item = u8> {
        (1..=2).inspect(move |&item| {
            while item == 2 && !file.exists() {
                std::thread::sleep(std::time::Duration::from_millis(5));
            }
        })
    }

    /// At the third of endless items, it sends the shell a signal or runs code.
    pub fn endless<'a>(sh: &'a Shell, code: &'a str) -> impl Iterator<Item = u64> + 'a {
        (1..).inspect(move |&item| match (item, code) {
            (3, "INT") => kill_process(getpid(), Signal::INT).unwrap(),
            (3, "USR1") => kill_process(getpid(), Signal::USR1).unwrap(),
            (3, _) => _ = sh.eval(code),
            _ => {}
        })
    }

    pub fn handle(sh: &Shell) -> Result<Handle<u8>> {
        sh.insert_handle(7)
    }

    pub fn describe(handle: Handle<u8>) -> Result<String> {
        Ok(format!("{handle} has {}", *handle.get()?))
    }

    #[builtin(output_opt = 'o')]
    pub fn other(#[opt = 'v'] verbose: bool) -> String {
        format!("verbose: {verbose}")
    }

    pub fn own(#[opt = 'v'] var: Option<&str>) {
        println!("{var:?}");
    }

    pub fn by_hand(args: &mut Args) -> String {
        format!("{args:?}")
    }

    pub fn target(target: Target, words: Vec<&str>) -> Result<()> {
        match &ran(words)[..] {
            [word] => target.set(word),
            words => target.set(words),
        }
    }

    /// Each step is a way of giving a piece, or of ending.
    pub fn pieces(
        /// Keep them in VAR.
        #[opt = 'k']
        out: &mut Output,
        steps: Vec<&str>,
    ) -> Result<Option<Status>> {
        for step in steps {
            match step.split_once(':').unwrap_or((step, "")) {
                ("set", word) => out.set(word)?,
                ("list", words) => out.set(Vec::from_iter(words.split(',')))?,
                ("push", word) => out.push(word)?,
                ("insert", key) => out.insert(key, key.len())?,
                ("write", text) => write!(out, "{text}")?,
                ("nul", _) => out.write_all(b"a\0b")?,
                ("status", code) => return Ok(Some(Status::new(code.parse()?))),
                ("none", _) => return Ok(None),
                ("empty", _) => write!(out, "")?,
                _ => return Err(Error::new("as asked")),
            }
        }
        Ok(Some(Status::SUCCESS))
    }
}

#[builtin(error_status = 2)]
mod fail {
    use bash_builtins::{Error, ErrorStatus, Result, Shell, State, Status};
    use std::time::Duration;

    pub fn with(sh: &Shell, how: &str) -> Result<Option<&'static str>> {
        match how {
            "none" => return Ok(None),
            "error" => return Err(Error::new("as asked")),
            "chosen" => return Err(Error::new("as asked").with_status(1)),
            "code" => return Err(Error::ExitCode(1)),
            "variable" => sh.var("UID").set(1)?,
            "bash" => sh.set_current_dir("missing")?,
            "print" => println!("printed"),
            "timeout" => _ = sh.stdin().read_within(&mut [0], Duration::ZERO)?,
            "panic" => panic!("as asked"),
            _ => {}
        }
        Ok(Some("fine"))
    }

    pub fn anyhow(sh: &Shell) -> anyhow::Result<()> {
        Ok(sh.var("UID").set(1)?)
    }

    pub fn stateless(_missing: State<u128>) {}

    #[builtin(error_status = 9)]
    pub fn otherwise() -> std::io::Result<String> {
        std::fs::read_to_string("missing")
    }

    #[derive(Debug)]
    pub struct Offline;

    impl std::fmt::Display for Offline {
        fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            formatter.write_str("offline")
        }
    }

    impl std::error::Error for Offline {}

    impl ErrorStatus for Offline {
        fn status(&self) -> Status {
            Status::new(69)
        }
    }

    pub fn typed() -> Option<std::result::Result<u8, Offline>> {
        Some(Err(Offline))
    }
}

#[builtin(error_status = 3)]
fn alone(how: &str) -> bash_builtins::Result<u8> {
    assert_ne!(how, "panic", "as asked");
    println!("printed");
    Ok(how.parse()?)
}
