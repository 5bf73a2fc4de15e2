//! Subcommands, long options, clap, and parsing by hand.

use bash_builtins::{Args, Choice, Output, Result, Shell, builtin};
use std::path::Path;

#[derive(Choice, Debug)]
enum Level {
    Low,
    High,
}

/// Show long options.
#[builtin(complete)]
fn long(
    /// Take all.
    #[opt = 'a']
    #[long]
    all: bool,
    #[opt = 'q'] quiet: bool,
    /// Only pretend.
    #[long]
    dry_run: bool,
    /// Put SEP between.
    #[opt = 's']
    #[long]
    #[default = ","]
    sep: &str,
    #[long = "include"] dir: Vec<&Path>,
    #[long] level: Option<Level>,
    words: Vec<&str>,
) -> String {
    format!("{all} {quiet} {dry_run} {sep:?} {dir:?} {level:?} {words:?}")
}

#[builtin]
fn own_help(#[long] help: bool) -> String {
    help.to_string()
}

#[builtin(pass_help)]
fn forward(args: &mut Args) {
    println!("{args:?}");
}

fn count_loads(sh: &Shell) -> Result<()> {
    sh.var("loads").append("+")
}

/// Keep a repository.
///
/// Exit Status:
/// As usual.
#[builtin(complete, on_load = count_loads)]
mod repo {
    use bash_builtins::{Args, Error, Result, Shell, Status};

    /// Show the status.
    ///
    /// It is always clean.
    pub fn status(
        /// Be brief.
        #[opt = 's']
        #[long]
        short: bool,
    ) -> &'static str {
        if short { "ok" } else { "clean" }
    }

    /// Put work aside.
    pub fn stash() {}

    /// Run CODE, and then fail.
    pub fn cherry_pick(sh: &Shell, code: &str) -> Result<Status> {
        sh.eval(code)?;
        Err(Error::new("conflict"))
    }

    #[builtin(name = "bisect", usage = "repo bisect good|bad")]
    pub fn search(args: &mut Args) -> Result<()> {
        args.no_options()
    }

    pub fn crash(#[opt = 'r'] resume: bool, #[opt = 'h'] own_hook: bool) {
        if own_hook {
            std::panic::set_hook(Box::new(|_| eprintln!("own hook")));
        }
        if resume {
            let _ = std::panic::catch_unwind(|| panic!("caught"));
            std::panic::resume_unwind(Box::new("far away"));
        }
        print!("before, ");
        panic!("as asked");
    }

    #[cfg(not(unix))]
    pub fn absent() {}

    pub(super) fn _helper() {}

    pub mod types {}

    pub mod elsewhere {
        #![cfg(not(unix))]

        pub fn absent() {}
    }

    pub mod remote {
        //! Manage remotes.

        /// Add one.
        pub fn add(name: &str, url: &str) -> String {
            format!("{name} at {url}")
        }

        #[derive(clap::Parser)]
        pub struct Prune {
            #[arg(long)]
            days: u8,
        }

        /// Forget old ones.
        pub fn prune(cli: Prune) -> u8 {
            cli.days
        }
    }
}

#[derive(clap::Parser)]
#[command(arg_required_else_help = true)]
enum Store {
    /// Give one.
    Get { key: String },
    /// Give all.
    Keys,
}

#[builtin(complete)]
fn store(command: Store, out: &mut Output) -> Result<()> {
    match command {
        Store::Get { key } => out.set(key.to_uppercase()),
        Store::Keys => out.set(["a", "b"]),
    }
}

#[derive(clap::Parser)]
struct Loud {
    #[arg(short)]
    verbose: bool,
}

#[builtin(output_opt = 'o')]
fn loud(cli: Loud) -> [bool; 1] {
    [cli.verbose]
}

#[builtin]
fn clashing(cli: Loud) -> String {
    cli.verbose.to_string()
}
