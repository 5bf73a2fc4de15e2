//! The result of a builtin, on its way to standard output or to the variable of `-v`.

use crate::api::io::Stdout;
use crate::api::var::{self, Kind, Produced, ToValue, ValueWriter};
use crate::error::{ErrorKind, Result, ShellError};
use crate::status::Status;
use crate::unsafe_core::call::interrupt;
use crate::unsafe_core::memory::Text;
use crate::unsafe_core::shell::Shell;
use crate::unsafe_core::variables::arrays::Key;
use crate::unsafe_core::variables::staged::StagedArray;
use std::fmt;
use std::io::{self, Write};

/// The result of a builtin that gives it piece by piece, or that has results of several types.
///
/// A `&mut Output` parameter adds the option `-v VAR`, just as a return value does. Without
/// that option the pieces are printed. With it they are stored when the function returns
/// a status, so that an error or `None` leaves VAR as it was.
///
/// One call uses one of four ways: [`set`](Self::set) for a whole value, [`push`](Self::push)
/// for a list, [`insert`](Self::insert) for a map, or [`Write`] for text. Text is stored
/// without its trailing newlines, as by `$(...)`. If a call gives nothing and succeeds, VAR
/// becomes an empty array. So start a text that may stay empty with `write!(out, "")`.
///
/// ```
/// use bash_builtins::{Output, Result, builtin};
///
/// #[builtin]
/// fn divisors(out: &mut Output, number: u32) -> Result<()> {
///     for divisor in 1..=number {
///         if number.is_multiple_of(divisor) {
///             out.push(divisor)?;
///         }
///     }
///     Ok(())
/// }
/// ```
///
/// ```console
/// $ divisors 4
/// 1
/// 2
/// 4
/// $ divisors -v list 6; echo "${list[@]}"
/// 1 2 3 6
/// ```
pub struct Output {
    sh: &'static Shell,
    /// The word after `-v`.
    var: Option<Vec<u8>>,
    way: Option<Way>,
    /// What is to be stored: a string, or else an array.
    text: Vec<u8>,
    array: Option<StagedArray>,
    next_index: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Way {
    Set,
    Push,
    Insert,
    Write,
}

pub fn new_output(sh: &Shell, var: Option<&[u8]>) -> Output {
    Output {
        sh: sh.forever(),
        var: var.map(Vec::from),
        way: None,
        text: Vec::new(),
        array: None,
        next_index: 0,
    }
}

/// Stores the result, after the function has returned `status`.
pub fn finish_output(status: Status, output: Output) -> Result<Status> {
    let Some(var) = &output.var else {
        return Ok(status);
    };
    let mut text: &[u8] = &output.text;
    while let (Some(Way::Write), [line @ .., b'\n']) = (output.way, text) {
        text = line;
    }
    let value: Option<Produced<'_>> = match (output.way, output.array) {
        (None, _) if !status.is_success() => return Ok(status),
        (None, _) => None,
        (_, Some(array)) => Some(Produced::Array(array)),
        (_, None) => Some(Produced::Text(Text::new(text)?)),
    };
    var::fill_target(output.sh, var, value).map(|()| status)
}

/// Prints a string as one line, a list as a line for each item, and a map as lines of
/// `key=value`.
pub(super) fn print(sh: &Shell, value: &(impl ToValue + ?Sized)) -> Result<()> {
    var::for_each_line(sh, value, &mut |line| print_line(sh, &[line]))
}

fn print_line(sh: &Shell, parts: &[&[u8]]) -> Result<()> {
    let mut stdout: Stdout = sh.stdout();
    parts.iter().try_for_each(|part| stdout.write_all(part))?;
    Ok(stdout.write_all(b"\n")?)
}

impl Output {
    /// Gives the whole result, which is treated as if the function had returned it.
    ///
    /// ```
    /// use bash_builtins::{Output, Result, builtin};
    ///
    /// #[builtin]
    /// fn letters(#[opt = 'c'] count: bool, out: &mut Output, word: &str) -> Result<()> {
    ///     match count {
    ///         true => out.set(word.chars().count()),
    ///         false => out.set(Vec::from_iter(word.chars())),
    ///     }
    /// }
    /// ```
    ///
    /// ```console
    /// $ letters -c -v n abc; letters -v all abc; echo $n "${all[@]}"
    /// 3 a b c
    /// ```
    pub fn set(&mut self, value: impl ToValue) -> Result<()> {
        self.check_way(Way::Set)?;
        let sh: &Shell = self.sh;
        if self.var.is_none() {
            print(sh, &value)?;
        } else {
            value.to_value(ValueWriter::new(sh, &mut |produced| {
                match produced {
                    Produced::Text(text) => self.text = text.bytes().into(),
                    Produced::Array(array) => self.array = Some(array),
                }
                Ok(())
            }))?;
        }
        self.way = Some(Way::Set);
        Ok(())
    }

    /// Adds an item to a list. It is printed at once, as a line, and Ctrl-C is an error.
    ///
    /// ```
    /// #[bash_builtins::builtin]
    /// fn twice(out: &mut bash_builtins::Output, word: &str) -> bash_builtins::Result<()> {
    ///     out.push(word)?;
    ///     out.push(word)
    /// }
    /// ```
    ///
    /// ```console
    /// $ twice -v list 'a b'; echo ${#list[@]}
    /// 2
    /// ```
    pub fn push(&mut self, item: impl ToValue) -> Result<()> {
        self.check_way(Way::Push)?;
        self.add(Key::Index(self.next_index), &item)?;
        self.next_index += 1;
        Ok(())
    }

    /// Adds an entry to a map. It is printed at once, as `key=value`, and Ctrl-C is an error.
    ///
    /// ```
    /// #[bash_builtins::builtin]
    /// fn lengths(out: &mut bash_builtins::Output, words: Vec<&str>) -> bash_builtins::Result<()> {
    ///     words.iter().try_for_each(|word| out.insert(word, word.len()))
    /// }
    /// ```
    ///
    /// ```console
    /// $ lengths one; lengths -v map one three; echo ${map[three]}
    /// one=3
    /// 5
    /// ```
    pub fn insert(&mut self, key: impl ToValue, value: impl ToValue) -> Result<()> {
        self.check_way(Way::Insert)?;
        var::with_text(self.sh, &key, |key| self.add(Key::Name(key), &value))
    }

    /// Leaves the variable alone, whatever pieces there are.
    pub(super) fn discard(&mut self) {
        self.var = None;
    }

    /// Makes the result a list, even if it gets no item.
    pub(super) fn start_list(&mut self) {
        (self.way, self.array) = (Some(Way::Push), Some(StagedArray::indexed(self.sh)));
    }

    fn add(&mut self, key: Key<'_>, value: &impl ToValue) -> Result<()> {
        let sh: &Shell = self.sh;
        let (way, kind): (Way, Kind) = match key {
            Key::Name(_) => (Way::Insert, Kind::Associative),
            _ => (Way::Push, Kind::Indexed),
        };
        self.way = Some(way);
        if self.var.is_some() {
            let array: &mut StagedArray = self.array.get_or_insert_with(|| match kind {
                Kind::Associative => StagedArray::associative(sh),
                _ => StagedArray::indexed(sh),
            });
            var::stage(sh, array, key, value)?;
            return Ok(interrupt::check_if_due(sh)?);
        }
        var::with_text(sh, value, |text| match key {
            Key::Name(key) => print_line(sh, &[key.bytes(), b"=", text.bytes()]),
            _ => print_line(sh, &[text.bytes()]),
        })?;
        // The next piece may take any time to come, and a reader is waiting for this one.
        sh.stdout().flush()?;
        sh.check_interrupt()
    }

    /// Printing could mix the ways, but then a builtin would only fail when it is given `-v`.
    fn check_way(&self, way: Way) -> Result<()> {
        match self.way {
            Some(earlier) if earlier != way || way == Way::Set => {
                let [earlier, way] = [earlier, way].map(|way| format!("{way:?}").to_lowercase());
                Err(ErrorKind::WrongKind.error(format_args!(
                    "`Output::{way}` cannot follow `Output::{earlier}`: a builtin has one result"
                )))
            }
            _ => Ok(()),
        }
    }

    fn start_text(&mut self) -> io::Result<()> {
        (self.check_way(Way::Write)).map_err(|error| io::Error::other(ShellError::from(error)))?;
        self.way = Some(Way::Write);
        Ok(())
    }
}

impl Write for Output {
    fn write(&mut self, data: &[u8]) -> io::Result<usize> {
        self.start_text()?;
        if self.var.is_none() {
            return self.sh.stdout().write(data);
        }
        interrupt::check_if_due(self.sh)?;
        self.text.try_reserve(data.len())?;
        self.text.write(data)
    }

    // The defaults would not call `write` for an empty string, which is a text all the same.
    fn write_all(&mut self, data: &[u8]) -> io::Result<()> {
        self.write(data).map(drop)
    }

    fn write_fmt(&mut self, arguments: fmt::Arguments<'_>) -> io::Result<()> {
        self.write_all(fmt::format(arguments).as_bytes())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sh.stdout().flush()
    }
}

impl fmt::Debug for Output {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let var = self.var.as_deref().map(String::from_utf8_lossy);
        (formatter.debug_struct("Output").field("var", &var)).finish_non_exhaustive()
    }
}
