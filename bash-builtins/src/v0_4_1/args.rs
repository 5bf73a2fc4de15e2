//! The words that a builtin was called with.

use super::{ffi, log};
use crate::error::{Error, Result};
use crate::unsafe_core::bash::getopt::{Getopt, Place, Step, split_word};
use crate::unsafe_core::memory::Words;
use std::ffi::{CStr, OsStr, c_int};
use std::marker::PhantomData;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::str::Utf8Error;
use std::{fmt, iter};

/// The words after a builtin's name, for parsing by hand.
///
/// Take the options first, then the operands.
///
/// ```
/// use bash_builtins::{Args, Result, builtin};
///
/// #[builtin(usage = "shout [word ...]")]
/// fn shout(args: &mut Args) -> Result<()> {
///     args.no_options()?;
///     for word in args.string_arguments() {
///         println!("{}", word?.to_uppercase());
///     }
///     Ok(())
/// }
/// ```
///
/// ```console
/// $ shout -- -a b
/// -A
/// B
/// ```
pub struct Args {
    /// A copy, since bash frees its list when it unwinds.
    words: CopiedWords,
    consumed: usize,
    /// Where an iterator of options has stopped before its end.
    paused: Option<Place>,
    on_shell_thread: PhantomData<*mut ()>,
}

/// It shows the words that have not been taken.
impl fmt::Debug for Args {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words = iter::successors(split_word(self.remaining()), |(_, rest)| split_word(rest));
        formatter
            .debug_list()
            .entries(words.map(|(word, _)| word))
            .finish()
    }
}

/// Words that each end in NUL. A short command line needs no allocation.
struct CopiedWords {
    /// Zeros from `length` on.
    short: [u8; 96],
    /// All of the words, once they have outgrown `short`.
    long: Vec<u8>,
    length: usize,
}

impl CopiedWords {
    #[inline]
    fn push(&mut self, word: &[u8]) {
        let end: usize = self.length + word.len();
        if end < self.short.len() {
            self.short[self.length..end].copy_from_slice(word);
        } else {
            self.push_long(word);
        }
        self.length = end + 1;
    }

    #[inline(never)]
    fn push_long(&mut self, word: &[u8]) {
        if self.long.is_empty() {
            self.long.extend_from_slice(&self.short[..self.length]);
        }
        self.long.reserve(word.len() + 1);
        self.long.extend_from_slice(word);
        self.long.push(0);
    }

    #[inline]
    fn bytes(&self) -> &[u8] {
        self.short.get(..self.length).unwrap_or(&self.long)
    }
}

/// What `#[derive(BuiltinOptions)]` implements.
#[doc(hidden)]
pub trait BuiltinOptions<'a>: Sized {
    /// The getopt string, with its NUL.
    fn options() -> &'static [u8];

    fn from_option(opt: c_int, arg: Option<&'a CStr>) -> Result<Self>;
}

/// Answers what getopt gave that is no option: `--help`, or an error.
#[cold]
pub fn reject_option(option: c_int) -> Error {
    match option {
        bash_sys::GETOPT_HELP => log::show_help(),
        _ => log::show_usage(),
    }
    Error::Usage
}

impl Args {
    /// # Safety
    ///
    /// `word_list` is null, or a list of bash.
    #[doc(hidden)]
    #[inline]
    pub unsafe fn new(word_list: *const ffi::WordList) -> Args {
        // SAFETY: the caller's promise; bash does not run meanwhile.
        Args::copy_of(unsafe { Words::new(word_list.cast()) })
    }

    #[inline]
    pub(crate) fn copy_of(list: Words<'_>) -> Args {
        let mut words: CopiedWords = CopiedWords {
            short: [0; 96],
            long: Vec::new(),
            length: 0,
        };
        for word in list {
            words.push(word.bytes());
        }
        Args {
            words,
            consumed: 0,
            paused: None,
            on_shell_thread: PhantomData,
        }
    }

    /// The words that are left, each with its NUL.
    #[inline]
    pub(crate) fn remaining(&self) -> &[u8] {
        &self.words.bytes()[self.consumed..]
    }

    /// Whether no word is left.
    ///
    /// ```
    /// #[bash_builtins::builtin]
    /// fn bare(args: &mut bash_builtins::Args) -> bool {
    ///     args.is_empty()
    /// }
    /// ```
    ///
    /// ```console
    /// $ bare && ! bare word && echo yes
    /// yes
    /// ```
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.consumed == self.words.length
    }

    /// Parses the options, as bash's own getopt does.
    ///
    /// It prints what is wrong with one, or the help for `--help`, and then
    /// yields [`Error::Usage`]. The operands are next only once it has ended;
    /// until then, another call goes on where the last has stopped.
    ///
    /// ```
    /// use bash_builtins::{Args, BuiltinOptions, Result, builtin};
    ///
    /// #[derive(BuiltinOptions, Debug)]
    /// enum Opt<'a> {
    ///     #[opt = 'q']
    ///     Quiet,
    ///     #[opt = 'n']
    ///     Name(&'a str),
    /// }
    ///
    /// #[builtin]
    /// fn list(args: &mut Args) -> Result<()> {
    ///     for option in args.options::<Opt>() {
    ///         println!("{:?}", option?);
    ///     }
    ///     args.finished()
    /// }
    /// ```
    ///
    /// ```console
    /// $ list -qn Ada
    /// Quiet
    /// Name("Ada")
    /// ```
    pub fn options<'a, T>(&'a mut self) -> impl Iterator<Item = Result<T>> + 'a
    where
        T: BuiltinOptions<'a> + 'a,
    {
        let Args {
            words,
            consumed,
            paused,
            ..
        } = self;
        let words: &'a [u8] = words.bytes();
        let letters: &CStr = split_word(T::options()).unwrap_or_default().0;
        let mut running: Option<Getopt<'a>> = Some(Getopt::resume(&words[*consumed..], *paused));
        iter::from_fn(move || {
            let getopt: &mut Getopt<'a> = running.as_mut()?;
            match getopt.step(letters) {
                Step::Option(option, value) => {
                    *paused = Some(getopt.place());
                    Some(T::from_option(option, value))
                }
                Step::Operands(rest) => {
                    (*consumed, *paused, running) = (words.len() - rest.len(), None, None);
                    None
                }
            }
        })
    }

    /// Refuses any option, answers `--help`, and drops a leading `--`.
    ///
    /// ```
    /// #[bash_builtins::builtin]
    /// fn strict(args: &mut bash_builtins::Args) -> bash_builtins::Result<()> {
    ///     args.no_options()
    /// }
    /// ```
    ///
    /// ```console
    /// $ strict -x
    /// bash: strict: -x: invalid option
    /// strict: usage: strict [arg ...]
    /// ```
    pub fn no_options(&mut self) -> Result<()> {
        match Getopt::resume(self.remaining(), self.paused).step(c"") {
            Step::Option(option, _) => Err(reject_option(option)),
            Step::Operands(rest) => {
                (self.consumed, self.paused) = (self.words.length - rest.len(), None);
                Ok(())
            }
        }
    }

    /// Takes the words that are left, as they are.
    ///
    /// ```
    /// #[bash_builtins::builtin]
    /// fn sizes(args: &mut bash_builtins::Args) {
    ///     args.raw_arguments().for_each(|word| println!("{}", word.count_bytes()));
    /// }
    /// ```
    ///
    /// ```console
    /// $ sizes $'\xff\xfe'
    /// 2
    /// ```
    #[inline]
    pub fn raw_arguments(&mut self) -> impl Iterator<Item = &CStr> {
        let Args {
            words,
            consumed,
            paused,
            ..
        } = self;
        let words: &[u8] = words.bytes();
        iter::from_fn(move || {
            let (word, rest) = split_word(&words[*consumed..])?;
            (*consumed, *paused) = (words.len() - rest.len(), None);
            Some(word)
        })
    }

    /// Takes the words that are left, as paths.
    ///
    /// ```
    /// #[bash_builtins::builtin]
    /// fn exist(args: &mut bash_builtins::Args) -> bool {
    ///     args.path_arguments().all(|path| path.exists())
    /// }
    /// ```
    ///
    /// ```console
    /// $ exist / . && echo yes
    /// yes
    /// ```
    #[inline]
    pub fn path_arguments(&mut self) -> impl Iterator<Item = &Path> {
        self.raw_arguments()
            .map(|word| Path::new(OsStr::from_bytes(word.to_bytes())))
    }

    /// Takes the words that are left, as UTF-8.
    ///
    /// ```
    /// #[bash_builtins::builtin]
    /// fn is_text(args: &mut bash_builtins::Args) -> bool {
    ///     args.string_arguments().all(|word| word.is_ok())
    /// }
    /// ```
    ///
    /// ```console
    /// $ is_text $'\xff' || echo no
    /// no
    /// ```
    #[inline]
    pub fn string_arguments(
        &mut self,
    ) -> impl Iterator<Item = std::result::Result<&str, Utf8Error>> {
        self.raw_arguments().map(CStr::to_str)
    }

    /// Refuses any word that is left.
    ///
    /// ```
    /// #[bash_builtins::builtin]
    /// fn nothing(args: &mut bash_builtins::Args) -> bash_builtins::Result<()> {
    ///     args.finished()
    /// }
    /// ```
    ///
    /// ```console
    /// $ nothing more
    /// bash: nothing: too many arguments
    /// ```
    #[inline]
    pub fn finished(&mut self) -> Result<()> {
        if self.is_empty() {
            return Ok(());
        }
        log::error("too many arguments");
        Err(Error::Usage)
    }
}
