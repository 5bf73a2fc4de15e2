//! What the SDK adds to a small builtin: bytes, and seconds of building.

use crate::libraries::{Crate, Libraries, OLD, SDK};
use crate::table::{Ratio, Table, Target};
use crate::{Result, command};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;
use tempfile::TempDir;

const HEADING: [&str; 6] = ["The counter", "0.4.1", "SDK", "Ratio", "Target", "Result"];
const BUILDS: usize = 3;

/// The modules of the SDK that a counter has no use for.
const UNUSED: [&str; 10] = [
    "function",
    "handler",
    "io",
    "plugin",
    "process",
    "shell",
    "state",
    "store",
    "var",
    "variables",
];

fn stripped_kilobytes(library: &Path) -> Result<f64> {
    let folder: TempDir = TempDir::new()?;
    let stripped: PathBuf = folder.path().join("stripped.so");
    command::output(Command::new("strip").arg("-o").arg(&stripped).arg(library))?;
    Ok(fs::metadata(stripped)?.len() as f64 / 1000.0)
}

fn unused_symbols(library: &Path) -> Result<usize> {
    let symbols: String = command::output(Command::new("nm").arg("--demangle").arg(library))?;
    let paths: [String; 10] = UNUSED.map(|module| format!("bash_builtins::{module}::"));
    let is_unused = |symbol: &&str| paths.iter().any(|path| symbol.contains(path));
    Ok(symbols.lines().filter(is_unused).count())
}

fn compare(title: &str, old: f64, sdk: f64, decimals: usize, target: Target) -> Table {
    let mut table: Table = Table::new(&HEADING);
    table.row(&[
        &title,
        &format!("{old:.decimals$}"),
        &format!("{sdk:.decimals$}"),
        &Ratio(sdk / old),
        &target,
        &target.verdict(sdk / old),
    ]);
    table
}

pub fn size(libraries: &Libraries) -> Result<Table> {
    let counter: PathBuf = libraries.counter(SDK)?;
    let old: f64 = stripped_kilobytes(&libraries.counter(OLD)?)?;
    let sdk: f64 = stripped_kilobytes(&counter)?;
    let mut table: Table = compare("stripped, KB", old, sdk, 0, Target::AtMost(1.15));

    if unused_symbols(&libraries.workloads(SDK)?)? == 0 {
        return Err("nm does not show the SDK's modules even where they are used".into());
    }
    let unused: usize = unused_symbols(&counter)?;
    let target: Target = Target::AtMost(0.0);
    let verdict: &str = target.verdict(unused as f64);
    table.row(&[
        &"symbols of unused modules",
        &"",
        &unused,
        &"",
        &0,
        &verdict,
    ]);
    Ok(table)
}

fn cold_build_seconds(on: Crate) -> Result<f64> {
    command::output(&mut on.cargo("fetch"))?;
    let target: TempDir = TempDir::new()?;
    let mut build: Command = on.build(target.path());
    // A cache of the compiler would make the build warm.
    build.env("RUSTC_WRAPPER", "").arg("--offline");
    let started: Instant = Instant::now();
    command::output(&mut build)?;
    Ok(started.elapsed().as_secs_f64())
}

pub fn build_time(_: &Libraries) -> Result<Table> {
    let (mut old, mut sdk): (f64, f64) = (f64::INFINITY, f64::INFINITY);
    for _ in 0..BUILDS {
        old = old.min(cold_build_seconds(OLD)?);
        sdk = sdk.min(cold_build_seconds(SDK)?);
    }
    let title: &str = "cold release build, s";
    Ok(compare(title, old, sdk, 1, Target::AtMost(1.5)))
}
