//! Builtins that pass their words to the methods of `Shell`.

mod children;
mod code;
mod input_output;
mod variables;

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

/// Shows that destructors run, and where their output goes.
struct Noisy;

impl Drop for Noisy {
    fn drop(&mut self) {
        println!("dropped");
    }
}

fn texts<'a>(words: &[&'a [u8]]) -> Vec<&'a str> {
    words
        .iter()
        .map(|word| std::str::from_utf8(word).unwrap_or("?"))
        .collect()
}

fn words(args: &mut bash_builtins::Args) -> Vec<&[u8]> {
    args.raw_arguments().map(|word| word.to_bytes()).collect()
}
