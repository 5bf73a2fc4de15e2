//! `text` and `capture` against what they replace, and the system calls of plain state.

use super::{Repeated, compare, repeated};
use crate::Result;
use crate::script::Script;
use crate::table::{Table, Target};
use std::fs;
use std::path::Path;

const ROWS: u32 = 50_000;
const CALLS: u32 = 1000;

pub fn text(table: &mut Table, folder: &Path, plain: &Script, loaded: &Script) -> Result<()> {
    let words: &str = "s='build release42 done' re='([a-z]+)([0-9]+)'";
    let (plain, loaded): (&Script, &Script) =
        (&plain.clone().setup(words), &loaded.clone().setup(words));

    let check: &str = "[[ $x == 'build 42-release done' ]]";
    let replace: &str = r#"text replace -v x "$re" '$2-$1' "$s""#;
    let sed: &str = r#"x=$(sed -E "s/$re/\\2-\\1/" <<<"$s")"#;
    let sides: [&Repeated; 2] = [
        &repeated(loaded, 20_000, replace, check),
        &repeated(plain, 200, sed, check),
    ];
    let titles: [&str; 2] = ["`text replace -v`", "`x=$(sed ... <<<...)`"];
    compare(table, titles, sides, Target::AtLeast(200.0))?;

    let find: &str = r#"text match -v x "$re" "$s""#;
    let sides: [&Repeated; 2] = [
        &repeated(loaded, 20_000, find, "((x[2] == 42))"),
        &repeated(
            plain,
            20_000,
            "[[ $s =~ $re ]]",
            "((BASH_REMATCH[2] == 42))",
        ),
    ];
    let titles: [&str; 2] = ["`text match -v`", "`[[ =~ ]]`"];
    compare(table, titles, sides, Target::AtLeast(1.0))?;

    // Eight cells, and 80 bytes with the newline.
    let row = |number: u32| vec![format!("{number:09}"); 8].join(",") + "\n";
    fs::write(folder.join("rows"), String::from_iter((1..=ROWS).map(row)))?;
    let each = |base: &Script, command: &str| -> Repeated {
        let body: String = format!("while {command} x; do last=${{x[7]}}; done < <(cat rows)");
        Repeated {
            script: (base.clone()).measure(&body, &format!("((10#$last == {ROWS}))")),
            times: ROWS,
        }
    };
    let sides: [&Repeated; 2] = [&each(loaded, "text csv -v"), &each(plain, "IFS=, read -ra")];
    let titles: [&str; 2] = ["`text csv -v`, from a pipe", "`IFS=, read -ra`"];
    compare(table, titles, sides, Target::AtLeast(3.0))
}

pub fn capture(table: &mut Table, plain: &Script, loaded: &Script) -> Result<()> {
    let with_function = |base: &Script, times: u32, command: &str| -> Repeated {
        let base: Script = base.clone().setup("f() { echo text; }");
        repeated(&base, times, command, "[[ $x == text ]]")
    };
    let sides: [&Repeated; 2] = [
        &with_function(loaded, 5000, "capture x f"),
        &with_function(plain, 500, "x=$(f)"),
    ];
    let titles: [&str; 2] = ["`capture x f`", "`x=$(f)`"];
    compare(table, titles, sides, Target::AtLeast(10.0))
}

pub fn plain_state(table: &mut Table, loaded: &Script) -> Result<()> {
    let count = |command: &str| {
        repeated(loaded, CALLS, command, command)
            .script
            .system_calls()
    };
    // The measurement itself makes a few.
    let bare: f64 = count(":")?;
    let each = |command: &str| -> Result<f64> { Ok((count(command)? - bare) / f64::from(CALLS)) };
    let (ours, theirs): (f64, f64) = (each("plain_f")?, each("holds_f")?);
    let target: Target = Target::AtMost(0.0);
    table.row(&[
        &"a call that uses a `HashMap` in plain state",
        &format!("{ours} system calls"),
        &"other state with a destructor",
        &format!("{theirs} system calls"),
        &"",
        &"no call",
        &target.verdict(ours),
    ]);
    Ok(())
}
