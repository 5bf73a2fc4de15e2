//! Measures the SDK against plain C and against bash-builtins 0.4.1.
//!
//! `cargo bench --bench compare` runs every section, or those named after `--`.
//! The method is described in `docs/benchmarks.md`.

mod calls;
mod command;
mod examples;
mod footprint;
mod libraries;
mod prompt;
mod scaling;
mod script;
mod service;
mod table;
mod typing;

use libraries::Libraries;
use std::env;
use std::process::{Command, ExitCode};
use table::Table;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;
type Section = fn(&Libraries) -> Result<Table>;

const SECTIONS: [(&str, Section); 10] = [
    ("calls", calls::measure),
    ("scaling", scaling::measure),
    ("prompt", prompt::measure),
    ("typing", typing::measure),
    ("service", service::measure),
    ("size", footprint::size),
    ("load", footprint::load_time),
    ("build", footprint::build_time),
    ("examples", examples::measure),
    ("reading", examples::reading::measure),
];

fn run(wanted: &[String]) -> Result<()> {
    let names: [&str; 10] = SECTIONS.map(|(name, _)| name);
    if let Some(unknown) = wanted.iter().find(|word| !names.contains(&word.as_str())) {
        return Err(format!("{unknown}: the sections are {}", names.join(", ")).into());
    }
    for tool in ["bash", "rustc"] {
        let version: String = command::output(Command::new(tool).arg("--version"))?;
        println!("{}", version.lines().next().unwrap_or(tool));
    }
    let libraries: Libraries = Libraries::new()?;
    for (name, section) in SECTIONS {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            println!("\n## {name}\n");
            print!("{}", section(&libraries)?);
        }
    }
    Ok(())
}

fn main() -> ExitCode {
    let (flags, wanted): (Vec<String>, Vec<String>) =
        env::args().skip(1).partition(|word| word.starts_with('-'));
    // `cargo test --all-targets` runs this too, but without the flag.
    if !flags.iter().any(|flag| flag == "--bench") {
        return ExitCode::SUCCESS;
    }
    match run(&wanted) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
