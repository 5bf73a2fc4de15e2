//! The prompt while it waits.

mod decorations;
mod examples;
mod lending;
mod refusing;
mod waiting;

use bash_builtins_test::{CellColor, Terminal};

/// One character for each cell of a row's text: the number of its colour, or a dot.
fn colors(term: &Terminal, row: usize) -> String {
    let mark = |column| match term.style(row, column).color {
        CellColor::Indexed(number) => char::from(b'0' + number),
        _ => '.',
    };
    let marks: String = (0..40).map(mark).collect();
    marks.trim_end_matches('.').to_owned()
}

/// Types the keys, and returns the screen once they have been handled.
#[track_caller]
fn after(term: &mut Terminal, keys: &str) -> String {
    term.send(keys);
    term.wait_for_prompt();
    term.screen()
}
