//! What the examples `suggest` and `gitprompt` cost at a terminal.

use crate::Result;
use crate::libraries::Libraries;
use crate::table::{Ratio, Table, Target, duration};
use bash_builtins_test::{Bash, Build, Library, Terminal};
use std::path::PathBuf;
use std::time::{Duration, Instant};
use std::{env, fs, thread};

const HISTORY_LINES: usize = 100_000;
const ROUNDS: usize = 5;
const PROMPTS: usize = 50;
/// In milliseconds more than a bare shell takes.
const KEY_TARGET: Target = Target::Below(1.0);
/// In milliseconds.
const PROMPT_TARGET: Target = Target::Below(10.0);

/// What is typed, and the line that must then be on the screen with a suggestion. No line
/// has the start of the last, whose first word is no command either.
const TYPED: [(&str, &str, &str); 3] = [
    (
        "the newest line matches",
        "echo line 9999",
        "echo line 99999 of many",
    ),
    (
        "the oldest line matches",
        "printf the old",
        "printf the oldest",
    ),
    ("nothing matches", "ecko line 9999", "ecko line 9999"),
];

fn example(name: &str) -> Result<Library> {
    let build: Build = Build::new().package("bash-builtins-examples");
    Ok(build.example(name).release(true).build()?)
}

/// The copy that `.ci/run neighbours` has unpacked, or the system's.
fn find_ble() -> Option<PathBuf> {
    let cache: PathBuf = (env::var_os("XDG_CACHE_HOME").map(PathBuf::from))
        .or_else(|| Some(env::home_dir()?.join(".cache")))?;
    [cache.join("bash-builtins/neighbours/forky"), "/".into()]
        .map(|root| root.join("usr/share/blesh/ble.sh"))
        .into_iter()
        .find(|file| file.exists())
}

fn with_history() -> Bash {
    let lines = (1..HISTORY_LINES).map(|number| format!("echo line {number} of many\n"));
    Bash::bare()
        .timeout(Duration::from_secs(600))
        .file(
            "history",
            "printf the oldest\n".to_owned() + &lines.collect::<String>(),
        )
        .env("USER", "tester")
        .setup("HISTSIZE=-1 HISTFILESIZE=-1 HISTFILE=$HOME/history")
}

/// The shell's processor time in seconds, once that has stopped rising. Ble.sh goes on
/// working after it has echoed a key, with pauses.
fn time_at_rest(term: &mut Terminal, pid: u32, quiet: Duration) -> Result<f64> {
    let mut last: String = String::new();
    loop {
        // It reads the shell's output, which would otherwise block.
        term.send("");
        let now: String = fs::read_to_string(format!("/proc/{pid}/schedstat"))?;
        if now == last {
            return Ok(now.split(' ').next().unwrap_or_default().parse::<f64>()? / 1e9);
        }
        last = now;
        thread::sleep(quiet);
    }
}

/// The seconds for one key of each text in [`TYPED`], in the best round.
fn type_slowly(bash: Bash, suggests: bool, rounds: usize, quiet: Duration) -> Result<[f64; 3]> {
    let folder = tempfile::tempdir()?;
    let pid_file: PathBuf = folder.path().join("pid");
    let scene = |term: &mut Terminal| -> Result<[f64; 3]> {
        let pid: u32 = fs::read_to_string(&pid_file)?.trim().parse()?;
        let mut best: [f64; 3] = [f64::INFINITY; 3];
        for index in (0..TYPED.len()).cycle().take(rounds * TYPED.len()) {
            let (_, typed, suggested) = TYPED[index];
            let start: f64 = time_at_rest(term, pid, quiet)?;
            let mut end: f64 = start;
            for key in typed.bytes() {
                term.send([key]);
                end = time_at_rest(term, pid, quiet)?;
            }
            let expected: String = format!("$ {}", if suggests { suggested } else { typed });
            if !term.screen().lines().any(|row| row == expected) {
                return Err(format!("{expected}: not on the screen:\n{}", term.screen()).into());
            }
            best[index] = best[index].min((end - start) / typed.len() as f64);
            term.send("\x15");
        }
        Ok(best)
    };
    let mut outcome: Result<[f64; 3]> = Err("no bash has run".into());
    (bash
        .env("PID_FILE", &pid_file)
        .setup("echo $$ >\"$PID_FILE\""))
    .terminal(|term| outcome = scene(term));
    outcome
}

/// The median of the seconds from Enter to the next prompt. `answer` is the prompt that
/// must come in the end.
fn time_to_prompt(bash: Bash, count: usize, answer: &str) -> f64 {
    let slow_git: &str = r##"mkdir bin; PATH=$HOME/bin:$PATH
        printf '#!/bin/sh\nsleep 1; echo "# branch.head main"\n' >bin/git; chmod +x bin/git"##;
    let mut times: Vec<Duration> = Vec::new();
    bash.setup(slow_git).terminal(|term| {
        term.expect("$ ");
        for _ in 0..count {
            term.wait_for_prompt();
            let start: Instant = Instant::now();
            term.send("\r");
            term.expect("\n");
            term.expect("$ ");
            times.push(start.elapsed());
        }
        term.expect_line(answer);
    });
    times.sort();
    times[times.len() / 2].as_secs_f64()
}

pub fn measure(_: &Libraries) -> Result<Table> {
    let mut table: Table = Table::new(&[
        "Work",
        "With",
        "Time",
        "Bare bash",
        "Ratio",
        "Target, ms",
        "Result",
    ]);
    let mut row = |work: &str, with: &str, time: f64, bare: f64, target: Target, judged: f64| {
        let verdict: &str = target.verdict(judged * 1e3);
        table.row(&[
            &work,
            &with,
            &duration(time),
            &duration(bare),
            &Ratio(time / bare),
            &target,
            &verdict,
        ]);
    };

    let short: Duration = Duration::from_millis(10);
    let bare: [f64; 3] = type_slowly(with_history(), false, ROUNDS, short)?;
    let suggest: Bash = with_history().load(&example("suggest")?);
    let mut others = vec![(
        "`suggest`",
        type_slowly(suggest, true, ROUNDS, short)?,
        KEY_TARGET,
    )];
    match find_ble() {
        Some(file) => {
            let ble: Bash = with_history().env("BLE", file).setup(". \"$BLE\" --norc");
            others.push((
                "ble.sh",
                type_slowly(ble, true, 2, Duration::from_millis(400))?,
                Target::None,
            ));
        }
        None => println!("ble.sh is not measured, since it was not found.\n"),
    }
    for (index, (case, ..)) in TYPED.into_iter().enumerate() {
        for &(name, times, target) in &others {
            let (time, bare): (f64, f64) = (times[index], bare[index]);
            row(
                &format!("A key, if {case}"),
                name,
                time,
                bare,
                target,
                time - bare,
            );
        }
    }

    let bare: f64 = time_to_prompt(Bash::bare(), PROMPTS, "$");
    let gitprompt: Bash = Bash::bare().load(&example("gitprompt")?);
    let late: f64 = time_to_prompt(gitprompt.setup("PS1='${GIT_PROMPT}$ '"), PROMPTS, "main$");
    let waiting: Bash = Bash::bare().setup("PS1='$(git | cut -c15-)$ '");
    let waiting: f64 = time_to_prompt(waiting, 3, "main$");
    let work: &str = "A prompt, if `git` takes a second";
    row(work, "`gitprompt`", late, bare, PROMPT_TARGET, late);
    row(
        work,
        "`$(git ...)` in `PS1`",
        waiting,
        bare,
        Target::None,
        waiting,
    );
    Ok(table)
}
