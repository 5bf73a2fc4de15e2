//! The description of a shell to test in.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::library::Library;
use crate::settings::DEFAULT_TIME_LIMIT;

/// How a script reaches bash. Bash handles errors, `exit` and input differently in each.
///
/// ```
/// use bash_builtins_test::{Bash, Mode};
///
/// for mode in [Mode::Script, Mode::Command, Mode::Stdin, Mode::Interactive] {
///     Bash::bare().mode(mode).run("echo $0").stdout("bash\n");
/// }
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// `bash FILE`.
    #[default]
    Script,
    /// `bash -c SCRIPT`.
    Command,
    /// `bash <FILE`.
    Stdin,
    /// `bash -i <FILE`, with no terminal, prompts, line editing or `!` expansion.
    Interactive,
}

/// A recipe for a fresh shell: what to load, and what to give it.
///
/// Every run has an empty temporary working folder, which is also `HOME`. Its
/// environment holds only that, `PATH` and `LC_ALL=C.UTF-8`. It reads no rc file,
/// `$0` is `bash`, and whatever it leaves running is killed.
///
/// ```
/// use bash_builtins_test::Bash;
///
/// let bash = Bash::bare().env("NAME", "world").setup("hi() { echo hi $NAME; }");
/// bash.run("hi").stdout("hi world\n");
/// bash.run("NAME=you hi").stdout("hi you\n");
/// ```
#[derive(Clone, Debug)]
#[must_use = "nothing runs until `run`, `transcript` or `terminal` is called"]
pub struct Bash {
    pub(crate) libraries: Vec<Library>,
    pub(crate) env: Vec<(OsString, OsString)>,
    pub(crate) files: Vec<(PathBuf, Vec<u8>)>,
    pub(crate) setup: Vec<String>,
    pub(crate) stdin: Option<Vec<u8>>,
    pub(crate) timeout: Duration,
    pub(crate) mode: Mode,
}

impl Bash {
    /// A shell with every builtin of [`Library::own`] loaded.
    ///
    /// ```no_run
    /// # use bash_builtins_test::Bash;
    /// Bash::new().run("type -t hello").stdout("builtin\n");
    /// ```
    #[track_caller]
    #[allow(clippy::new_without_default, reason = "it runs cargo, and can panic")]
    pub fn new() -> Self {
        Self::bare().load(&Library::own())
    }

    /// A shell with nothing loaded.
    ///
    /// ```
    /// # use bash_builtins_test::Bash;
    /// Bash::bare().run("hello").status(127);
    /// ```
    pub fn bare() -> Self {
        Self {
            libraries: Vec::new(),
            env: Vec::new(),
            files: Vec::new(),
            setup: Vec::new(),
            stdin: None,
            timeout: DEFAULT_TIME_LIMIT,
            mode: Mode::default(),
        }
    }

    /// Loads every builtin of `library` with one `enable -f`. If one of them does
    /// not load, the test fails.
    ///
    /// ```no_run
    /// # use bash_builtins_test::{Bash, Library};
    /// let bash = Bash::bare().load(&Library::example("counter"));
    /// bash.run("counter; counter").stdout("0\n1\n");
    /// ```
    pub fn load(mut self, library: &Library) -> Self {
        self.libraries.push(library.clone());
        self
    }

    /// Sets an environment variable.
    ///
    /// ```
    /// # use bash_builtins_test::Bash;
    /// Bash::bare().env("A", "$b").run("echo $A").stdout("$b\n");
    /// ```
    pub fn env(mut self, key: impl AsRef<OsStr>, value: impl AsRef<OsStr>) -> Self {
        self.env.push((key.as_ref().into(), value.as_ref().into()));
        self
    }

    /// Puts a file, and the folders that lead to it, in the working folder.
    ///
    /// ```
    /// # use bash_builtins_test::Bash;
    /// Bash::bare().file("etc/a.ini", "x=1\n").run("cat etc/*").stdout("x=1\n");
    /// ```
    pub fn file(mut self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> Self {
        self.files
            .push((name.as_ref().into(), contents.as_ref().into()));
        self
    }

    /// Adds code that runs after loading and before each script.
    ///
    /// ```
    /// # use bash_builtins_test::Bash;
    /// Bash::bare().setup("set -e").run("false; echo on").stdout("").status(1);
    /// ```
    pub fn setup(mut self, code: impl AsRef<str>) -> Self {
        self.setup.push(code.as_ref().into());
        self
    }

    /// Gives scripts a file with these bytes as their standard input, in place of
    /// `/dev/null`. It needs [`Mode::Script`] or [`Mode::Command`].
    ///
    /// ```
    /// # use bash_builtins_test::Bash;
    /// Bash::bare().stdin("a b\n").run("read x y; echo $y").stdout("b\n");
    /// ```
    pub fn stdin(mut self, bytes: impl AsRef<[u8]>) -> Self {
        self.stdin = Some(bytes.as_ref().into());
        self
    }

    /// Sets how long a script, or one wait in a terminal, may take. The default is
    /// 20 seconds. `BASH_BUILTINS_TEST_TIME_SCALE` multiplies it.
    ///
    /// ```should_panic
    /// # use bash_builtins_test::Bash;
    /// # use std::time::Duration;
    /// let bash = Bash::bare().timeout(Duration::from_millis(100));
    /// bash.run("while :; do :; done").status(0);
    /// ```
    pub fn timeout(mut self, limit: Duration) -> Self {
        self.timeout = limit;
        self
    }

    /// Sets how scripts reach bash.
    ///
    /// ```
    /// # use bash_builtins_test::{Bash, Mode};
    /// Bash::bare().mode(Mode::Interactive).run("[[ $- == *i* ]]").status(0);
    /// ```
    pub fn mode(mut self, mode: Mode) -> Self {
        self.mode = mode;
        self
    }
}
