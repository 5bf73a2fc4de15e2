//! The bash that the headers belong to.

use std::path::Path;
use std::process::{self, Command, Output};
use std::{env, fs};

fn run(script: &str) -> Output {
    let bash = env::var_os("BASH_OF_HEADERS").unwrap_or("bash".into());
    let output = Command::new(&bash).args(["-c", script]).output();
    output.unwrap_or_else(|error| panic!("cannot run {bash:?}: {error}"))
}

pub fn release() -> bash_sys::Release {
    let text = String::from_utf8(run("echo ${BASH_VERSINFO[@]:0:3}").stdout).unwrap();
    let numbers: Vec<u16> = text
        .split_whitespace()
        .map(|n| n.parse().unwrap())
        .collect();
    let version = format!("{}.{}\0", numbers[0], numbers[1]);
    assert_eq!(
        version.as_bytes(),
        bash_sys::generated::DISTVERSION,
        "the headers are not those of this bash: set BASH_OF_HEADERS"
    );
    (numbers[0] as u8, numbers[1] as u8, numbers[2])
}

/// Has bash load a library that refers to the symbols, which also works where
/// bash is started through a script. The error names the first that is missing.
pub fn exports(symbols: &[&str]) -> Result<(), String> {
    let mut source = String::new();
    for (index, symbol) in symbols.iter().enumerate() {
        source += &format!("extern char {symbol}[]; void *use_{index} = {symbol};\n");
    }
    source += "static int run(void) { return 0; }\n\
               struct { char *name; int (*run)(void); int flags; void *rest[3]; }\n\
               probe_struct = {\"probe\", run, 1};\n";

    let name = format!("probe-{}-{}", process::id(), symbols[0]);
    let library = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let file = library.with_extension("c");
    fs::write(&file, source).unwrap();
    let mut compiler = Command::new("cc");
    compiler
        .args(["-shared", "-fPIC", "-o"])
        .args([&library, &file]);
    assert!(compiler.status().expect("cc starts").success());

    let output = run(&format!("enable -f '{}' probe && probe", library.display()));
    fs::remove_file(file).and(fs::remove_file(library)).unwrap();
    match output.status.success() {
        true => Ok(()),
        false => Err(String::from_utf8_lossy(&output.stderr).into_owned()),
    }
}
