//! What the name of a command stands for.

use super::code::run;
use crate::api::var::{FromValue, convert_word};
use crate::error::Result;
use crate::unsafe_core::frame;
use crate::unsafe_core::memory::{BashString, Text};
use crate::unsafe_core::shell::Shell;
use bash_sys::{BUILTIN_ENABLED, FUNC_EXTERNAL, FUNC_MULTILINE, SPECIAL_BUILTIN, builtin};
use std::ffi::{CStr, CString, OsStr, c_char};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::slice;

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

/// Every entry of bash's table of builtins, sorted by name. Those that have no
/// function are only topics of `help`.
///
/// # Safety
///
/// The table moves at the next `enable`: be done with it before bash runs.
pub(super) unsafe fn builtin_table<'a>(_: &Shell) -> &'a mut [builtin] {
    // SAFETY: bash keeps the two in step.
    unsafe {
        let count: usize = *bash_sys::num_shell_builtins() as usize;
        slice::from_raw_parts_mut(*bash_sys::shell_builtins(), count)
    }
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
        // SAFETY: a plain variable of bash, and lookups in its tables.
        let (expands_aliases, is_keyword, is_function, builtin_flags) = unsafe {
            let entry: *mut builtin = bash_sys::builtin_address_internal(name.as_ptr(), 0);
            (
                *bash_sys::expand_aliases() != 0,
                bash_sys::find_reserved_word(name.as_ptr()) >= 0,
                !bash_sys::find_function(name.as_ptr()).is_null(),
                entry.as_ref().map(|entry| entry.flags),
            )
        };
        let aliases = self.alias_table().filter(|_| expands_aliases);
        let is_special: bool = builtin_flags.is_some_and(|flags| flags & SPECIAL_BUILTIN != 0);

        Ok(if aliases.is_some_and(|all| all.bucket(&name).is_some()) {
            Some(CommandKind::Alias)
        } else if is_keyword {
            Some(CommandKind::Keyword)
        } else if is_function && !(is_posix && is_special) {
            Some(CommandKind::Function)
        } else if builtin_flags.is_some() {
            Some(CommandKind::Builtin)
        } else {
            self.find_file(&name, is_posix)?.map(CommandKind::File)
        })
    }

    fn find_file(&self, name: &CStr, is_posix: bool) -> Result<Option<PathBuf>> {
        let path_of = |text: &[u8]| PathBuf::from(OsStr::from_bytes(text));
        let word: *const c_char = name.as_ptr();
        // SAFETY: the name outlives the calls, and each result is null or ours. The
        // search is guarded, since `PATH` may have a getter.
        unsafe {
            if name.to_bytes().contains(&b'/') {
                return Ok((bash_sys::executable_file(word) != 0).then(|| path_of(name.to_bytes())));
            }
            let remembered: *mut c_char = bash_sys::phash_search(word);
            if !remembered.is_null() {
                return Ok(Some(path_of(BashString::own(remembered).text().bytes())));
            }
            let found: *mut c_char = run(self, None, || bash_sys::find_user_command(word))?;
            let owned: BashString = BashString::own(found);
            let path: &[u8] = owned.text().bytes();
            // With no `PATH`, the name comes back unchecked. Outside POSIX mode, a file
            // that cannot be executed counts if there is no other.
            let needs_check: bool = is_posix || path == name.to_bytes();
            let exists: bool =
                !found.is_null() && (!needs_check || bash_sys::executable_file(found) != 0);
            Ok(exists.then(|| path_of(path)))
        }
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
        // In a getter, bash may be using the buffer into which it prints commands.
        frame::ensure_code_may_run(self)?;
        // SAFETY: a function's value is its body. Printing it neither jumps nor runs
        // code, and the text is copied at once.
        let text: Option<CString> = Text::new(name.as_bytes())?.with_c(|name| unsafe {
            let function = bash_sys::find_function(name.as_ptr()).as_ref()?;
            let flags = FUNC_MULTILINE | FUNC_EXTERNAL;
            let text = bash_sys::named_function_string(function.name, function.value.cast(), flags);
            Some(Text::from_ptr(text).to_c_string())
        });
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
        let is_enabled =
            |entry: &&builtin| entry.function.is_some() && entry.flags & BUILTIN_ENABLED != 0;
        // SAFETY: each entry has a name, which is copied at once.
        let mut names: Vec<String> = unsafe {
            let enabled = builtin_table(self).iter().filter(is_enabled);
            enabled
                .map(|entry| Text::from_ptr(entry.name).to_lossy())
                .collect()
        };
        names.sort_unstable();
        names
    }
}
