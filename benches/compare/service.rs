//! A call to a service, against a round trip between two C processes; and large messages.

use crate::Result;
use crate::libraries::Libraries;
use crate::script::{Script, best_seconds};
use crate::table::{Ratio, Table, Target, duration};
use std::path::PathBuf;

const RUNS: usize = 7;
const CALLS: u32 = 20_000;
const LARGE: u32 = 100_000_000;

/// Keeps the shell, and so the processes that it forks, on the first processor that it may use.
const ON_ONE_CORE: &str =
    r#"cores=$(taskset -cp $$); cores=${cores##* }; taskset -cp "${cores%%[,-]*}" $$ >/dev/null"#;

fn repeating(base: &Script, times: u32, builtin: &str, operand: u32) -> Script {
    let body: String = format!("for ((i = 0; i < {times}; i++)); do {builtin} {operand}; done");
    base.clone()
        .measure(&body, &format!("((result == {operand}))"))
}

/// Each script does its work `count` times.
fn compare(
    table: &mut Table,
    titles: [&str; 2],
    [ours, theirs]: [Script; 2],
    count: u32,
    target: Target,
) -> Result<()> {
    let [our_time, their_time] = best_seconds([&ours, &theirs], RUNS)?;
    table.row(&[
        &titles[0],
        &duration(our_time / f64::from(count)),
        &titles[1],
        &duration(their_time / f64::from(count)),
        &Ratio(our_time / their_time),
        &target,
        &target.verdict(our_time / their_time),
    ]);
    Ok(())
}

pub fn measure(libraries: &Libraries) -> Result<Table> {
    let (in_rust, in_c): (PathBuf, PathBuf) = (libraries.service()?, libraries.plain_c()?);
    let with_service = |base: &Script| -> Script {
        let builtins: &str = "start round_trips echo_text echo_bytes";
        base.clone().load(&in_rust, builtins).setup("start")
    };
    let mut table: Table = Table::new(&[
        "Work", "Time", "Against", "Time", "Ratio", "Target", "Result",
    ]);

    let anywhere: Script = Script::default();
    for (title, base) in [
        ("An empty call", anywhere.clone()),
        ("The same on one core", Script::default().setup(ON_ONE_CORE)),
    ] {
        let with_fork: Script = (base.clone().load(&in_c, "round_trips")).setup("round_trips 1");
        let scripts: [Script; 2] =
            [with_service(&base), with_fork].map(|it| repeating(&it, CALLS, "round_trips", 1));
        let titles: [&str; 2] = [title, "a round trip in C"];
        compare(&mut table, titles, scripts, CALLS, Target::AtMost(1.3))?;
    }

    let started: Script = with_service(&anywhere);
    for (title, builtin) in [
        ("A `String` of 100 MB, there and back", "echo_text"),
        ("A `Vec<u8>` of 100 MB, there and back", "echo_bytes"),
    ] {
        let scripts: [Script; 2] =
            [1, 10].map(|parts| repeating(&started, parts, builtin, LARGE / parts));
        let titles: [&str; 2] = [title, "ten of 10 MB"];
        compare(&mut table, titles, scripts, 1, Target::AtMost(1.5))?;
    }
    Ok(table)
}
