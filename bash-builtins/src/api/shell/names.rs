//! What the name of a command stands for.

use crate::api::var::{FromValue, convert_word};
use crate::error::Result;
use crate::unsafe_core::bash::{globals, tables};
use crate::unsafe_core::frame;
use crate::unsafe_core::memory::Text;
use crate::unsafe_core::shell::Shell;
use bash_sys::SPECIAL_BUILTIN;
use std::ffi::{CString, OsStr, c_int};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

/// What a name is, from [`Shell::command_kind`].
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// use bash_builtins::CommandKind;
///
/// assert_eq!(sh.command_kind("/bin/sh")?, Some(CommandKind::File("/bin/sh".into())));
/// # Ok(()) }
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CommandKind {
    /// An alias, in a shell that expands them.
    Alias,
    /// A reserved word, such as `if`.
    Keyword,
    /// A shell function.
    Function,
    /// A builtin that is enabled.
    Builtin,
    /// A file, at this path.
    File(PathBuf),
}

impl Shell {
    /// What would run under this name, as `type` tells.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use bash_builtins::CommandKind;
    ///
    /// assert_eq!(sh.command_kind("cd")?, Some(CommandKind::Builtin));
    /// assert_eq!(sh.command_kind("no such command")?, None);
    /// # Ok(()) }
    /// ```
    pub fn command_kind(&self, name: impl AsRef<OsStr>) -> Result<Option<CommandKind>> {
        frame::ensure_usable(self)?;
        let name: CString = Text::new(name.as_ref().as_bytes())?.to_c_string();
        let is_posix: bool = self.option("posix")?;
        let is_alias: bool = globals::expands_aliases(self) && tables::alias(self, &name).is_some();
        let builtin_flags: Option<c_int> = tables::builtin_flags(self, &name);
        let is_special: bool = builtin_flags.is_some_and(|flags| flags & SPECIAL_BUILTIN != 0);

        Ok(if is_alias {
            Some(CommandKind::Alias)
        } else if tables::is_keyword(self, &name) {
            Some(CommandKind::Keyword)
        } else if tables::has_function(self, &name) && !(is_posix && is_special) {
            Some(CommandKind::Function)
        } else if builtin_flags.is_some() {
            Some(CommandKind::Builtin)
        } else {
            tables::find_file(self, &name, is_posix)?.map(CommandKind::File)
        })
    }

    /// The definition of a shell function, as `declare -f` prints it, without the
    /// last newline and without the function's attributes.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("greet() { echo hi; }")?;
    /// assert_eq!(sh.function_text("greet")?, Some("greet () \n{ \n    echo hi\n}".to_string()));
    /// # Ok(()) }
    /// ```
    pub fn function_text<T: FromValue>(&self, name: &str) -> Result<Option<T>> {
        let text: Option<CString> = tables::function_text(self, name)?;
        text.map(|text| convert_word(format_args!("function {name}"), text.as_bytes()))
            .transpose()
    }

    /// The names of the builtins that are enabled, loaded ones too, sorted.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// assert!(sh.builtin_names().contains(&"cd".to_string()));
    /// # Ok(()) }
    /// ```
    pub fn builtin_names(&self) -> Vec<String> {
        tables::builtin_names(self)
    }
}
