//! What a plugin adds to each prompt of an interactive shell.

use crate::Result;
use crate::libraries::Libraries;
use crate::table::{Ratio, Table, Target, verdict};
use bash_builtins_test::{Build, Library};
use std::io::{Seek, Write};
use std::process::{Command, Output, Stdio};

const PROMPTS: u32 = 5000;
const RUNS: usize = 7;
const TARGET: Target = Target::Below(100.0);

struct Scene {
    name: &'static str,
    /// The rc file, without and with the plugin.
    bare: &'static str,
    plugin: &'static str,
    /// Fails if the plugin has not done its work at every prompt.
    check: &'static str,
}

const COUNT_EVENTS: &str = "FEATURES=(count); enable -f \"$PLUGIN\" plugin_a; PS1='${EVENTS}$ '";
const ALL_COUNTED: &str = "n=${EVENTS#*m}; n=${n%%$'\\e'*}; ((${n//[!0-9]} >= 3 * PROMPTS))";

const SCENES: [Scene; 3] = [
    Scene {
        name: "`cmdtime`: one hook, one segment",
        bare: "",
        plugin: "enable -f \"$CMDTIME_LIBRARY\" cmdtime; PS1='${CMDTIME_PROMPT}$ '",
        check: "[[ $CMDTIME ]]",
    },
    Scene {
        name: "All six hooks, one segment",
        bare: "",
        plugin: COUNT_EVENTS,
        check: ALL_COUNTED,
    },
    Scene {
        name: "The same, beside a `PROMPT_COMMAND`",
        bare: "PROMPT_COMMAND='seen=$?'",
        plugin: COUNT_EVENTS,
        check: ALL_COUNTED,
    },
];

#[derive(Clone, Copy)]
struct Cost {
    microseconds: f64,
    starts_processes: bool,
}

/// Types `:` at each prompt. Readline reads from a file, which spares the terminal's
/// share of the time, the same with and without a plugin.
fn run(rc: &str, check: &str, libraries: &[(&str, Library)]) -> Result<Cost> {
    // The page faults of the children that have ended: every process has some.
    let note = |name: &str| {
        format!("read -ra stat </proc/$$/stat; {name}=(${{EPOCHREALTIME/.}} ${{stat[10]}})")
    };
    let mut input = tempfile::tempfile()?;
    writeln!(
        input,
        "PS1='$ ' PROMPTS={PROMPTS} HISTFILE=\n{rc}\n{}",
        note("start")
    )?;
    input.write_all(":\n".repeat(PROMPTS as usize).as_bytes())?;
    writeln!(
        input,
        "{}\n{check} && echo $((end - start)) $((end[1] - start[1]))",
        note("end")
    )?;
    input.rewind()?;

    let mut bash: Command = Command::new("bash");
    bash.args(["--norc", "-i"]).env_clear().env("LC_ALL", "C");
    bash.envs(std::env::var_os("PATH").map(|path| ("PATH", path)));
    bash.envs(
        libraries
            .iter()
            .map(|(name, library)| (name, library.path())),
    );
    let output: Output = bash.stdin(input).stderr(Stdio::null()).output()?;
    let report: String = String::from_utf8(output.stdout)?;
    let (total, faults) = report
        .trim()
        .split_once(' ')
        .ok_or_else(|| format!("{rc}: the result is wrong"))?;
    Ok(Cost {
        microseconds: total.parse::<f64>()? / f64::from(PROMPTS),
        starts_processes: faults != "0",
    })
}

pub fn measure(_: &Libraries) -> Result<Table> {
    let build = |package: &str, example: &str| {
        Build::new()
            .package(package)
            .example(example)
            .release(true)
            .build()
    };
    let libraries: [(&str, Library); 2] = [
        (
            "CMDTIME_LIBRARY",
            build("bash-builtins-examples", "cmdtime")?,
        ),
        ("PLUGIN", build("test-builtins", "plugin_a")?),
    ];
    let mut table: Table = Table::new(&[
        "A command and its prompt",
        "Bare, µs",
        "With the plugin, µs",
        "Ratio",
        "More, µs",
        "Target",
        "",
        "No process",
    ]);
    for Scene {
        name,
        bare,
        plugin,
        check,
    } in SCENES
    {
        let (mut without, mut with, mut starts_processes) = (f64::INFINITY, f64::INFINITY, false);
        for _ in 0..RUNS {
            without = without.min(run(bare, "true", &libraries)?.microseconds);
            let cost: Cost = run(&format!("{bare}\n{plugin}"), check, &libraries)?;
            with = with.min(cost.microseconds);
            starts_processes |= cost.starts_processes;
        }
        let more: f64 = with - without;
        table.row(&[
            &name,
            &format!("{without:.0}"),
            &format!("{with:.0}"),
            &Ratio(with / without),
            &format!("{more:.0}"),
            &TARGET,
            &TARGET.verdict(more),
            &verdict(!starts_processes),
        ]);
    }
    Ok(table)
}
