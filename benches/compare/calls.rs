//! The cost of a call and of an element, as a multiple of plain C.

use crate::Result;
use crate::libraries::{Libraries, OLD, SDK};
use crate::script::{Script, best_seconds};
use crate::table::Target::{self, AtMost, Below};
use crate::table::{Ratio, Table};
use std::path::{Path, PathBuf};

const RUNS: usize = 9;

/// What the shell does around a builtin.
struct Workload {
    /// The C builtin that fills the array first. Shell code would leave the heap in pieces.
    filler: Option<&'static str>,
    /// `BUILTIN` stands for the builtin's name.
    body: &'static str,
    check: &'static str,
    /// The calls or elements in `body`.
    operations: u32,
}

const EMPTY: Workload = Workload {
    filler: None,
    body: "for ((i = 0; i < 20000; i++)); do BUILTIN; done",
    check: "BUILTIN",
    operations: 20_000,
};

const OPTION: Workload = Workload {
    body: "for ((i = 0; i < 20000; i++)); do BUILTIN -s value; done",
    check: "[[ $result == value ]]",
    ..EMPTY
};

const RESULT: Workload = Workload {
    body: "for ((i = 0; i < 20000; i++)); do BUILTIN word -v result value; done",
    ..OPTION
};

const CALLS: Workload = Workload {
    filler: None,
    body: "nothing() { :; }; BUILTIN",
    check: "nothing() { ((++count)); }; BUILTIN; ((count == 5000))",
    operations: 5000,
};

const ARRAY_SET: Workload = Workload {
    filler: None,
    body: "BUILTIN",
    check: "[[ ${#list[@]} == 5000 && ${list[4999]} == word4999 ]]",
    operations: 5000,
};

const ASSOC_SET: Workload = Workload {
    check: "[[ ${#map[@]} == 5000 && ${map[word4999]} == word4999 ]]",
    ..ARRAY_SET
};

const ARRAY_GET: Workload = Workload {
    filler: Some("array_set"),
    check: "((result == 5000 * 8))",
    ..ARRAY_SET
};

const ASSOC_GET: Workload = Workload {
    filler: Some("assoc_set"),
    ..ARRAY_GET
};

/// A title, a workload, its builtin in C and in Rust, and the target.
type Row = (&'static str, Workload, &'static str, Rust, Target);

enum Rust {
    OnBoth(&'static str),
    OnSdk(&'static str),
}

#[rustfmt::skip]
const ROWS: [Row; 17] = {
    use Rust::{OnBoth, OnSdk};
    [
        ("empty call, trait form", EMPTY, "empty_c", OnBoth("empty_t"), AtMost(1.03)),
        ("empty call, function form", EMPTY, "empty_c", OnSdk("empty_f"), AtMost(1.03)),
        ("one option and variable, trait form", OPTION, "option_c", OnBoth("option_t"), AtMost(1.04)),
        ("one option and variable, function form", OPTION, "option_c", OnSdk("option_f"), AtMost(1.04)),
        ("a returned value with `-v`, in a subcommand", RESULT, "gives_c", OnSdk("gives_f"), AtMost(1.06)),
        ("a lookup in a `HashMap` in plain state, against an empty call", EMPTY, "empty_c", OnSdk("plain_f"), Target::None),
        ("empty call, with state that has a destructor", EMPTY, "empty_c", OnSdk("holds_f"), Target::None),
        ("opening and closing a file", EMPTY, "opens_c", OnSdk("opens_f"), Target::None),
        ("`sh.call` of an empty function", CALLS, "calls_c", OnSdk("calls_f"), Target::None),
        ("`array_set`", ARRAY_SET, "array_set", OnBoth("array_set"), AtMost(1.5)),
        ("`array_get`", ARRAY_GET, "array_get", OnBoth("array_get"), AtMost(2.0)),
        ("`assoc_set`", ASSOC_SET, "assoc_set", OnBoth("assoc_set"), AtMost(1.5)),
        ("`assoc_get`", ASSOC_GET, "assoc_get", OnBoth("assoc_get"), AtMost(1.5)),
        ("whole array in one `set`", ARRAY_SET, "array_set", OnSdk("array_set_whole"), Below(1.0)),
        ("`array_get`, C holding the variable", ARRAY_GET, "array_get_held", OnBoth("array_get"), Target::None),
        ("`assoc_set`, C holding the variable", ASSOC_SET, "assoc_set_held", OnBoth("assoc_set"), Target::None),
        ("`assoc_get`, C holding the variable", ASSOC_GET, "assoc_get_held", OnBoth("assoc_get"), Target::None),
    ]
};

impl Workload {
    fn script(&self, plain: &Path, library: &Path, builtin: &str) -> Script {
        let [body, check] = [self.body, self.check].map(|code| code.replace("BUILTIN", builtin));
        let filled: Script = match self.filler {
            Some(filler) => Script::default().load(plain, filler).setup(filler),
            None => Script::default(),
        };
        filled.load(library, builtin).measure(&body, &check)
    }
}

pub fn measure(libraries: &Libraries) -> Result<Table> {
    let plain: PathBuf = libraries.plain_c()?;
    let (old, sdk): (PathBuf, PathBuf) = (libraries.workloads(OLD)?, libraries.workloads(SDK)?);
    let mut table: Table = Table::new(&[
        "Workload",
        "C, instructions",
        "0.4.1 (clock)",
        "SDK (clock)",
        "Target",
        "Result",
    ]);
    for (title, workload, in_c, in_rust, target) in ROWS {
        let reference: Script = workload.script(&plain, &plain, in_c);
        let instructions: f64 = reference.instructions()?;
        let compare = |library: &Path, builtin: &str| -> Result<(f64, String)> {
            let script: Script = workload.script(&plain, library, builtin);
            let ratio: f64 = script.instructions()? / instructions;
            let [theirs, ours] = best_seconds([&reference, &script], RUNS)?;
            Ok((
                ratio,
                format!("{} ({})", Ratio(ratio), Ratio(ours / theirs)),
            ))
        };
        let (on_old, (ratio, on_sdk)): (String, (f64, String)) = match in_rust {
            Rust::OnBoth(builtin) => (compare(&old, builtin)?.1, compare(&sdk, builtin)?),
            Rust::OnSdk(builtin) => (String::new(), compare(&sdk, builtin)?),
        };
        let each: f64 = (instructions / f64::from(workload.operations)).round();
        let verdict: &str = target.verdict(ratio);
        table.row(&[&title, &each, &on_old, &on_sdk, &target, &verdict]);
    }
    Ok(table)
}
