//! Subcommands, results and plain state: work on text without a fork.

#![forbid(unsafe_code)]

mod encoding;
mod order;
mod patterns;
mod record;
mod replacement;

use bash_builtins::builtin;

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

/// Work on text without a fork.
///
/// A REGEX has the syntax of the Rust crate regex, which is close to Perl's. It is
/// matched against the whole TEXT, not against each line. Unlike in sed, the first
/// alternative that fits wins, and [[:alpha:]] is only ASCII: \w and \pL take any
/// letter. A dot matches a newline after (?s), and any byte after (?-u).
///
/// Exit Status:
/// 0 with a result, 1 if there is none, and 2 after an error.
#[builtin(error_status = 2, on_load = setup, complete)]
mod text {
    use crate::order;
    use crate::patterns::Patterns;
    use crate::record::{self, Parser, Separator};
    use crate::replacement::Replacement;
    use bash_builtins::convert::Parsed;
    use bash_builtins::var::Var;
    use bash_builtins::{Error, Result, Shell, StateMut};
    use regex::bytes::{Captures, Regex};
    use std::borrow::Cow;
    use std::num::NonZeroUsize;

    fn setup(sh: &Shell) -> Result<()> {
        sh.insert_plain_state(Patterns::default())?;
        sh.insert_plain_state(Parser::default())
    }

    /// Find the first match of REGEX, and give it and its groups.
    ///
    /// A group that has taken no part in the match is empty.
    ///
    /// Exit Status:
    /// 1 if there is no match, and 2 after an error.
    pub fn r#match<'a>(
        mut patterns: StateMut<Patterns>,
        regex: &str,
        text: &'a [u8],
    ) -> Result<Option<Vec<&'a [u8]>>> {
        let found: Option<Captures<'_>> = patterns.get(regex)?.captures(text);
        Ok(found.map(|groups| {
            let groups = groups.iter();
            Vec::from_iter(groups.map(|group| group.map_or(&b""[..], |group| group.as_bytes())))
        }))
    }

    /// Replace the first match of REGEX.
    ///
    /// If there is none, the result is TEXT as it is.
    pub fn replace<'a>(
        mut patterns: StateMut<Patterns>,
        /// Replace every match.
        #[opt = 'g']
        #[long]
        all: bool,
        regex: &str,
        /// In it, $1 or ${1} is a group, $0 the whole match, $name or
        /// ${name} a named group, and $$ a dollar sign.
        with: &[u8],
        text: &'a [u8],
    ) -> Result<Cow<'a, [u8]>> {
        let regex: &Regex = patterns.get(regex)?;
        let with: Replacement<'_> = Replacement::parse(with, regex, text)?;
        Ok(match all {
            true => regex.replace_all(text, with),
            false => regex.replace(text, with),
        })
    }

    /// Give field N of TEXT, counted from 1.
    ///
    /// Exit Status:
    /// 1 if there are fewer fields, and 2 after an error.
    pub fn field<'a>(
        /// Split at each SEP, as cut does. By default TEXT is split
        /// at runs of blanks and newlines, as in awk.
        #[opt = 'd']
        sep: Option<&[u8]>,
        Parsed(n): Parsed<NonZeroUsize>,
        text: &'a [u8],
    ) -> Result<Option<&'a [u8]>> {
        let earlier: usize = n.get() - 1;
        let Some(sep) = sep else {
            let fields = text.split(|byte| b" \t\n".contains(byte));
            return Ok(fields.filter(|field| !field.is_empty()).nth(earlier));
        };
        if sep.is_empty() {
            return Err(Error::new("the separator is empty"));
        }
        let find = |text: &[u8]| text.windows(sep.len()).position(|bytes| bytes == sep);
        let rest: Option<&[u8]> =
            (0..earlier).try_fold(text, |rest, _| Some(&rest[find(rest)? + sep.len()..]));
        Ok(rest.map(|rest| &rest[..find(rest).unwrap_or(rest.len())]))
    }

    /// Sort the elements of ARRAY by their bytes, as `LC_ALL=C sort` does.
    pub fn sort(
        sh: &Shell,
        /// Compare the decimal numbers that they start with. An
        /// element that starts with none counts as 0.
        #[opt = 'n']
        numeric: bool,
        /// Reverse the order.
        #[opt = 'r']
        reverse: bool,
        /// Keep only the first of those that compare as equal.
        #[opt = 'u']
        unique: bool,
        /// The name of the array, which stays as it is.
        array: &str,
    ) -> Result<Vec<Vec<u8>>> {
        let var: Var<'_> = sh.var(array);
        if var.kind()?.is_none() {
            return Err(Error::new(format!("{array}: no such array")));
        }
        let mut elements: Vec<Vec<u8>> = var.get()?.unwrap_or_default();
        order::sort(&mut elements, numeric, unique);
        if reverse {
            elements.reverse();
        }
        Ok(elements)
    }

    /// Read the next CSV record of standard input, and give its cells.
    ///
    /// It takes no more than that record, so other commands can read the rest. A
    /// quoted cell may hold separators, newlines and doubled quotes. Lines end in
    /// LF or CRLF. Empty lines and a byte-order mark are skipped.
    ///
    /// The input must be UTF-8, unless LC_ALL, LC_CTYPE or LANG names a locale
    /// with another encoding. So `LC_ALL=C text csv` takes any bytes but NUL.
    ///
    /// Exit Status:
    /// 1 at the end of the input, and 2 after an error.
    pub fn csv(
        sh: &Shell,
        /// The character between cells.
        #[opt = 'd']
        #[default = ","]
        sep: Separator,
    ) -> Result<Option<Vec<Vec<u8>>>> {
        let Some(record) = record::read(sh, sep)? else {
            return Ok(None);
        };
        // Borrowed only now, since a trap that runs during the wait may call this too.
        sh.state_mut::<Parser>()?.split(&record, sep).map(Some)
    }
}
