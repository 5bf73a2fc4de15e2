//! Runs bindgen on bash's installed headers.

use std::env;
use std::path::{Path, PathBuf};

const VARIABLE: &str = "BASH_INCLUDE_DIR";

/// In this order: bash's headers do not include what they need.
const WRAPPER: &str = r#"
#include "config.h"
#include <stdio.h>
#include <signal.h>
#include "bashtypes.h"
#include "builtins.h"
#include "shell.h"
#include "jobs.h"
#include "version.h"
#include "bashgetopt.h"
#include "builtext.h"
#include "common.h"
#if __has_include("execute_cmd.h")
#include "execute_cmd.h"
#endif
#if __has_include("timer.h")
#include <sys/time.h>
#include "timer.h"
#endif
#if __has_include("pcomplete.h")
#include "pcomplete.h"
#endif
"#;

/// Apart from bash's, since they may come from another release than its own readline.
const READLINE_WRAPPER: &str = r#"
#include <stdio.h>
#if __has_include(<readline/readline.h>)
#include <readline/readline.h>
#endif
#if __has_include(<readline/history.h>)
#include <readline/history.h>
#endif
"#;

pub fn generate(destination: &Path) -> Result<(), String> {
    println!("cargo::rerun-if-env-changed={VARIABLE}");
    let folder: PathBuf = env::var_os(VARIABLE).map_or("/usr/include/bash".into(), PathBuf::from);
    let shown: String = folder.display().to_string();
    if !folder.join("builtins.h").is_file() {
        return Err(format!(
            "the feature `bindgen` needs bash's headers, and {shown} has no builtins.h: install \
             them (Debian's package is bash-builtins), or set {VARIABLE} to their absolute path"
        ));
    }
    println!("cargo::rerun-if-changed={shown}");

    let bash: bindgen::Builder = bindgen::builder()
        .header_contents("wrapper.h", WRAPPER)
        .clang_args(["-DHAVE_CONFIG_H", "-DSHELL"])
        .clang_args(["", "/include", "/builtins"].map(|part| format!("-I{shown}{part}")))
        .allowlist_file(format!("{}.*", as_regex(&shown)));
    write(bash, &format!("the headers in {shown}"), destination)?;

    // Those that were installed beside bash's come before the system's.
    let readline: bindgen::Builder = bindgen::builder()
        .header_contents("wrapper.h", READLINE_WRAPPER)
        .clang_arg(format!("-I{shown}/.."))
        .allowlist_file(".*/readline/[^/]*");
    let destination: PathBuf = destination.with_file_name("readline.rs");
    write(readline, "readline's headers", &destination)
}

fn write(builder: bindgen::Builder, headers: &str, destination: &Path) -> Result<(), String> {
    builder
        .generate_comments(false)
        .wrap_unsafe_ops(true)
        .formatter(bindgen::Formatter::None)
        .generate()
        .map_err(|error| format!("bindgen cannot read {headers}: {error}"))?
        .write_to_file(destination)
        .map_err(|error| format!("cannot write {}: {error}", destination.display()))
}

fn as_regex(text: &str) -> String {
    let escape = |character: char| format!("\\x{{{:x}}}", u32::from(character));
    text.chars().map(escape).collect()
}
