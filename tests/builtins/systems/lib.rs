//! Calls libc's functions by name, as bundled C does.

mod forms;
mod locks;
mod opens;
mod starts;
mod writes;

use bash_builtins::{Error, Result, Shell, builtin};
use std::io::{self, BufRead, Write};

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

fn checked<T: PartialOrd + Default>(result: T) -> io::Result<T> {
    match result < T::default() {
        true => Err(io::Error::last_os_error()),
        false => Ok(result),
    }
}

#[builtin]
fn ob(sh: &Shell, words: Vec<&str>) -> Result<()> {
    let mut line: String = String::new();
    match words[..] {
        ["opens", function] => println!("{function} {}", opens::lowest_from(function)? > 9),
        ["grows", function, path, size] => writes::grow(function, path, size.parse()?)?,
        ["breaks", function] => writes::to_closed_socket(function)?,
        ["reopens", function, path] => {
            writeln!(sh.stdout(), "before")?;
            writes::reopen_stdout(function, path)?;
        }
        ["spawns", function, path] => starts::program(function, path)?,
        ["stack", size] => println!("{}", starts::stack_of(size.parse()?)? >= size.parse()?),
        ["line"] => drop(sh.stdin().read_line(&mut line)?),
        ["line", path] => drop(sh.open(path)?.read_line(&mut line)?),
        ["append", path, text] => writeln!(sh.append(path)?, "{text}")?,
        ["std-read", path] => line = std::fs::read_to_string(path)?,
        ["probe", path] => println!("{}", locks::state_of(path)?),
        [function, path] => locks::lock_and_reopen(sh, function, path)?,
        _ => return Err(Error::Usage),
    }
    Ok(write!(sh.stdout(), "{line}")?)
}
