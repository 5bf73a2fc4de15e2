//! Builtins that show how their words were parsed. `options.c` has the same in C.

use bash_builtins::convert::FromWordPointer;
use bash_builtins::{Args, Builtin, BuiltinOptions, Result, Shell, builtin, builtin_metadata};
use std::convert::Infallible;
use std::ffi::CStr;

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

fn show(label: &str, word: Option<&CStr>) {
    let bytes = word.unwrap_or_default().to_bytes().iter();
    let hex: String = bytes.map(|byte| format!(" {byte:02x}")).collect();
    println!("{label}{}{hex}", if word.is_some() { " =" } else { "" });
}

fn show_operands<'a>(words: impl IntoIterator<Item = &'a CStr>) {
    for word in words {
        show("operand", Some(word));
    }
}

/// A word that holds an `i32`, with one message for all that can be wrong.
struct Number<'a>(&'a CStr);

impl<'a> FromWordPointer<'a> for Number<'a> {
    type Err = &'static str;

    fn from_cstr(word: &'a CStr) -> std::result::Result<Self, Self::Err> {
        i32::from_cstr(word).map_err(|_| "not a number")?;
        Ok(Number(word))
    }
}

#[derive(BuiltinOptions)]
enum Opt<'a> {
    #[opt = 'a']
    A,
    #[opt = 'b']
    B,
    #[opt = '1']
    One,
    #[opt = 's']
    S(&'a CStr),
    #[opt = 'v']
    V(&'a CStr),
    #[opt = 'n']
    Number(Number<'a>),
    #[opt = 'o']
    Optional(Option<&'a CStr>),
}

impl Opt<'_> {
    fn show(self) {
        match self {
            Opt::A => show("a", None),
            Opt::B => show("b", None),
            Opt::One => show("1", None),
            Opt::S(word) => show("s", Some(word)),
            Opt::V(word) => show("v", Some(word)),
            Opt::Number(Number(word)) => show("n", Some(word)),
            Opt::Optional(word) => show("o", word),
        }
    }
}

builtin_metadata!(
    name = "trait_form",
    create = TraitForm::default,
    short_doc = "words",
    long_doc = "Show the words."
);

#[derive(Default)]
struct TraitForm;

impl Builtin for TraitForm {
    /// It goes on after an error, to show where getopt stands then.
    fn call(&mut self, args: &mut Args) -> Result<()> {
        let mut result: Result<()> = Ok(());
        for option in args.options() {
            result = result.and(option.map(Opt::show));
        }
        show_operands(args.raw_arguments());
        result
    }
}

builtin_metadata!(
    name = "one_by_one",
    create = OneByOne::default,
    short_doc = "words",
    long_doc = "Show the words."
);

#[derive(Default)]
struct OneByOne;

impl Builtin for OneByOne {
    /// The same, with a new iterator for each option.
    fn call(&mut self, args: &mut Args) -> Result<()> {
        let mut result: Result<()> = Ok(());
        loop {
            let Some(option) = args.options().next() else {
                break;
            };
            result = result.and(option.map(Opt::show));
            // This builtin of bash moves the place of bash's getopt.
            Shell::get()?.eval("unset -v nothing")?;
        }
        show_operands(args.raw_arguments());
        result
    }
}

/// Show the words.
#[builtin(usage = "words")]
fn no_options(args: &mut Args) -> Result<()> {
    args.no_options()?;
    show_operands(args.raw_arguments());
    Ok(())
}

/// A value that bash's getopt itself requires to be a number.
struct Digits<'a>(&'a CStr);

impl<'a> FromWordPointer<'a> for Digits<'a> {
    type Err = Infallible;

    const OPTSTR_ARGUMENT: u8 = b'#';

    fn from_cstr(word: &'a CStr) -> std::result::Result<Self, Infallible> {
        Ok(Digits(word))
    }
}

#[derive(BuiltinOptions)]
enum Numeric<'a> {
    #[opt = 'n']
    Value(Digits<'a>),
}

/// Show the words.
#[builtin(usage = "words")]
fn numeric(args: &mut Args) -> Result<()> {
    for option in args.options() {
        let Numeric::Value(Digits(word)) = option?;
        show("n", Some(word));
    }
    show_operands(args.raw_arguments());
    Ok(())
}

/// Show the words.
#[builtin(usage = "words")]
fn function_form(
    #[opt = 'a'] a: bool,
    #[opt = 'b'] b: bool,
    #[opt = '1'] one: bool,
    #[opt = 's'] repeated: Vec<&CStr>,
    #[opt = 'v'] last: Option<&CStr>,
    #[opt = 'n'] number: Option<Number<'_>>,
    operands: Vec<&CStr>,
) {
    println!("flags {}{}{}", u8::from(a), u8::from(b), u8::from(one));
    for word in repeated {
        show("s", Some(word));
    }
    show("v", last);
    show("n", number.map(|Number(word)| word));
    show_operands(operands);
}

/// Show the words.
#[builtin(usage = "words")]
fn one_or_two(first: &CStr, second: Option<&CStr>) {
    show_operands([first].into_iter().chain(second));
}
