//! Runs shell code.

use crate::api::var::{ToValue, to_words};
use crate::error::{Error, ErrorKind, Result};
use crate::fault::Fallible;
use crate::status::Status;
use crate::unsafe_core::call::guard;
use crate::unsafe_core::frame;
use crate::unsafe_core::interpose::stdio::output;
use crate::unsafe_core::memory::{BashWords, Text, with_word_list};
use crate::unsafe_core::shell::Shell;
use bash_sys::{HASH_TABLE, VAR_CONTEXT, compat};
use std::ffi::{CString, c_char, c_int, c_void};
use std::os::fd::RawFd;
use std::path::Path;
use std::ptr;

/// Calls a function of bash that runs code.
///
/// # Safety
///
/// As for [`guard::call`].
pub(super) unsafe fn run<T: Copy>(
    sh: &Shell,
    stdout: Option<RawFd>,
    body: impl FnOnce() -> T + Copy,
) -> Fallible<T> {
    frame::ensure_code_may_run(sh)?;
    // SAFETY: the caller's promise; the two helpers own nothing.
    unsafe {
        compat::keeping_process(|| {
            guard::call_with_stdout(sh, stdout, move || {
                let scope: *mut VAR_CONTEXT = lend_temporaries();
                let result: T = body();
                take_back_temporaries(scope);
                result
            })
        })
    }
}

const TEMPORARIES_TAG: *mut c_char = c"bash-builtins temporaries".as_ptr().cast_mut();

/// Makes the `X` of `X=1 builtin` a scope, as `eval` does. Otherwise the first
/// nested command would use it up.
unsafe fn lend_temporaries() -> *mut VAR_CONTEXT {
    unsafe extern "C" fn pop(_: *mut c_void) {
        // SAFETY: bash has unwound to the scope that was pushed below.
        unsafe { bash_sys::pop_scope(ptr::null_mut()) }
    }

    // SAFETY: the caller is inside the guard, which keeps the library mapped for as
    // long as bash may run `pop`. The scope owns the table now.
    unsafe {
        let table: *mut HASH_TABLE = bash_sys::temporary_env().replace(ptr::null_mut());
        if table.is_null() {
            return ptr::null_mut();
        }
        let scope: *mut VAR_CONTEXT = bash_sys::push_scope(bash_sys::VC_BLTNENV, table);
        bash_sys::begin_unwind_frame(TEMPORARIES_TAG);
        bash_sys::add_unwind_protect(pop, ptr::null_mut());
        scope
    }
}

unsafe fn take_back_temporaries(scope: *mut VAR_CONTEXT) {
    if scope.is_null() {
        return;
    }
    // SAFETY: the code has returned normally, so the scope is the innermost again.
    // It is popped without its table, which is as temporary as before.
    unsafe {
        let table: *mut HASH_TABLE = std::mem::take(&mut (*scope).table);
        bash_sys::run_unwind_frame(TEMPORARIES_TAG);
        *bash_sys::temporary_env() = table;
        *bash_sys::array_needs_making() = 1;
        compat::variable_changed(c"IFS");
    }
}

/// Whether `enable -n` counts.
#[derive(Clone, Copy)]
pub(super) enum Lookup {
    Enabled,
    Any,
}

impl Shell {
    /// Runs shell code, as `eval` does, and gives its status.
    ///
    /// `exit`, `return` and `set -e` in the code give [`ErrorKind::Jump`], and take
    /// effect when the builtin has returned. `break` skips all further code.
    ///
    /// Never paste data into `code`: put it in a variable, pass it to
    /// [`call`](Self::call), or [`quote`](Self::quote) it.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// assert!(sh.eval("cd / && [[ $PWD == / ]]")?.is_success());
    /// # Ok(()) }
    /// ```
    pub fn eval(&self, code: impl AsRef<[u8]>) -> Result<Status> {
        self.evaluate(code.as_ref(), None)
    }

    pub(super) fn evaluate(&self, code: &[u8], stdout: Option<RawFd>) -> Result<Status> {
        let mut code: Vec<u8> = Text::new(code)?.to_c_string().into_bytes_with_nul();
        let code: *mut c_char = code.as_mut_ptr().cast();
        // SAFETY: the string is ours, and outlives the call.
        Ok(Status::from_raw(unsafe {
            run(self, stdout, || compat::evaluate_code(code))?
        }))
    }

    /// Runs a file, as `source` does.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// std::fs::write("settings.sh", "colour=red")?;
    /// sh.source("./settings.sh")?;
    /// assert!(sh.var("colour").is_set()?);
    /// # Ok(()) }
    /// ```
    pub fn source(&self, path: impl AsRef<Path>) -> Result<Status> {
        self.builtin(
            "source",
            &to_words(self, [Path::new("--"), path.as_ref()])?,
            Lookup::Any,
            None,
        )
    }

    /// Calls a shell function. Each argument stays one word, and is not expanded.
    ///
    /// If the function fails, that is `Ok` with its status: see [`Status::check`].
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.eval("count() { return $#; }")?;
    /// assert_eq!(sh.call("count", ["a b", "$c"])?.code(), 2);
    /// assert_eq!(sh.call("count", bash_builtins::NO_ARGS)?.code(), 0);
    /// # Ok(()) }
    /// ```
    pub fn call<T: ToValue>(
        &self,
        function: &str,
        args: impl IntoIterator<Item = T>,
    ) -> Result<Status> {
        self.call_function(function, &to_words(self, args)?)
    }

    fn call_function(&self, name: &str, args: &[CString]) -> Result<Status> {
        frame::ensure_code_may_run(self)?;
        Text::new(name.as_bytes())?.with_c(|c_name| {
            // SAFETY: a lookup in a table.
            let function = unsafe { bash_sys::find_function(c_name.as_ptr()) };
            if function.is_null() {
                return Err(ErrorKind::NotFound.error(format_args!("{name}: not a function")));
            }
            // SAFETY: the list starts with the name. Bash copies it, and the function's
            // body, before it runs that.
            let status: c_int = with_word_list(c_name, args, |list| unsafe {
                run(self, None, || {
                    bash_sys::execute_shell_function(function, list)
                })
            })?;
            Ok(Status::from_raw(status))
        })
    }

    /// Runs a builtin, bash's own or a loaded one, whatever function has its name.
    /// Each argument stays one word.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// sh.run_builtin("printf", ["-v", "padded", "%03d", "7"])?;
    /// assert_eq!(sh.expand::<String>("$padded")?, "007");
    /// # Ok(()) }
    /// ```
    pub fn run_builtin<T: ToValue>(
        &self,
        name: &str,
        args: impl IntoIterator<Item = T>,
    ) -> Result<Status> {
        self.builtin(name, &to_words(self, args)?, Lookup::Enabled, None)
    }

    /// Changes the shell through one of bash's builtins, which prints why it fails.
    pub(crate) fn configure(&self, name: &str, args: &[&[u8]]) -> Result<()> {
        match self.builtin(name, &to_words(self, args)?, Lookup::Any, None)? {
            Status::SUCCESS => Ok(()),
            _ => Err(ErrorKind::Failed.error(format_args!("{name} has failed"))),
        }
    }

    pub(super) fn builtin(
        &self,
        name: &str,
        args: &[CString],
        lookup: Lookup,
        stdout: Option<RawFd>,
    ) -> Result<Status> {
        frame::ensure_code_may_run(self)?;
        let words: BashWords = command_line(self, name, args)?;
        let list = words.as_ptr();
        // SAFETY: the list starts with the name, and is ours. The entry is used
        // before anything can move the table. The variables are set as bash sets
        // them for a builtin, and the guard takes the name back.
        unsafe {
            let word: *mut c_char = (*(*list).word).word;
            let entry =
                bash_sys::builtin_address_internal(word, matches!(lookup, Lookup::Any).into());
            let Some(function) = entry.as_ref().and_then(|entry| entry.function) else {
                return Err(ErrorKind::NotFound.error(format_args!("{name}: not a shell builtin")));
            };
            let call = || -> c_int {
                *bash_sys::this_command_name() = word;
                *bash_sys::this_shell_builtin() = Some(function);
                *bash_sys::current_builtin() = entry;
                let status: c_int = function((*list).next);
                output::flush_c_streams();
                status
            };
            Ok(Status::from_raw(run(self, stdout, call)?))
        }
    }

    /// Exits the shell, as `exit` does, once the builtin has returned and its
    /// destructors have run. The EXIT trap runs. Return the error that it gives.
    ///
    /// ```
    /// #[bash_builtins::builtin]
    /// fn die(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    ///     Err(sh.exit(3))
    /// }
    /// ```
    ///
    /// ```console
    /// $ (trap 'echo bye' EXIT; die; echo unreachable); echo $?
    /// bye
    /// 3
    /// ```
    #[must_use = "the shell exits only once the builtin has returned"]
    pub fn exit(&self, status: impl Into<Status>) -> Error {
        self.leave("exit", status.into())
    }

    /// Returns from the function or sourced file that called the builtin, as
    /// `return` does, once the builtin has returned. Return the error that it gives.
    ///
    /// ```
    /// #[bash_builtins::builtin]
    /// fn bail(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    ///     Err(sh.return_from_function(4))
    /// }
    /// ```
    ///
    /// ```console
    /// $ f() { bail; echo unreachable; }; f; echo $?
    /// 4
    /// ```
    #[must_use = "the function returns only once the builtin has returned"]
    pub fn return_from_function(&self, status: impl Into<Status>) -> Error {
        self.leave("return", status.into())
    }

    fn leave(&self, builtin: &str, status: Status) -> Error {
        let outcome: Result<()> = self.configure(builtin, &[status.to_string().as_bytes()]);
        // Only a loaded builtin of that name can succeed without a jump.
        outcome.err().unwrap_or(Error::ExitCode(status.into()))
    }
}

/// An empty list of arguments, whose type needs no annotation.
///
/// ```
/// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
/// assert!(sh.run_builtin("true", bash_builtins::NO_ARGS)?.is_success());
/// # Ok(()) }
/// ```
pub const NO_ARGS: [&str; 0] = [];

fn command_line(sh: &Shell, name: &str, args: &[CString]) -> Fallible<BashWords> {
    BashWords::new(
        sh,
        [name.as_bytes()]
            .into_iter()
            .chain(args.iter().map(CString::as_bytes)),
    )
}
