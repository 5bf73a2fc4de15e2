//! Builtins in the function form.

use anyhow::Context;
use bash_builtins::convert::Parsed;
use bash_builtins::{Choice, Error, Result, Shell, State, StateMut, Status, builtin};
use std::ffi::CStr;
use std::net::Ipv4Addr;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

#[derive(Choice, Debug)]
enum When {
    /// Even if it is the same.
    Always,
    IfNeeded,
    #[choice = "no"]
    Never,
}

/// Copy things.
///
/// Only pretends to.
///
/// Exit Status:
/// Always succeeds.
#[builtin(complete)]
#[expect(clippy::too_many_arguments)]
fn copy(
    /// Say more,
    /// over two lines.
    #[opt = 'v']
    verbose: bool,
    #[opt = 'f'] force: bool,
    /// Search DIR.
    #[opt = 'I']
    dir: Vec<&Path>,
    #[opt = 'n']
    #[default = -1]
    depth: i8,
    /// Say whether to copy what is there already.
    #[opt = 'w']
    when: Option<When>,
    /// What to copy.
    source: &Path,
    #[default = "."] target: &str,
    rest: Vec<u8>,
) {
    println!("{verbose} {force} {dir:?} {depth} {when:?} {source:?} {target:?} {rest:?}");
}

#[builtin(name = "net::check")]
fn check(Parsed(address): Parsed<Ipv4Addr>, raw: Option<&CStr>, bytes: Option<&[u8]>) -> bool {
    println!("{address} {raw:?} {bytes:?}");
    address.is_loopback()
}

#[builtin(name = "give-status")]
fn give_status(code: u8) -> Status {
    code.into()
}

#[builtin]
fn with_anyhow(sh: &Shell, what: &str) -> anyhow::Result<()> {
    match what {
        "chain" => std::fs::read("missing")
            .context("reading it")
            .context("starting")
            .map(drop),
        "silent" => Err(Error::ExitCode(7))?,
        _ => Ok(sh.eval(what).map(drop)?),
    }
}

#[builtin]
fn with_box(sh: &Shell, name: &str) -> std::result::Result<bool, Box<dyn std::error::Error>> {
    Ok(sh.var(name).get::<u8>()?.ok_or("not set")? > 0)
}

#[builtin]
fn with_shared_box(
    sh: &Shell,
    code: &str,
) -> std::result::Result<(), Box<dyn std::error::Error + Send + Sync>> {
    sh.eval(code)?.check()?;
    Err(anyhow::anyhow!("failed").context("upload failed").into())
}

struct Total(u32);

impl Drop for Total {
    fn drop(&mut self) {
        println!("dropping {}", self.0);
    }
}

struct Missing;

fn setup(sh: &Shell) -> Result<()> {
    sh.insert_state(Total(sh.var("START").get()?.unwrap_or(0)))?;
    if sh.var("REFUSE").is_set()? {
        Err(Error::new("as asked"))
    } else {
        Ok(())
    }
}

#[builtin(on_load = setup)]
fn add(sh: &Shell, mut total: StateMut<Total>, step: u32, code: Option<&str>) -> Result<Status> {
    total.0 += step;
    assert_ne!(step, 13);
    println!("{}", total.0);
    sh.eval(code.unwrap_or(":"))
}

#[builtin(on_load = setup)]
fn restart() {}

#[builtin]
fn total(
    sh: &Shell,
    total: State<Total>,
    missing: Option<State<Missing>>,
    code: Option<&str>,
) -> Result<Status> {
    assert!(missing.is_none() && code != Some("panic"));
    println!("{}", total.0);
    sh.eval(code.unwrap_or(":"))
}

#[builtin]
fn needy(_missing: StateMut<Missing>) {}

#[builtin]
fn descend(sh: &Shell, depth: u32) -> Result<Status> {
    if depth == 0 {
        sh.call("bottom", [0])
    } else {
        sh.call("step", [depth - 1])
    }
}

static COMMANDS_BUILT: AtomicU32 = AtomicU32::new(0);

fn counted_about() -> &'static str {
    COMMANDS_BUILT.fetch_add(1, Ordering::Relaxed);
    "Manage tools."
}

#[derive(clap::Parser, Debug)]
#[command(version = "1.2", about = counted_about())]
struct Cli {
    /// Say more.
    #[arg(short, long)]
    verbose: bool,
    #[command(subcommand)]
    verb: Verb,
}

#[derive(clap::Subcommand, Debug)]
enum Verb {
    /// Install one.
    Install {
        #[arg(long)]
        colour: Option<Colour>,
        file: PathBuf,
    },
    /// List them.
    List,
}

#[derive(clap::ValueEnum, Clone, Debug)]
enum Colour {
    Red,
    Green,
}

#[builtin(complete)]
fn tool(_sh: &Shell, cli: Cli) {
    println!("{cli:?}, built {}", COMMANDS_BUILT.load(Ordering::Relaxed));
}

#[derive(clap::Parser, Debug)]
struct Paint {
    #[arg(short, long, value_delimiter = ',')]
    colours: Vec<Colour>,
    #[arg(long, num_args = 2)]
    pair: Vec<Colour>,
    #[arg(long, value_delimiter = ':')]
    path: Vec<PathBuf>,
    #[arg(long, require_equals = true)]
    edge: Option<Colour>,
    #[arg(long, hide = true)]
    secret: Option<String>,
    title: String,
    background: Colour,
}

#[builtin(complete)]
fn paint(cli: Paint) {
    println!("{cli:?}");
}
