//! `json`, `sql`, `checksum`, `text` and `capture`, against what a script would use instead.

pub mod reading;
mod text;

use crate::libraries::{Libraries, SDK};
use crate::script::{Script, best_seconds};
use crate::table::{Ratio, Table, Target, duration};
use crate::{Result, command};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use tempfile::TempDir;

#[rustfmt::skip]
const HEADING: [&str; 7] = ["Builtin", "Time", "Against", "Time", "Times faster", "Target", "Result"];
const RUNS: usize = 5;
const ROWS: u32 = 1_000_000;
const FILES: u8 = 16;
const FILE_SIZE: usize = 8 << 20;
const SMALL_JSON: &str = r#"{
  "name": "deploy",
  "server": { "host": "example.org", "port": 8080, "tls": true },
  "tags": ["blue", "green", "canary"]
}
"#;

/// A command, and how often it is repeated to be long enough for the clock.
struct Repeated {
    script: Script,
    times: u32,
}

fn repeated(base: &Script, times: u32, command: &str, check: &str) -> Repeated {
    let body: String = format!("for ((i = 0; i < {times}; i++)); do {command}; done");
    let script: Script = base.clone().measure(&body, check);
    Repeated { script, times }
}

fn compare(
    table: &mut Table,
    titles: [&str; 2],
    [ours, theirs]: [&Repeated; 2],
    target: Target,
) -> Result<()> {
    let [our_time, their_time] = best_seconds([&ours.script, &theirs.script], RUNS)?;
    let our_time: f64 = our_time / f64::from(ours.times);
    let their_time: f64 = their_time / f64::from(theirs.times);
    let speedup: f64 = their_time / our_time;
    table.row(&[
        &titles[0],
        &duration(our_time),
        &titles[1],
        &duration(their_time),
        &Ratio(speedup),
        &target,
        &target.verdict(speedup),
    ]);
    Ok(())
}

fn json(table: &mut Table, folder: &Path, plain: &Script, loaded: &Script) -> Result<()> {
    fs::write(folder.join("small.json"), SMALL_JSON)?;
    let found: &str = "[[ $x == 8080 ]]";
    let get: Repeated = repeated(loaded, 5000, "json get -v x /server/port small.json", found);
    let fork: Repeated = repeated(plain, 300, "x=$(/bin/true)", "[[ -v x ]]");
    let titles: [&str; 2] = ["`json get -v`", "`x=$(/bin/true)`"];
    compare(table, titles, [&get, &fork], Target::AtLeast(20.0))?;

    let Ok(version) = command::output(Command::new("jq").arg("--version")) else {
        let absent: &str = "not installed";
        table.row(&[&titles[0], &"", &"jq", &absent, &"", &"", &""]);
        return Ok(());
    };
    let jq: Repeated = repeated(plain, 20, "x=$(jq -r .server.port small.json)", found);
    compare(
        table,
        [titles[0], version.trim()],
        [&get, &jq],
        Target::None,
    )
}

fn sql(table: &mut Table, _: &Path, plain: &Script, loaded: &Script) -> Result<()> {
    let open = |file: &str, journal: &str| -> Script {
        loaded.clone().setup(&format!(
            "sql open db {file}; sql exec $db \"pragma journal_mode = {journal};
            create table if not exists ports(name, port); delete from ports;
            insert into ports values('ssh', 22), ('web', 8080), ('dns', 53)\""
        ))
    };
    let (opened, logged) = (open("small.db", "delete"), open("logged.db", "wal"));
    let (query, found) = ("select port from ports where name =", "[[ $x == 8080 ]]");
    let get: String = format!("sql get -v x $db '{query} ?' web");
    let theirs: Repeated = repeated(
        plain,
        100,
        &format!("x=$(sqlite3 small.db \"{query} 'web'\")"),
        found,
    );
    // The baseline keeps its plain file: a log would slow down `sqlite3`'s start.
    for (title, base) in [
        ("`sql get -v`", &opened),
        ("`sql get -v`, with WAL", &logged),
    ] {
        let ours: Repeated = repeated(base, 5000, &get, found);
        let titles: [&str; 2] = [title, "`x=$(sqlite3 ...)`"];
        compare(table, titles, [&ours, &theirs], Target::AtLeast(60.0))?;
    }

    let growth = |rows: u32| -> Result<f64> {
        let each: String = format!(
            "f() {{ last=$1; }}; sql each $db f 'with recursive n(i) as (select 1 union all \
            select i + 1 from n) select i, hex(randomblob(8)) from n limit {rows}'"
        );
        opened
            .clone()
            .measure(&each, &format!("((last == {rows}))"))
            .peak_growth()
    };
    let (many, few): (f64, f64) = (growth(ROWS)?, growth(ROWS / 10)?);
    let target: Target = Target::AtMost(1.2);
    table.row(&[
        &"`sql each`, memory for a million rows",
        &format!("{many} KB"),
        &"a tenth of them",
        &format!("{few} KB"),
        &Ratio(many / few),
        &target,
        &target.verdict(many / few),
    ]);
    Ok(())
}

fn checksum(table: &mut Table, folder: &Path, plain: &Script, loaded: &Script) -> Result<()> {
    for number in 0..FILES {
        fs::write(
            folder.join(format!("{number}.bin")),
            vec![number; FILE_SIZE],
        )?;
    }
    let agrees: &str = "[[ $(sha256sum 1.bin) == \"${x[1.bin]}  1.bin\" ]]";
    let ours: Repeated = repeated(loaded, 1, "checksum x *.bin", agrees);
    let theirs: Repeated = repeated(plain, 1, "x=$(sha256sum *.bin)", "[[ $x ]]");
    let titles: [&str; 2] = ["`checksum`", "`sha256sum`"];
    compare(table, titles, [&ours, &theirs], Target::None)
}

fn captured(table: &mut Table, plain: &Script, loaded: &Script) -> Result<()> {
    const CAPTURES: u32 = 1000;
    let count = |base: &Script, command: &str| -> Result<f64> {
        let script: Script = repeated(base, CAPTURES, command, "[[ $x == text* ]]").script;
        Ok((script.system_calls()? / f64::from(CAPTURES)).round())
    };
    let ours: f64 = count(loaded, "captured x 'echo text'")?;
    let theirs: f64 = count(plain, "eval 'echo text' >out; read -r x <out")?;
    table.row(&[
        &"`sh.capture` of one `echo`",
        &format!("{ours} system calls"),
        &"`eval >file; read <file`",
        &format!("{theirs} system calls"),
        &Ratio(theirs / ours),
        &"",
        &"",
    ]);
    Ok(())
}

type Comparison = fn(&mut Table, &Path, &Script, &Script) -> Result<()>;

pub fn measure(libraries: &Libraries) -> Result<Table> {
    let folder: TempDir = TempDir::new()?;
    // Without the library, whose pages would make each fork dearer.
    let plain: Script = Script::default().in_folder(folder.path());
    let mut table: Table = Table::new(&HEADING);
    let comparisons: [(&str, Comparison); 4] = [
        ("json", json),
        ("sql", sql),
        ("checksum", checksum),
        ("text", text::text),
    ];
    for (name, comparison) in comparisons {
        let loaded: Script = plain.clone().load(&libraries.example(name)?, name);
        comparison(&mut table, folder.path(), &plain, &loaded)?;
    }
    let capture: PathBuf = libraries.small_example("capture")?;
    text::capture(&mut table, &plain, &plain.clone().load(&capture, "capture"))?;
    let workloads: PathBuf = libraries.workloads(SDK)?;
    text::plain_state(
        &mut table,
        &plain.clone().load(&workloads, "plain_f holds_f"),
    )?;
    captured(
        &mut table,
        &plain,
        &plain.clone().load(&workloads, "captured"),
    )?;
    Ok(table)
}
