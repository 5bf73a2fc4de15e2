//! Options, aliases and traps. They are changed through bash's own builtins.

use crate::api::var::{FromValue, convert_word, to_words};
use crate::error::{Error, ErrorKind, Result};
use crate::unsafe_core::bash::execute::{self, Lookup};
use crate::unsafe_core::bash::tables::{self, Signal};
use crate::unsafe_core::frame;
use crate::unsafe_core::memory::Text;
use crate::unsafe_core::shell::Shell;
use std::ffi::{CStr, CString};

fn unknown(what: &str, name: &str) -> Error {
    ErrorKind::NotFound.error(format_args!("{name}: invalid {what}"))
}

impl Shell {
    /// Whether an option of `set -o` is on.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("set -u")?;
    /// assert!(sh.option("nounset")?);
    /// # Ok(()) }
    /// ```
    pub fn option(&self, name: &str) -> Result<bool> {
        frame::ensure_usable(self)?;
        let value: Option<bool> =
            Text::new(name.as_bytes())?.with_c(|name| tables::option(self, name));
        value.ok_or_else(|| unknown("option name", name))
    }

    /// Turns an option of `set -o` on or off.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.set_option("pipefail", true)?;
    /// assert!(!sh.eval("false | true")?.is_success());
    /// # Ok(()) }
    /// ```
    pub fn set_option(&self, name: &str, on: bool) -> Result<()> {
        self.option(name)?;
        self.configure("set", &[if on { b"-o" } else { b"+o" }, name.as_bytes()])
    }

    /// Whether an option of `shopt` is on.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("shopt -s nullglob")?;
    /// assert!(sh.shopt("nullglob")?);
    /// # Ok(()) }
    /// ```
    pub fn shopt(&self, name: &str) -> Result<bool> {
        self.check_shopt(name)?;
        Ok(execute::run_builtin(
            self,
            "shopt",
            &to_words(self, ["-q", name])?,
            Lookup::Any,
            None,
        )?
        .is_success())
    }

    /// Turns an option of `shopt` on or off.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.set_shopt("nullglob", true)?;
    /// assert!(sh.expand_words::<String>("*.nothing")?.is_empty());
    /// # Ok(()) }
    /// ```
    pub fn set_shopt(&self, name: &str, on: bool) -> Result<()> {
        self.check_shopt(name)?;
        self.configure("shopt", &[if on { b"-s" } else { b"-u" }, name.as_bytes()])
    }

    fn check_shopt(&self, name: &str) -> Result<()> {
        if tables::is_shopt_name(self, name) {
            Ok(())
        } else {
            Err(unknown("shell option name", name))
        }
    }

    /// The text of an alias.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("alias ll='ls -l'")?;
    /// assert_eq!(sh.alias("ll")?, Some("ls -l".to_string()));
    /// # Ok(()) }
    /// ```
    pub fn alias<T: FromValue>(&self, name: &str) -> Result<Option<T>> {
        let find = |name: &CStr| tables::alias(self, name);
        let text: Option<CString> = Text::new(name.as_bytes())?.with_c(find);
        text.map(|text| convert_word(format_args!("alias {name}"), text.as_bytes()))
            .transpose()
    }

    /// The names of all aliases, sorted.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("alias ll='ls -l' la='ls -a'")?;
    /// assert_eq!(sh.alias_names(), ["la", "ll"]);
    /// # Ok(()) }
    /// ```
    pub fn alias_names(&self) -> Vec<String> {
        tables::alias_names(self)
    }

    /// Defines an alias. Its text is shell code.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.set_alias("ll", "ls -l")?;
    /// assert_eq!(sh.capture("alias ll")?.stdout, b"alias ll='ls -l'\n");
    /// # Ok(()) }
    /// ```
    pub fn set_alias(&self, name: &str, code: impl AsRef<[u8]>) -> Result<()> {
        if name.is_empty() || name.contains('=') {
            return Err(ErrorKind::InvalidName.error(format_args!("`{name}': invalid alias name")));
        }
        self.configure(
            "alias",
            &[b"--", &[name.as_bytes(), b"=", code.as_ref()].concat()],
        )
    }

    /// Removes an alias, if it exists.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.set_alias("ll", "ls -l")?;
    /// sh.unset_alias("ll")?;
    /// assert!(sh.alias_names().is_empty());
    /// # Ok(()) }
    /// ```
    pub fn unset_alias(&self, name: &str) -> Result<()> {
        match self.alias::<Vec<u8>>(name)? {
            Some(_) => self.configure("unalias", &[b"--", name.as_bytes()]),
            None => Ok(()),
        }
    }

    fn signal_number(&self, signal: &str) -> Result<Signal> {
        let number: Option<Signal> =
            Text::new(signal.as_bytes())?.with_c(|signal| Signal::decode(self, signal));
        number.ok_or_else(|| unknown("signal specification", signal))
    }

    /// The code of a trap, which is empty for an ignored signal. `signal` is
    /// written as for `trap`: `INT`, `SIGINT`, `2`, `EXIT`, `ERR`...
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("trap 'echo ouch' USR1")?;
    /// assert_eq!(sh.trap("USR1")?, Some("echo ouch".to_string()));
    /// assert_eq!(sh.trap::<String>("USR2")?, None);
    /// # Ok(()) }
    /// ```
    pub fn trap<T: FromValue>(&self, signal: &str) -> Result<Option<T>> {
        let code: Option<CString> = self.signal_number(signal)?.trap(self);
        code.map(|code| convert_word(format_args!("trap {signal}"), code.as_bytes()))
            .transpose()
    }

    /// Sets a trap. Empty code ignores the signal.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.set_trap("USR1", "caught=yes")?;
    /// assert!(sh.eval("kill -USR1 $BASHPID; [[ $caught ]]")?.is_success());
    /// # Ok(()) }
    /// ```
    pub fn set_trap(&self, signal: &str, code: impl AsRef<[u8]>) -> Result<()> {
        self.signal_number(signal)?;
        self.configure("trap", &[b"--", code.as_ref(), signal.as_bytes()])
    }

    /// Gives a signal its original handling back, as `trap -` does.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.set_trap("EXIT", "echo bye")?;
    /// sh.unset_trap("EXIT")?;
    /// assert_eq!(sh.trap::<String>("EXIT")?, None);
    /// # Ok(()) }
    /// ```
    pub fn unset_trap(&self, signal: &str) -> Result<()> {
        self.set_trap(signal, "-")
    }
}
