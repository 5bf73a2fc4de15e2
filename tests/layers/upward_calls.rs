//! The ways in which the core could call a higher layer without importing it.

use crate::sources;
use std::collections::BTreeSet;
use std::fs;

/// The path and the code of each source file, without its line comments.
fn code_of(folder: &str, extension: &str) -> Vec<(String, String)> {
    let read = |name: String| {
        let text = fs::read_to_string(format!("{}/../{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        let lines = text.lines().filter(|line| !line.trim().starts_with("//"));
        (name[folder.len() + 1..].to_owned(), lines.collect())
    };
    sources::files(folder, extension)
        .into_iter()
        .map(read)
        .collect()
}

/// The name that follows each occurrence of `prefix`.
fn names_after<'a>(code: &'a str, prefix: &'a str) -> impl Iterator<Item = &'a str> {
    let is_end = |character: char| !character.is_alphanumeric() && character != '_';
    code.split(prefix)
        .skip(1)
        .map(move |rest| rest.trim_start().split(is_end).next().unwrap())
}

/// A new listener belongs in this list, and in the table in `docs/architecture.md`.
#[test]
fn these_are_all_listeners() {
    let mut found = Vec::new();
    for (file, code) in code_of("bash-builtins/src", ".rs") {
        for rest in code.split("Listener::new(").skip(1) {
            found.push(format!(
                "{} {file}",
                names_after(rest, "Event::").next().unwrap()
            ));
        }
    }
    found.sort();
    assert_eq!(
        found,
        [
            "AnyFork unsafe_core/bash/jobs.rs",
            "AnyFork unsafe_core/service/holder.rs",
            "BeforeFork api/state/slot.rs",
            "Call api/shell/forward_log.rs",
            "DropState api/state/tables.rs",
            "Exit api/plugin/hooks/dispatch.rs",
            "InFork unsafe_core/service/holder.rs",
            "NewSubshell api/plugin/hooks/dispatch.rs",
            "Unmap unsafe_core/bash/intercept.rs",
            "Unmap unsafe_core/bash/jobs.rs",
            "Unmap unsafe_core/bash/readline/functions.rs",
            "Unmap unsafe_core/bash/readline/hooks.rs",
            "Unmap unsafe_core/service/holder.rs",
            "Unmap unsafe_core/variables/dynamic.rs",
        ]
    );
}

#[test]
fn libc_is_given_one_handler_of_each_kind() {
    let sources = [
        code_of("bash-builtins/src", ".rs"),
        code_of("bash-sys/c", ".c"),
    ]
    .concat();
    let callers = |call: &str| -> Vec<&str> {
        let calls = sources
            .iter()
            .flat_map(|(file, code)| code.matches(call).map(|_| &**file));
        calls.collect()
    };
    assert_eq!(callers("at_exit.set("), ["unsafe_core/loader/exit.rs"]);
    assert!(callers("::atexit(").is_empty());
    assert_eq!(callers("pthread_atfork("), ["fork.c"]);
}

#[test]
fn the_core_calls_no_method_that_the_api_adds_to_shell() {
    let mut methods = BTreeSet::new();
    for (_, code) in code_of("bash-builtins/src/api", ".rs") {
        if code.contains("impl Shell {") {
            methods.extend(names_after(&code, " fn ").map(String::from));
        }
    }
    assert!(methods.contains("var") && methods.contains("run_builtin"));

    let mut upward = Vec::new();
    for (file, code) in code_of("bash-builtins/src/unsafe_core", ".rs") {
        // Without the indentation, a call that continues on the next line is found too.
        let code = code.replace("    ", "");
        let receivers = ["sh.", "self."];
        let receivers = &receivers[..if code.contains("impl Shell {") { 2 } else { 1 }];
        let called = receivers
            .iter()
            .flat_map(|receiver| names_after(&code, receiver));
        let from_api = called.filter(|&name| methods.contains(name));
        upward.extend(from_api.map(|name| format!("{file}: {name}")));
    }
    assert!(upward.is_empty(), "{upward:#?}");
}
