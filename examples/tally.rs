//! Variables and arrays: reads one array, and writes another.

use bash_builtins::{Result, Shell, builtin};
use std::collections::BTreeMap;
use std::ffi::OsString;

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

/// Count how often each element of the array LIST occurs.
///
/// The result replaces the associative array COUNTS.
#[builtin]
fn tally(sh: &Shell, list: &str, counts: &str) -> Result<()> {
    let words: Vec<OsString> = sh.var(list).get()?.unwrap_or_default();
    let mut totals: BTreeMap<OsString, usize> = BTreeMap::new();
    for word in words {
        *totals.entry(word).or_default() += 1;
    }
    sh.var(counts).set(totals)
}
