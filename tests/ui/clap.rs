use bash_builtins::builtin;

#[derive(clap::Parser)]
struct Cli {
    word: String,
}

#[builtin]
fn beside_an_option(#[opt = 'a'] _all: bool, _cli: Cli) {}

fn main() {}
