//! The manual of the macros.

/// Makes a function a builtin. Its signature is the command line, and its doc
/// comments are the help.
///
/// ```
/// use bash_builtins::builtin;
///
/// /// Repeat a word.
/// #[builtin]
/// fn repeat(
///     /// Print it COUNT times.
///     #[opt = 'n']
///     #[default = 2]
///     count: usize,
///     word: &str,
/// ) {
///     println!("{}", word.repeat(count));
/// }
/// ```
///
/// ```console
/// $ repeat -n 3 ab
/// ababab
/// $ help repeat
/// repeat: repeat [-n count] word
///     Repeat a word.
/// [..]
///     Options:
///       -n count  Print it COUNT times. (default: 2)
/// ```
///
/// # Parameters
///
/// `T` is any [`FromWordPointer`](crate::convert::FromWordPointer). Types are
/// recognised by how they are written, so do not alias the wrappers.
///
/// | Written as | With `#[opt = 'x']` | Without |
/// |---|---|---|
/// | `bool` | a flag | as `T` |
/// | `T` | needs a `#[default]` | a required operand |
/// | `T` with `#[default = LITERAL]` | an option with a value | an optional operand |
/// | `Option<T>` | an option with a value | an optional operand |
/// | `Vec<T>` | an option that can be repeated | the remaining operands |
/// | `&Shell` | | the shell |
/// | `State<T>`, `StateMut<T>`, `Option` of either | | the library's state |
/// | `&mut Args` | | all words, to parse by hand |
/// | a `clap::Parser` (feature `clap`) | | all words, parsed by clap |
///
/// A default is converted like a word of the command line. A missing, surplus or
/// malformed argument gets a message and status 2, and the function does not run.
///
/// # Result
///
/// `()`, `bool`, [`Status`](crate::Status), or a `Result` of one of them whose
/// error is an [`Error`](crate::Error), an `anyhow::Error`, or anything else that
/// converts to a `Box<dyn Error>`. The message shows the chain of causes.
///
/// # Keys
///
/// | Key | Meaning |
/// |---|---|
/// | `name = "json::get"` | the command's name, instead of the function's |
/// | `on_load = path` | a `fn(&Shell) -> Result<()>` to run at `enable -f`; an error refuses the load |
/// | `complete` | completes the options and operands at the prompt |
/// | `usage = "..."` | replaces the usage line |
/// | `crate = path` | where this crate is, if another crate re-exports it |
pub use bash_builtins_macro::builtin;

/// Makes an enum the options of a builtin, for [`Args::options`](crate::Args::options).
///
/// Each variant has `#[opt = 'x']`, and at most one field: the option's value,
/// which may be an `Option`. If another crate re-exports this one, name it on the
/// enum: `#[opt(crate = path)]`.
///
/// ```
/// #[derive(bash_builtins::BuiltinOptions)]
/// enum Opt<'a> {
///     #[opt = 'r']
///     Reset,
///     #[opt = 'o']
///     Output(&'a std::path::Path),
///     #[opt = 'l']
///     Level(Option<u8>),
/// }
/// ```
pub use bash_builtins_macro::BuiltinOptions;

/// Makes an enum a choice among fixed words, which help and completion list. It can
/// be an argument, and the value of a variable.
///
/// A variant's word is its name in kebab case, or else `#[choice = "word"]`. If
/// another crate re-exports this one, name it on the enum: `#[choice(crate = path)]`.
///
/// ```
/// use bash_builtins::{Choice, Result, Shell, builtin};
///
/// #[derive(Choice, Debug)]
/// enum When {
///     Always,
///     IfTerminal,
/// }
///
/// #[builtin]
/// fn colour(sh: &Shell, when: When) -> Result<()> {
///     println!("{:?}", sh.var("COLOUR").get::<When>()?);
///     sh.var("COLOUR").set(when)
/// }
/// ```
///
/// ```console
/// $ COLOUR=always; colour if-terminal; echo $COLOUR
/// Some(Always)
/// if-terminal
/// $ colour never
/// bash: colour: never: invalid when: expected one of: always, if-terminal
/// $ COLOUR=on; colour always
/// bash: colour: COLOUR: "on": expected one of: always, if-terminal
/// ```
pub use bash_builtins_macro::Choice;

/// Exports a [`Builtin`](crate::Builtin) to bash.
///
/// | Key | Meaning |
/// |---|---|
/// | `name = "..."` | the command's name |
/// | `create = path` | a function that makes the builtin, or else |
/// | `try_create = path` | one that returns a `Result`; an error refuses the load |
/// | `short_doc = "..."` | the usage line |
/// | `long_doc = "..."` | the help; the margin that its lines share is removed |
///
/// ```
/// use bash_builtins::{Args, Builtin, Result, builtin_metadata};
///
/// builtin_metadata!(
///     name = "noop",
///     create = Noop::default,
///     short_doc = "noop",
///     long_doc = "
///         Do nothing.
///         Successfully.
///     ",
/// );
///
/// #[derive(Default)]
/// struct Noop;
///
/// impl Builtin for Noop {
///     fn call(&mut self, _: &mut Args) -> Result<()> {
///         Ok(())
///     }
/// }
/// ```
///
/// ```console
/// $ help noop
/// noop: noop
///     Do nothing.
///     Successfully.
/// ```
#[macro_export]
macro_rules! builtin_metadata {
    ($($keys:tt)*) => {
        $crate::__private::builtin_metadata! { [$crate] $($keys)* }
    };
}
