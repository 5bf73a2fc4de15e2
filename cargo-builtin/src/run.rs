//! `cargo builtin run`.

use std::env;
use std::ffi::OsString;
use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Read;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use bash_builtins_test::__private::{enable_command, find_program, quote};
use bash_builtins_test::Library;
use clap::Args;

use crate::build_options::BuildOptions;
use crate::files;

/// Build the library, and start bash with its builtins loaded
///
/// With neither CODE nor SCRIPT, the shell is interactive and reads ~/.bashrc first.
#[derive(Args)]
pub struct Run {
    /// Run CODE, with the operands as its arguments
    #[arg(short, value_name = "CODE", allow_hyphen_values = true)]
    code: Option<OsString>,
    /// The bash to start
    #[arg(long, value_name = "PATH", default_value = "bash")]
    bash: PathBuf,
    /// A script to run, and its arguments
    #[arg(value_name = "SCRIPT", trailing_var_arg = true)]
    operands: Vec<OsString>,
    #[command(flatten)]
    options: BuildOptions,
}

impl Run {
    /// Becomes bash, so that signals and the exit status need no relay.
    pub fn execute(self) -> Result<()> {
        let bash = find_program(&self.bash)?;
        let library = self.options.build("dev", None)?;
        let mut command = Command::new(&bash);
        command.arg0(&self.bash);

        if self.code.is_none() && self.operands.is_empty() {
            // The new build comes second, to replace an installed one that the file loads.
            let code = "if [[ -e ~/.bashrc ]]; then . ~/.bashrc; fi\n";
            let startup = write_startup_file(&library, code)?;
            command.arg("--rcfile").arg(startup).arg("-i");
        } else {
            // A start-up file leaves `$0`, `BASH_SOURCE` and line numbers as they would be.
            let startup = write_startup_file(&library, &restore_environment(&bash))?;
            // Bash expands `BASH_ENV`, so the path itself must not be in it.
            command.env("BASH_ENV", "${CARGO_BUILTIN_STARTUP}");
            command.env("CARGO_BUILTIN_STARTUP", startup);
            // Under sshd, bash would read ~/.bashrc in place of that file.
            command.arg("--norc");
            match &self.code {
                Some(code) => command.args(["-c", "--"]).arg(code).arg("bash"),
                None => command.arg("--"),
            };
            command.args(&self.operands);
        }
        // In POSIX mode bash reads neither kind of start-up file.
        command.env_remove("POSIXLY_CORRECT");
        Err(command.exec()).with_context(|| format!("cannot start {}", bash.display()))
    }
}

/// Code that gives `BASH_ENV` back to the user, so that child shells load nothing.
fn restore_environment(bash: &Path) -> String {
    let mut code = String::new();
    if is_script(bash) {
        // A launcher that is written in bash must leave all this to the real one.
        code += &format!(
            "if [[ -z ${{BASH_EXECUTION_STRING+set}} && $0 -ef {} ]]; then return; fi\n",
            quote(bash)
        );
    }
    code += "unset BASH_ENV CARGO_BUILTIN_STARTUP\n";
    if let Some(file) = env::var_os("BASH_ENV") {
        code += &format!("export BASH_ENV={}\n", quote(file));
        code += "if [[ -e $BASH_ENV ]]; then . \"$BASH_ENV\"; fi\n";
    }
    code
}

fn is_script(program: &Path) -> bool {
    let mut start = [0; 2];
    let read = File::open(program).and_then(|mut file| file.read_exact(&mut start));
    read.is_ok() && start == *b"#!"
}

/// Code that loads every builtin or ends the shell. The backslashes keep the
/// user's aliases out.
fn load(library: &Library) -> String {
    let names: Vec<_> = library.builtins().iter().map(quote).collect();
    let enable = enable_command(library.path(), library.builtins());
    let mut code = format!(
        "\\builtin enable -d -- {} 2>/dev/null || \\builtin :\n\
         \\builtin {enable} || \\builtin exit 1\n",
        names.join(" ")
    );
    if names.len() > 1 {
        // `enable` succeeds if any one of several builtins loads.
        code += "_cargo_builtin_enabled=$'\\n'$(\\builtin enable)$'\\n'\n";
        for name in names {
            code += &format!(
                "[[ $_cargo_builtin_enabled == *$'\\nenable '{name}$'\\n'* ]] || \\builtin exit 1\n"
            );
        }
        code += "\\builtin unset _cargo_builtin_enabled\n";
    }
    code
}

/// Nobody is left to remove the file after `exec`, so it goes beside the copy of
/// the library, and is cleared away with that.
fn write_startup_file(library: &Library, before_loading: &str) -> Result<PathBuf> {
    let mut code = format!("{before_loading}{}", load(library));
    if let Some(value) = env::var_os("POSIXLY_CORRECT") {
        code += &format!("export POSIXLY_CORRECT={}\n", quote(value));
    }
    let mut hasher = DefaultHasher::new();
    code.hash(&mut hasher);
    let path = library
        .path()
        .with_file_name(format!("startup-{:x}", hasher.finish()));
    files::replace(&path, code.as_bytes())?;
    Ok(path)
}
