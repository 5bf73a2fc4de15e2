//! Runs a compiled sample and its transcripts, each in a fresh shell.

use super::blocks::Block;
use super::sample::Sample;
use crate::scratch::Workspace;
use bash_builtins_test::{Bash, Library};
use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// The places of the blocks that fail. The harness has printed why.
pub fn failures(workspace: &Workspace, library: &Library, sample: &Sample) -> Vec<String> {
    let with = |builtins: &[String]| {
        let load = format!("enable -f \"$SAMPLES\" {} || exit", builtins.join(" "));
        Bash::bare().env("SAMPLES", library.path()).setup(load)
    };
    let mut failed = Vec::new();
    let mut check = |block: &Block, test: &dyn Fn()| {
        if catch_unwind(AssertUnwindSafe(test)).is_err() {
            eprintln!("That was the block at {}.", block.place());
            failed.push(block.place());
        }
    };

    if sample.should_run {
        let bash = with(&[&sample.builtins[..], &[sample.id()]].concat());
        check(&sample.code, &|| {
            bash.run(sample.id()).status(0);
        });
    }
    for (index, block) in sample.transcripts.iter().enumerate() {
        let case = case(block);
        let path = workspace.write(&format!("transcripts/{}_{index}.txt", sample.id()), &case);
        check(block, &|| {
            with(&sample.builtins).transcript(&path);
            let is_unchanged = fs::read_to_string(&path).unwrap() == case;
            assert!(
                is_unchanged,
                "documents are not updated: copy from {path:?}"
            );
        });
    }
    failed
}

/// The harness wants the whole script first, where a document may alternate.
fn case(block: &Block) -> String {
    let lines = block.lines.iter().map(String::as_str);
    let (script, output): (Vec<&str>, Vec<&str>) =
        lines.partition(|line| line.starts_with("$ ") || *line == "$");
    format!(
        "== {}\n{}\n",
        block.place(),
        [script, output].concat().join("\n")
    )
}
