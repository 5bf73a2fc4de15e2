//! Bulk input: what `mapfile -t` does, in large blocks even from a pipe.

use bash_builtins::io::Reader;
use bash_builtins::var::Var;
use bash_builtins::{Result, Shell, builtin};
use std::io::Read;
use std::iter;
use std::path::Path;

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

/// Read the lines of FILE or standard input into the indexed array VAR.
///
/// As with `mapfile -t`, the newlines are removed, and a line that has a NUL byte
/// is cut off there. Unlike there, no line is evaluated: an integer array takes only
/// decimal numbers. After an error, VAR is as it was.
#[builtin(complete)]
fn lines(sh: &Shell, var: &str, file: Option<&Path>) -> Result<()> {
    let array: Var<'_> = sh.var(var);
    // A malformed name is refused before it costs the input.
    array.kind()?;

    let mut input: Reader = match file {
        Some(path) => sh.open(path)?,
        None => sh.stdin(),
    };
    let mut text: Vec<u8> = Vec::new();
    input.read_to_end(&mut text)?;
    array.set_list(split(&text))
}

fn split(mut rest: &[u8]) -> impl Iterator<Item = &[u8]> {
    iter::from_fn(move || {
        if rest.is_empty() {
            return None;
        }
        let end: usize = memchr::memchr2(b'\n', 0, rest).unwrap_or(rest.len());
        let (line, tail) = rest.split_at(end);
        let newline: Option<usize> = tail.iter().position(|&byte| byte == b'\n');
        rest = newline.map_or(&[], |at| &tail[at + 1..]);
        Some(line)
    })
}
