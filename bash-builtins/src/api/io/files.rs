//! Opens files, as redirections do.

use super::reader::Reader;
use super::writer::Writer;
use crate::error::{ErrorKind, Result, io_error_about};
use crate::unsafe_core::bash::globals::is_restricted;
use crate::unsafe_core::call::interrupt;
use crate::unsafe_core::interpose::descriptors::PrivateFd;
use crate::unsafe_core::interpose::signals::blocking_calls;
use crate::unsafe_core::interpose::stdio;
use crate::unsafe_core::memory::Text;
use crate::unsafe_core::shell::Shell;
use std::ffi::c_int;
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

impl Shell {
    /// Opens a file for reading. Unlike with a `File`, Ctrl-C ends a wait on a
    /// FIFO or a terminal, scripts do not disturb the descriptor, and errors name
    /// the path.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// let error = sh.open("missing.txt").unwrap_err();
    /// assert_eq!(error.to_string(), "missing.txt: No such file or directory");
    /// # Ok(()) }
    /// ```
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Reader> {
        let path: &Path = path.as_ref();
        let file: PrivateFd = open(self, path, libc::O_RDONLY)?;
        Ok(Reader::owning(self, file, path.display().to_string()))
    }

    /// Creates or empties a file, as `>` does, and otherwise like [`open`](Self::open).
    /// Under `noclobber` an existing file is an error, and so is any in a restricted
    /// shell.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use std::io::Write;
    ///
    /// writeln!(sh.create("notes.txt")?, "first")?;
    /// sh.set_option("noclobber", true)?;
    /// let error = sh.create("notes.txt").unwrap_err();
    /// assert_eq!(error.to_string(), "notes.txt: cannot overwrite existing file");
    /// # Ok(()) }
    /// ```
    pub fn create(&self, path: impl AsRef<Path>) -> Result<Writer> {
        let path: &Path = path.as_ref();
        ensure_unrestricted(self, path)?;
        let flags: c_int = match self.option("noclobber")?.then(|| path.metadata()) {
            None => libc::O_CREAT | libc::O_TRUNC,
            Some(Err(_)) if !path.is_symlink() => libc::O_CREAT | libc::O_EXCL,
            // `noclobber` protects only regular files.
            Some(Ok(existing)) if !existing.is_file() => 0,
            Some(_) => {
                let message = format!("{}: cannot overwrite existing file", path.display());
                return Err(io::Error::new(io::ErrorKind::AlreadyExists, message).into());
            }
        };
        open_to_write(self, path, flags)
    }

    /// Opens a file for writing at its end, as `>>` does, and otherwise like
    /// [`create`](Self::create).
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use std::io::Write;
    ///
    /// let mut log = sh.append("log.txt")?;
    /// sh.eval("echo shell >>log.txt")?;
    /// writeln!(log, "rust")?;
    /// assert_eq!(std::fs::read("log.txt")?, b"shell\nrust\n");
    /// # Ok(()) }
    /// ```
    pub fn append(&self, path: impl AsRef<Path>) -> Result<Writer> {
        ensure_unrestricted(self, path.as_ref())?;
        open_to_write(self, path.as_ref(), libc::O_CREAT | libc::O_APPEND)
    }
}

fn ensure_unrestricted(sh: &Shell, path: &Path) -> Result<()> {
    if !is_restricted(sh) {
        return Ok(());
    }
    let path = path.display();
    Err(ErrorKind::Unavailable.error(format_args!("{path}: restricted: cannot redirect output")))
}

fn open_to_write(sh: &Shell, path: &Path, flags: c_int) -> Result<Writer> {
    // Older output may be on its way to the same file.
    stdio::sync(sh);
    let file: PrivateFd = open(sh, path, libc::O_WRONLY | flags)?;
    Ok(Writer::owning(sh, file, path.display().to_string()))
}

fn open(sh: &Shell, path: &Path, flags: c_int) -> io::Result<PrivateFd> {
    let file: io::Result<OwnedFd> = Text::new(path.as_os_str().as_bytes())?.with_c(|path| {
        interrupt::retry(sh, || {
            blocking_calls::open(sh, path, flags | libc::O_CLOEXEC)
        })
    });
    file.and_then(PrivateFd::new)
        .map_err(|error| io_error_about(format_args!("{}", path.display()), error))
}
