//! Ways to read lines, against `mapfile` and `read`.

use super::{HEADING, Repeated, compare, repeated};
use crate::Result;
use crate::libraries::{Libraries, SDK};
use crate::script::Script;
use crate::table::{Table, Target};
use std::fs;
use tempfile::TempDir;

const WIDE_LINES: u32 = 50_000;
const SHORT_LINES: u32 = 1_000_000;

pub fn measure(libraries: &Libraries) -> Result<Table> {
    let folder: TempDir = TempDir::new()?;
    // Of 80 bytes each. The last has no newline, so `read` fails with it in `x`.
    let wide: Vec<String> = (1..=WIDE_LINES).map(|n| format!("{n:079}")).collect();
    fs::write(folder.path().join("wide"), wide.join("\n"))?;
    let short: String = (1..=SHORT_LINES)
        .map(|n| format!("line number {n}\n"))
        .collect();
    fs::write(folder.path().join("short"), short)?;

    let plain: Script = Script::default().in_folder(folder.path());
    let ours: &str = "all_lines sdk_lines buffered_lines std_lines one_line";
    let loaded: Script = (plain.clone().load(&libraries.workloads(SDK)?, ours))
        .load(&libraries.example("lines")?, "lines")
        .load(&libraries.plain_c()?, "lines_c one_line_c each_line_c");
    let mut table: Table = Table::new(&HEADING);
    many_from_pipe(&mut table, &plain, &loaded)?;
    into_array(&mut table, &plain, &loaded)?;
    one_each_call(&mut table, &plain, &loaded)?;
    Ok(table)
}

fn many_from_pipe(table: &mut Table, plain: &Script, loaded: &Script) -> Result<()> {
    let stored: &str = &format!("[[ ${{#x[@]}} == {WIDE_LINES} && ${{x[-1]}} == *0{WIDE_LINES} ]]");
    let counted: &str = &format!("[[ ${{x[0]}} == {WIDE_LINES} && ${{x[1]}} == *0{WIDE_LINES} ]]");
    let in_c: &str = &format!("((result == {WIDE_LINES}))");
    let theirs: Repeated = repeated(plain, 1, "mapfile -t x < <(cat wide)", stored);
    #[rustfmt::skip]
    let rows: [(&str, &str, &str, Target); 5] = [
        ("`sh.stdin().lines()`", "sdk_lines", counted, Target::AtLeast(100.0)),
        ("the same, stored in an array", "all_lines", stored, Target::None),
        ("C, with one `read` for each line", "each_line_c", in_c, Target::None),
        ("`BufReader::new(sh.stdin()).lines()`", "buffered_lines", counted, Target::AtLeast(100.0)),
        ("`std::io::stdin().lines()`", "std_lines", counted, Target::AtLeast(100.0)),
    ];
    for (title, builtin, check, target) in rows {
        let ours: Repeated = repeated(loaded, 1, &format!("{builtin} x < <(cat wide)"), check);
        compare(table, [title, "`mapfile -t`"], [&ours, &theirs], target)?;
    }
    Ok(())
}

fn into_array(table: &mut Table, plain: &Script, loaded: &Script) -> Result<()> {
    let check: String =
        format!("[[ ${{#x[@]}} == {SHORT_LINES} && ${{x[-1]}} == *' {SHORT_LINES}' ]]");
    #[rustfmt::skip]
    let rows: [(&str, &str, &str, Target); 3] = [
        ("`lines`, from a pipe", "lines", "< <(cat short)", Target::AtLeast(10.0)),
        ("`lines`, from a file", "lines", "<short", Target::AtLeast(2.0)),
        ("the same in C", "lines_c", "<short", Target::None),
    ];
    for (title, builtin, input, target) in rows {
        let ours: Repeated = repeated(loaded, 1, &format!("{builtin} x {input}"), &check);
        let theirs: Repeated = repeated(plain, 1, &format!("mapfile -t x {input}"), &check);
        compare(table, [title, "`mapfile -t`"], [&ours, &theirs], target)?;
    }
    Ok(())
}

fn one_each_call(table: &mut Table, plain: &Script, loaded: &Script) -> Result<()> {
    let check: String = format!("[[ $x == *0{WIDE_LINES} ]]");
    #[rustfmt::skip]
    let rows: [(&str, &str, &str, Target); 3] = [
        ("one line a call, from a pipe", "one_line", "< <(cat wide)", Target::AtLeast(3.0)),
        ("one line a call, from a file", "one_line", "<wide", Target::AtLeast(2.0)),
        ("the same in C", "one_line_c", "<wide", Target::None),
    ];
    for (title, builtin, input, target) in rows {
        let each = |base: &Script, command: &str| -> Repeated {
            let body: String = format!("while {command} x; do :; done {input}");
            Repeated {
                script: base.clone().measure(&body, &check),
                times: WIDE_LINES,
            }
        };
        let sides: [&Repeated; 2] = [&each(loaded, builtin), &each(plain, "read -r")];
        compare(table, [title, "`read -r`"], sides, target)?;
    }
    Ok(())
}
