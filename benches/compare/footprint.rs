//! What the SDK adds to a small builtin: bytes, and the time to load it and to build it.

use crate::libraries::{Crate, Libraries, OLD, SDK};
use crate::script::{self, Script, best_seconds};
use crate::table::{Ratio, Table, duration};
use crate::{Result, command};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;
use tempfile::TempDir;

const HEADING: [&str; 4] = ["The counter", "0.4.1", "SDK", "Ratio"];
const BUILDS: usize = 3;
const LOADS: usize = 300;

fn stripped_kilobytes(library: &Path) -> Result<f64> {
    let folder: TempDir = TempDir::new()?;
    let stripped: PathBuf = folder.path().join("stripped.so");
    command::output(Command::new("strip").arg("-o").arg(&stripped).arg(library))?;
    Ok(fs::metadata(stripped)?.len() as f64 / 1000.0)
}

fn compare(title: &str, old: f64, sdk: f64, decimals: usize) -> Table {
    let mut table: Table = Table::new(&HEADING);
    table.row(&[
        &title,
        &format!("{old:.decimals$}"),
        &format!("{sdk:.decimals$}"),
        &Ratio(sdk / old),
    ]);
    table
}

pub fn size(libraries: &Libraries) -> Result<Table> {
    let counter: PathBuf = libraries.counter(SDK)?;
    let old: f64 = stripped_kilobytes(&libraries.counter(OLD)?)?;
    let sdk: f64 = stripped_kilobytes(&counter)?;
    Ok(compare("stripped, KB", old, sdk, 0))
}

pub fn load_time(libraries: &Libraries) -> Result<Table> {
    let loading = |library: PathBuf| -> Script {
        let body: String = format!("enable -f {} counter", script::quote(&library));
        Script::default().measure(&body, "[[ $(counter) == 0 ]]")
    };
    let in_c: Script = loading(libraries.in_c("counter")?);
    let old: Script = loading(libraries.counter(OLD)?);
    let sdk: Script = loading(libraries.counter(SDK)?);
    let [in_c, old, sdk] = best_seconds([&in_c, &old, &sdk], LOADS)?;
    let mut table: Table = Table::new(&["The counter", "C", "0.4.1", "SDK", "Ratio to C"]);
    table.row(&[
        &"`enable -f`",
        &duration(in_c),
        &duration(old),
        &duration(sdk),
        &Ratio(sdk / in_c),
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
    Ok(compare(title, old, sdk, 1))
}
