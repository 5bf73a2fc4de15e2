//! What the shell can tell about itself: statuses, parameters, directory, functions, version.

use crate::api::var::{FromValue, ToValue, convert_word, to_words};
use crate::error::{ErrorKind, Result};
use crate::status::Status;
use crate::unsafe_core::bash::{globals, tables};
use crate::unsafe_core::memory::{BashString, BashWords, Text};
use crate::unsafe_core::shell::Shell;
use std::ffi::{CStr, CString, OsStr, OsString};
use std::fmt;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

/// The version of bash, from [`Shell::version`].
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// assert!(sh.version() >= bash_builtins::Version::new(4, 4, 0));
/// # Ok(()) }
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Version {
    /// The 5 of 5.2.15.
    pub major: u32,
    /// The 2 of 5.2.15.
    pub minor: u32,
    /// The 15 of 5.2.15.
    pub patch: u32,
}

impl Version {
    /// A version to compare with.
    ///
    /// ```
    /// assert_eq!(bash_builtins::Version::new(5, 2, 15).to_string(), "5.2.15");
    /// ```
    pub const fn new(major: u32, minor: u32, patch: u32) -> Version {
        Version {
            major,
            minor,
            patch,
        }
    }
}

impl fmt::Display for Version {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}.{}.{}", self.major, self.minor, self.patch)
    }
}

impl Shell {
    /// The version of the running bash.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// assert!(sh.expand::<String>("$BASH_VERSION")?.starts_with(&sh.version().to_string()));
    /// # Ok(()) }
    /// ```
    pub fn version(&self) -> Version {
        let (major, minor, patch) = bash_sys::release();
        Version {
            major: major.into(),
            minor: minor.into(),
            patch: patch.into(),
        }
    }

    /// `$?`: the status of the command before the builtin, until it runs others.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("(exit 3)")?;
    /// assert_eq!(sh.last_status().code(), 3);
    /// # Ok(()) }
    /// ```
    pub fn last_status(&self) -> Status {
        globals::last_status(self)
    }

    /// `PIPESTATUS`: the status of each command of the last pipeline.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// # use bash_builtins::Status;
    /// sh.eval("false | true")?;
    /// assert_eq!(sh.pipe_status()?, [Status::FAILURE, Status::SUCCESS]);
    /// # Ok(()) }
    /// ```
    pub fn pipe_status(&self) -> Result<Vec<Status>> {
        let raw: Vec<i32> = self.var("PIPESTATUS").get()?.unwrap_or_default();
        Ok(raw.into_iter().map(Status::from_raw).collect())
    }

    /// Whether the shell was started for a person to type in, as the `i` of `$-`.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// assert_eq!(sh.is_interactive(), sh.eval("[[ $- == *i* ]]")?.is_success());
    /// # Ok(()) }
    /// ```
    pub fn is_interactive(&self) -> bool {
        globals::is_interactive(self)
    }

    /// Whether this is a forked copy of the shell, whose changes will be lost: in
    /// `( )`, `$( )`, a pipeline or a background job.
    ///
    /// ```
    /// #[bash_builtins::builtin]
    /// fn forked(sh: &bash_builtins::Shell) {
    ///     println!("{}", sh.is_subshell());
    /// }
    /// ```
    ///
    /// ```console
    /// $ forked; forked | cat
    /// false
    /// true
    /// ```
    pub fn is_subshell(&self) -> bool {
        globals::is_subshell(self)
    }

    /// `$0`: the name of the script, or of the shell.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// assert_eq!(sh.script_name::<String>()?, sh.expand::<String>("$0")?);
    /// # Ok(()) }
    /// ```
    pub fn script_name<T: FromValue>(&self) -> Result<T> {
        let name: CString = globals::script_name(self);
        convert_word(format_args!("$0"), name.as_bytes())
    }

    /// The names and values that a program would get if it were started now, exported
    /// functions included, in no particular order.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("export COLOUR=red")?;
    /// assert!(sh.environment()?.contains(&("COLOUR".into(), "red".into())));
    /// # Ok(()) }
    /// ```
    pub fn environment(&self) -> Result<Vec<(OsString, OsString)>> {
        let exports: Vec<CString> = globals::exports(self)?;
        let split = |entry: &[u8]| -> Option<(OsString, OsString)> {
            let at: usize = entry.iter().position(|&byte| byte == b'=')?;
            let owned = |bytes: &[u8]| OsStr::from_bytes(bytes).to_owned();
            Some((owned(&entry[..at]), owned(&entry[at + 1..])))
        };
        Ok(exports
            .iter()
            .map(CString::as_bytes)
            .filter_map(split)
            .collect())
    }

    /// `"$@"` of the function or script that called the builtin.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("set -- 1 2")?;
    /// assert_eq!(sh.positional::<u32>()?, [1, 2]);
    /// # Ok(()) }
    /// ```
    pub fn positional<T: FromValue>(&self) -> Result<Vec<T>> {
        let words: BashWords = globals::positional(self)?;
        let convert = |(number, word): (usize, Text<'_>)| {
            convert_word(format_args!("${number}"), word.bytes())
        };
        (1..).zip(words.iter()).map(convert).collect()
    }

    /// Replaces `"$@"`, as `set --` does.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.set_positional(["-a", "b c"])?;
    /// assert_eq!(sh.expand::<String>("$#:$2")?, "2:b c");
    /// # Ok(()) }
    /// ```
    pub fn set_positional<T: ToValue>(&self, values: impl IntoIterator<Item = T>) -> Result<()> {
        let values: Vec<CString> = to_words(self, values)?;
        let words = values.iter().map(CString::as_bytes);
        self.configure(
            "set",
            &[&b"--"[..]].into_iter().chain(words).collect::<Vec<_>>(),
        )
    }

    /// The working directory as `pwd` shows it, with symbolic links kept.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("cd /")?;
    /// assert_eq!(sh.current_dir()?, std::path::Path::new("/"));
    /// # Ok(()) }
    /// ```
    pub fn current_dir(&self) -> Result<PathBuf> {
        let path: BashString = globals::working_directory(self)?;
        match path.text().bytes() {
            b"" => Err(ErrorKind::Failed.error(format_args!("the working directory is unknown"))),
            path => Ok(OsStr::from_bytes(path).into()),
        }
    }

    /// Changes the working directory, with `PWD` and `OLDPWD`, as `cd` does. The
    /// path is only a path: `CDPATH` is not searched, and `-` is a name.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.set_current_dir("/")?;
    /// assert_eq!(sh.expand::<String>("$PWD")?, "/");
    /// # Ok(()) }
    /// ```
    pub fn set_current_dir(&self, path: impl AsRef<Path>) -> Result<()> {
        self.configure("cd", &[Path::new(".").join(path).as_os_str().as_bytes()])
    }

    /// Whether a shell function has this name.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("on_row() { :; }")?;
    /// assert!(sh.has_function("on_row") && !sh.has_function("echo"));
    /// # Ok(()) }
    /// ```
    pub fn has_function(&self, name: &str) -> bool {
        let is_defined = |name: &CStr| tables::has_function(self, name);
        Text::new(name.as_bytes()).is_ok_and(|name| name.with_c(is_defined))
    }

    /// The names of all shell functions, sorted.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("test_b() { :; }; test_a() { :; }")?;
    /// assert_eq!(sh.function_names(), ["test_a", "test_b"]);
    /// # Ok(()) }
    /// ```
    pub fn function_names(&self) -> Vec<String> {
        tables::function_names(self)
    }
}
