use bash_builtins_test::{Bash, Library};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{self, Command};
use std::sync::LazyLock;

/// Shell functions that the scripts share.
const HELPERS: &str = r#"
show() { local name; for name; do declare -p "$name" 2>/dev/null | sed 's/ )$/)/' | grep . || echo "$name: none"; done; }
sorted() { local -n map=$1; local key; for key in "${!map[@]}"; do echo "$key=${map[$key]}"; done | sort; }
mapped() { if grep -q "${1##*/}" /proc/$$/maps; then echo mapped; else echo unmapped; fi; }
"#;

/// A bash that has the path of each library in a variable named after it.
pub fn knowing(examples: &[&str]) -> Bash {
    let bash = Bash::bare()
        .setup(include_str!("../functions.sh"))
        .setup(HELPERS);
    examples.iter().fold(bash, |bash, name| {
        bash.env(name.to_uppercase(), Library::example(name).path())
    })
}

/// The same, with the libraries loaded.
pub fn loading(examples: &[&str]) -> Bash {
    examples.iter().fold(knowing(examples), |bash, name| {
        bash.load(&Library::example(name))
    })
}

/// The builtins of `builtins/NAME.c`.
pub fn c_library(name: &str) -> Library {
    Library::at(compile_c(name))
}

/// Compiles `builtins/NAME.c` to a shared library.
pub fn compile_c(name: &str) -> PathBuf {
    let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}-{}.so", process::id()));
    let mut compiler = Command::new(std::env::var_os("CC").unwrap_or("cc".into()));
    compiler
        .args(["-shared", "-fPIC", "-Wall", "-Werror", "-o"])
        .arg(&file);
    compiler.arg(format!("{}/builtins/{name}.c", env!("CARGO_MANIFEST_DIR")));
    if cfg!(target_vendor = "apple") {
        compiler.arg("-Wl,-undefined,dynamic_lookup");
    }
    assert!(compiler.status().unwrap().success());
    file
}

pub fn transcript(bash: Bash, name: &str) {
    bash.transcript(format!(
        "{}/behaviour/transcripts/{name}.txt",
        env!("CARGO_MANIFEST_DIR")
    ));
}

/// A bash with one plugin, which has registered these features.
pub fn plugin(features: &str) -> Bash {
    knowing(&["plugin_a"]).setup(format!(
        "FEATURES=({features}); enable -f \"$PLUGIN_A\" plugin_a"
    ))
}

/// Shows even if the test passes: libtest captures only what the printing macros write.
pub fn announce_unchecked(what: &str) {
    let thread = std::thread::current();
    let line = format!("NOT CHECKED in {}: {what}\n", thread.name().unwrap());
    std::io::stderr().write_all(line.as_bytes()).unwrap();
}

/// Whether each bash has threads. For each that has none, it says what goes untested there.
pub fn needs_threads(purpose: &str) -> Vec<bool> {
    static BASHES: LazyLock<Vec<((u32, u32), bool)>> = LazyLock::new(|| {
        let runs = knowing(&[]).run("has_threads");
        runs.stderr("")
            .iter()
            .map(|run| (run.version(), run.status() == 0))
            .collect()
    });
    let found: Vec<bool> = BASHES.iter().map(|&(_, has_threads)| has_threads).collect();
    for ((major, minor), _) in BASHES.iter().filter(|(_, has_threads)| !has_threads) {
        announce_unchecked(&format!(
            "{purpose}, on bash {major}.{minor} with its own malloc"
        ));
    }
    found
}
