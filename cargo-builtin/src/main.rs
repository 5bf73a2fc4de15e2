//! `cargo builtin`: creates, tests, installs and packages bash loadable builtins.

#![forbid(unsafe_code)]

mod bashes;
mod binary;
mod build_options;
mod check;
mod files;
mod glibc;
mod install;
mod loader;
mod manifest;
mod new;
mod output;
mod package;
mod platform;
mod process;
mod run;
mod target;
mod template;
mod thread_locals;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

#[derive(Parser)]
#[command(name = "cargo", bin_name = "cargo")]
enum Cargo {
    /// Create, test, install and package bash loadable builtins
    #[command(subcommand, version, display_name = "cargo-builtin")]
    Builtin(Action),
}

#[derive(Subcommand)]
enum Action {
    New(new::New),
    Run(run::Run),
    Check(check::Check),
    Install(install::Install),
    Uninstall(install::Uninstall),
    Package(package::Package),
    #[command(subcommand)]
    Bash(bashes::Bash),
    Test(bashes::Test),
}

fn main() -> ExitCode {
    // Cargo repeats the subcommand's name; someone who runs the file itself does not.
    let mut arguments: Vec<_> = std::env::args_os().collect();
    if arguments.get(1).is_none_or(|first| first != "builtin") {
        arguments.insert(arguments.len().min(1), "builtin".into());
    }
    let Cargo::Builtin(action) = Cargo::parse_from(arguments);
    let result = match action {
        Action::New(new) => new.execute(),
        Action::Run(run) => run.execute(),
        Action::Check(check) => check.execute(),
        Action::Install(install) => install.execute(),
        Action::Uninstall(uninstall) => uninstall.execute(),
        Action::Package(package) => package.execute(),
        Action::Bash(bash) => bash.execute(),
        Action::Test(test) => test.execute(),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            output::note(format_args!("error: {error:#}"));
            ExitCode::FAILURE
        }
    }
}
