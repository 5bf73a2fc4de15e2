//! An interactive plugin that times command lines. For `.bashrc`:
//!
//! ```sh
//! enable -f /path/to/libcmdtime.so cmdtime
//! PS1='${CMDTIME_PROMPT}'$PS1
//! ```

use bash_builtins::hooks::AfterCommand;
use bash_builtins::keys::Line;
use bash_builtins::{Choice, Result, Shell, State, StateMut, builtin};
use std::ffi::OsString;
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::time::Duration;

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

const REMEMBERED: usize = 100;
const DEFAULT_THRESHOLD_MS: u64 = 2000;

#[derive(Default)]
struct Timings {
    last: Duration,
    /// The slowest first.
    slowest: Vec<(Duration, OsString)>,
}

#[derive(Choice, Clone, Copy)]
enum Unit {
    Auto,
    Ms,
    S,
}

fn show(duration: Duration, unit: Unit) -> String {
    match (unit, duration.as_secs()) {
        (Unit::Ms, _) | (Unit::Auto, 0) => format!("{}ms", duration.as_millis()),
        (Unit::S, _) | (Unit::Auto, 1..60) => format!("{:.1}s", duration.as_secs_f64()),
        (Unit::Auto, seconds) => format!("{}m{:02}s", seconds / 60, seconds % 60),
    }
}

fn setup(sh: &Shell) -> Result<()> {
    sh.insert_state(Timings::default())?;
    sh.add_hook(record)?;
    sh.add_prompt_segment("CMDTIME_PROMPT", segment)?;
    sh.bind_key("C-x t", recall_slowest)
}

fn record(sh: &Shell, mut timings: StateMut<Timings>, command: &AfterCommand) -> Result<()> {
    let duration: Duration = command.duration();
    timings.last = duration;
    // What the user keeps out of the history stays out of here too.
    if command.is_in_history() {
        let rank: usize = timings
            .slowest
            .partition_point(|(other, _)| *other >= duration);
        timings
            .slowest
            .insert(rank, (duration, command.line().into()));
        timings.slowest.truncate(REMEMBERED);
    }
    sh.var("CMDTIME").global().set(duration.as_millis())
}

fn segment(sh: &Shell, mut timings: StateMut<Timings>) -> Result<String> {
    let threshold: u64 = sh
        .var("CMDTIME_THRESHOLD")
        .get()?
        .unwrap_or(DEFAULT_THRESHOLD_MS);
    // Taken, so that an empty line does not show it again.
    let last: Duration = std::mem::take(&mut timings.last);
    if last.is_zero() || last < Duration::from_millis(threshold) {
        return Ok(String::new());
    }
    Ok(format!("\x1b[33m{}\x1b[0m ", show(last, Unit::Auto)))
}

fn recall_slowest(timings: State<Timings>, line: &mut Line) {
    if let Some((_, command)) = timings.slowest.first() {
        line.set_text(command.as_bytes());
    }
}

/// List the slowest command lines of this shell.
///
/// CMDTIME holds the duration of the last one, in milliseconds. CMDTIME_PROMPT
/// shows it, for PS1, from CMDTIME_THRESHOLD milliseconds up (default: 2000).
/// Ctrl-X T recalls the slowest one.
#[builtin(on_load = setup, complete)]
fn cmdtime(
    sh: &Shell,
    mut timings: StateMut<Timings>,
    /// Forget them instead.
    #[opt = 'c']
    clear: bool,
    /// List at most COUNT.
    #[opt = 'n']
    #[default = 10]
    count: usize,
    /// Show durations in UNIT.
    #[opt = 'u']
    #[default = "auto"]
    unit: Unit,
) -> Result<()> {
    if clear {
        timings.slowest.clear();
    }
    let mut out = sh.stdout();
    for (duration, command) in timings.slowest.iter().take(count) {
        write!(out, "{:>8}  ", show(*duration, unit))?;
        out.write_all(command.as_bytes())?;
        writeln!(out)?;
    }
    Ok(())
}
