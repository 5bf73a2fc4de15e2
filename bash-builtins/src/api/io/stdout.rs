//! Buffered standard output.

use crate::unsafe_core::call::interrupt;
use crate::unsafe_core::interpose::signals::sigint;
use crate::unsafe_core::interpose::stdio::{Traps, output};
use crate::unsafe_core::shell::Shell;
use std::fmt;
use std::io::{self, Write};

impl Shell {
    /// Standard output, buffered in large blocks.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// use std::io::Write;
    ///
    /// for number in 0..3 {
    ///     writeln!(sh.stdout(), "{number}")?;
    /// }
    /// # Ok(()) }
    /// ```
    pub fn stdout(&self) -> Stdout {
        Stdout { sh: self.forever() }
    }
}

/// The shell's standard output, from [`Shell::stdout`].
///
/// All handles share one buffer. It is written when it is full, when the builtin
/// ends, and before anything else prints: shell code, `println!` or a message. A
/// failed write is reported as `echo` does, with status 1, even if it is ignored.
///
/// ```
/// use std::io::Write;
///
/// #[bash_builtins::builtin]
/// fn abc(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
///     let mut out: bash_builtins::io::Stdout = sh.stdout();
///     write!(out, "a")?;
///     sh.eval("printf b")?;
///     Ok(writeln!(out, "c")?)
/// }
/// ```
///
/// ```console
/// $ abc
/// abc
/// ```
#[derive(Clone, Debug)]
pub struct Stdout {
    sh: &'static Shell,
}

/// Writes the parts of one `write!`, without flushing the standard library's buffer for each.
struct Fragments(&'static Shell);

impl Write for Fragments {
    fn write(&mut self, data: &[u8]) -> io::Result<usize> {
        self.write_all(data).map(|()| data.len())
    }

    fn write_all(&mut self, data: &[u8]) -> io::Result<()> {
        if output::try_append(self.0, data) {
            Ok(())
        } else {
            overflow(self.0, data)
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        sigint::catch(self.0);
        output::flush_buffer(self.0, Traps::Run)
    }
}

#[cold]
fn overflow(sh: &'static Shell, data: &[u8]) -> io::Result<()> {
    Fragments(sh).flush()?;
    // So that Ctrl-C also stops a flood that never blocks.
    interrupt::check(sh)?;
    if output::try_append(sh, data) {
        Ok(())
    } else {
        output::write_through(sh, data, Traps::Run)
    }
}

impl Stdout {
    /// What `print!` has kept back is older than what follows.
    fn in_order(&self) -> Fragments {
        output::flush_std(self.sh, Traps::Run);
        Fragments(self.sh)
    }
}

impl Write for Stdout {
    fn write(&mut self, data: &[u8]) -> io::Result<usize> {
        self.write_all(data).map(|()| data.len())
    }

    fn write_all(&mut self, data: &[u8]) -> io::Result<()> {
        self.in_order().write_all(data)?;
        output::flush_if_raw_writes(self.sh)
    }

    fn write_fmt(&mut self, arguments: fmt::Arguments<'_>) -> io::Result<()> {
        self.in_order().write_fmt(arguments)?;
        output::flush_if_raw_writes(self.sh)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.in_order().flush()
    }
}
