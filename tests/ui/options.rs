use bash_builtins::{Args, BuiltinOptions};

#[derive(BuiltinOptions)]
struct Struct;

#[derive(BuiltinOptions)]
union Union {
    field: u8,
}

#[derive(BuiltinOptions)]
enum Generic<T> {
    #[opt = 'a']
    Value(T),
}

#[derive(BuiltinOptions)]
#[opt = 'a']
enum LetterOnEnum {}

#[derive(BuiltinOptions)]
enum Letters {
    Missing,
    #[opt]
    Bare,
    #[opt('a')]
    Parenthesised,
    #[opt = 0]
    Number,
    #[opt = "a"]
    Text,
    #[opt = '?']
    Punctuation,
    #[opt = 'é']
    NotAscii,
    #[opt = 'b']
    First,
    #[opt = 'b']
    Second,
    #[opt = 'c']
    #[opt = 'd']
    Twice,
    OnField(#[opt = 'e'] u8),
}

#[derive(BuiltinOptions)]
enum Fields {
    #[opt = 'a']
    Two(u8, u8),
    #[opt = 'b']
    Named { value: u8 },
    #[opt = 'c']
    Empty(),
    #[opt = 'd']
    Static(&'static str),
    #[opt = 'e']
    OptionalStatic(Option<&'static std::path::Path>),
}

struct Point;

#[derive(BuiltinOptions)]
enum Values {
    #[opt = 'p']
    At(Point),
}

// None of these adds an error.
fn parse(args: &mut Args) {
    args.options::<Struct>().count();
    args.options::<Generic<u8>>().count();
    args.options::<Letters>().count();
    args.options::<Fields>().count();
}

fn main() {}
