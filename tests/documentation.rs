//! Runs the samples of the doc comments, the README and the manual in real bashes.
//!
//! | A block of Rust that | Is |
//! |---|---|
//! | defines `fn example(sh: &Shell) -> Result<()>` | called from a builtin, and must succeed |
//! | defines builtins | loaded; each `console` block after it is a transcript that must match |
//! | uses `bash_builtins_test` | run as a test |
//! | has `#[test]`, or is marked `no_run` | only compiled |
//! | is none of these | run in a builtin; in Markdown, with `sh` and `bash_builtins::*` in scope |
//!
//! Blocks marked `sh`, `toml` or `text` are ignored, and any other mark is an error.

mod documentation {
    pub mod blocks;
    pub mod build;
    pub mod links;
    pub mod run;
    pub mod sample;
}
mod scratch;
mod sources;

use documentation::build::{Built, TESTS, build};
use documentation::links::{Link, links_in};
use documentation::run::failures;
use documentation::sample::{Sample, samples};
use std::thread;

fn all_samples() -> Vec<Sample> {
    let mut files = sources::files("bash-builtins/src", ".rs");
    files.extend(sources::files("docs", ".md"));
    // It needs other crates, so `recipes.rs` runs it.
    files.retain(|file| file != "docs/crates.md");
    files.push("README.md".into());
    let of_file = |file: &String| samples(file, &scratch::read(file));
    files.iter().flat_map(of_file).collect()
}

#[test]
fn the_samples_are_found() {
    let samples = all_samples();
    let at_least = |least: usize, what: &str, test: fn(&Sample) -> bool| {
        let found = samples.iter().filter(|sample| test(sample)).count();
        assert!(found >= least, "only {found} samples {what}");
    };
    at_least(180, "run", |sample| sample.should_run);
    at_least(100, "are examples", |s| s.code.contains("fn example("));
    at_least(20, "have a transcript", |s| !s.transcripts.is_empty());
    at_least(4, "are in Markdown", |s| s.code.is_in_markdown());
    at_least(1, "run as tests", |s| s.is_test() && s.should_run);
}

#[test]
fn the_samples_work() {
    let samples = all_samples();
    let Built {
        workspace,
        libraries,
    } = build(&samples);

    let mut failed = Vec::new();
    for (library, samples) in &libraries {
        let mut expected: Vec<String> = samples.iter().map(|sample| sample.id()).collect();
        expected.extend(samples.iter().flat_map(|sample| sample.builtins.clone()));
        let exported = library.builtins().iter();
        let missed: Vec<&String> = exported.filter(|name| !expected.contains(name)).collect();
        assert!(missed.is_empty(), "not recognised as builtins: {missed:?}");

        let check = |sample: &&Sample| failures(&workspace, library, sample);
        let cores = thread::available_parallelism().map_or(1, usize::from);
        thread::scope(|scope| {
            let workers: Vec<_> = samples
                .chunks(samples.len().div_ceil(cores))
                .map(|share| scope.spawn(|| share.iter().flat_map(check).collect::<Vec<_>>()))
                .collect();
            failed.extend(
                workers
                    .into_iter()
                    .flat_map(|worker| worker.join().unwrap()),
            );
        });
    }
    assert!(failed.is_empty(), "these blocks fail: {failed:#?}");

    let printed = workspace.cargo(&format!(
        "test --package {TESTS} --lib -- --skip compiled_only"
    ));
    assert!(printed.contains("::runs ... ok"), "{printed}");
}

#[test]
fn the_readme_shows_the_example_that_it_builds() {
    let shown = &samples("README.md", &scratch::read("README.md"))[0];
    assert!(scratch::read("examples/split.rs").contains(&shown.code.lines.join("\n")));
}

#[test]
fn the_links_lead_somewhere() {
    let mut pages = sources::files("docs", ".md");
    pages.extend(["README.md", "CONTRIBUTING.md", "examples/README.md"].map(String::from));
    let links: Vec<Link> = pages.iter().flat_map(|page| links_in(page)).collect();
    assert!(links.len() >= 150, "only {} links", links.len());
    let broken: Vec<&Link> = links.iter().filter(|link| !link.has_target()).collect();
    assert!(broken.is_empty(), "{broken:#?}");
}
