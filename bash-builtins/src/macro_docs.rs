//! The manual of the macros.

/// Makes a function a builtin. Its signature is the command line, its doc comments
/// are the help, and its return value is the result.
///
/// ```
/// use bash_builtins::builtin;
///
/// /// Repeat a word.
/// #[builtin]
/// fn repeat(
///     /// Repeat it COUNT times.
///     #[opt = 'n']
///     #[long]
///     #[default = 2]
///     count: usize,
///     word: &str,
/// ) -> String {
///     word.repeat(count)
/// }
/// ```
///
/// ```console
/// $ repeat -n 3 ab; repeat -v rule --count=5 =; echo $rule
/// ababab
/// =====
/// $ help repeat
/// repeat: repeat [-v var] [-n|--count count] word
///     Repeat a word.
/// [..]
///     Options:
///       -v var             Store the result in VAR instead of printing it.
///       -n, --count count  Repeat it COUNT times. (default: 2)
/// ```
///
/// # Parameters
///
/// `T` is any [`FromWordPointer`](crate::convert::FromWordPointer). Types are
/// recognised by how they are written, so do not alias the wrappers.
///
/// | Written as | With `#[opt = 'x']` or `#[long]` | Without |
/// |---|---|---|
/// | `bool` | a flag | as `T` |
/// | `T` | needs a `#[default]` | a required operand |
/// | `T` with `#[default = LITERAL]` | an option with a value | an optional operand |
/// | `Option<T>` | an option with a value | an optional operand |
/// | `Vec<T>` | an option that can be repeated | the remaining operands |
/// | `&Shell` | | the shell |
/// | `State<T>`, `StateMut<T>`, `Option` of either | | the library's state |
/// | [`&mut Output`](crate::Output) | | the result, piece by piece |
/// | `&mut Args` | | all words, to parse by hand |
/// | a `clap::Parser` (feature `clap`) | | all words, parsed by clap |
///
/// `#[long]` names an option after its parameter, and `#[long = "name"]` otherwise.
/// A default is converted like a word of the command line. A missing, surplus or
/// malformed argument gets a message and status 2, and the function does not run.
///
/// # Result
///
/// `()`, `bool` and [`Status`](crate::Status) are the status. Any other
/// [`ToValue`](crate::var::ToValue), or an iterator of them, is printed; with the
/// option `-v VAR`, which the builtin then gets, it is stored instead.
///
/// Each may be in an `Option`, whose `None` is status 1, and in a `Result` whose
/// error is an [`Error`](crate::Error), an `anyhow::Error`, or anything else that
/// converts to a `Box<dyn Error>`. The message shows the chain of causes.
///
/// # Subcommands
///
/// On a module, each `pub fn` and `pub mod` in it is a subcommand. One may have a
/// `#[builtin(...)]` of its own, with any key but `on_load`, `complete` and `crate`.
///
/// ```
/// #[bash_builtins::builtin(error_status = 2)]
/// mod hex {
///     pub fn encode(number: u64) -> String {
///         format!("{number:x}")
///     }
///
///     pub fn decode(digits: &str) -> bash_builtins::Result<u64> {
///         Ok(u64::from_str_radix(digits, 16)?)
///     }
/// }
/// ```
///
/// ```console
/// $ hex encode 255; hex decode zz; echo $?
/// ff
/// bash: hex: decode: invalid digit found in string
/// 2
/// ```
///
/// # Keys
///
/// | Key | Meaning |
/// |---|---|
/// | `name = "json::get"` | the command's name, instead of the function's |
/// | `on_load = path` | a `fn(&Shell) -> Result<()>` to run at `enable -f`; an error refuses the load |
/// | `complete` | completes the options and operands at the prompt |
/// | `usage = "..."` | replaces the usage line |
/// | `error_status = 2` | the status of an error that has none of its own, in place of 1 |
/// | `output_opt = 'o'` | the letter of the option for the result, in place of `v` |
/// | `pass_help` | gives `--help` to a function that takes `&mut Args` |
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
