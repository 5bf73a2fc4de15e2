//! The SDK's readers against `mapfile` and `read`, and `capture` against a file.

use super::{Repeated, compare, repeated};
use crate::Result;
use crate::script::Script;
use crate::table::{Ratio, Table, Target};
use std::fs;
use std::path::Path;

pub const BUILTINS: &str = "all_lines std_lines one_line captured";

const LINES: u32 = 50_000;
const CAPTURES: u32 = 1000;

pub fn lines(table: &mut Table, folder: &Path, plain: &Script, loaded: &Script) -> Result<()> {
    // Of 80 bytes each. The last has no newline, so `read` fails with it in `x`.
    let numbers: Vec<String> = (1..=LINES).map(|number| format!("{number:079}")).collect();
    fs::write(folder.join("wide"), numbers.join("\n"))?;
    let (pipe, file): (&str, &str) = ("< <(cat wide)", "<wide");

    let check: String = format!("[[ ${{#x[@]}} == {LINES} && ${{x[-1]}} == *0{LINES} ]]");
    let theirs: Repeated = repeated(plain, 1, &format!("mapfile -t x {pipe}"), &check);
    let ours: Repeated = repeated(loaded, 1, &format!("all_lines x {pipe}"), &check);
    let titles: [&str; 2] = ["`sh.stdin().lines()`, from a pipe", "`mapfile -t`"];
    compare(table, titles, [&ours, &theirs], Target::AtLeast(10.0))?;

    let check: String = format!("[[ ${{x[0]}} == {LINES} && ${{x[1]}} == *0{LINES} ]]");
    let ours: Repeated = repeated(loaded, 1, &format!("std_lines x {pipe}"), &check);
    let titles: [&str; 2] = [
        "`std::io::stdin().lines()`, from a pipe, not stored",
        "`mapfile -t`",
    ];
    compare(table, titles, [&ours, &theirs], Target::AtLeast(100.0))?;

    let check: String = format!("[[ $x == *0{LINES} ]]");
    for (title, input, least) in [
        ("one line a call, from a pipe", pipe, 3.0),
        ("one line a call, from a file", file, 1.5),
    ] {
        let each = |base: &Script, command: &str| -> Repeated {
            let body: String = format!("while {command} x; do :; done {input}");
            Repeated {
                script: base.clone().measure(&body, &check),
                times: LINES,
            }
        };
        let sides: [&Repeated; 2] = [&each(loaded, "one_line"), &each(plain, "read -r")];
        compare(table, [title, "`read -r`"], sides, Target::AtLeast(least))?;
    }
    Ok(())
}

pub fn capture(table: &mut Table, plain: &Script, loaded: &Script) -> Result<()> {
    let count = |base: &Script, command: &str| -> Result<f64> {
        let script: Script = repeated(base, CAPTURES, command, "[[ $x == text* ]]").script;
        Ok((script.system_calls()? / f64::from(CAPTURES)).round())
    };
    let ours: f64 = count(loaded, "captured x 'echo text'")?;
    let theirs: f64 = count(plain, "eval 'echo text' >out; read -r x <out")?;
    let target: Target = Target::AtMost(12.0);
    table.row(&[
        &"`sh.capture` of one `echo`",
        &format!("{ours} system calls"),
        &"`eval >file; read <file`",
        &format!("{theirs} system calls"),
        &Ratio(theirs / ours),
        &format!("{target} calls"),
        &target.verdict(ours),
    ]);
    Ok(())
}
