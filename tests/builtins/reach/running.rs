use bash_builtins::raw::{self, sys};
use bash_builtins::{Error, Result, Shell, Status, builtin};
use std::ffi::{CStr, OsStr};
use std::io::Write;
use std::time::Duration;

struct Noisy(&'static str);

impl Drop for Noisy {
    fn drop(&mut self) {
        println!("{} dropped", self.0);
    }
}

#[builtin]
fn words(sh: &Shell, name: &OsStr, args: Vec<&OsStr>) -> Result<Status> {
    sh.run_command(name, args)
}

#[builtin]
fn cat_later(sh: &Shell, file: &OsStr) -> Result<Status> {
    sh.run_command("expr", [1])?;
    sh.run_command("cat", [file])
}

/// Runs the code, and then starts a job.
#[builtin]
fn job_after(sh: &Shell, code: &str) -> Result<()> {
    sh.eval(code)?;
    sh.background(|| Ok(())).map(drop)
}

fn act(sh: &Shell, action: &str) -> Result<Status> {
    match action {
        "panic" => {
            let _noisy = Noisy("inner");
            panic!("in a closure")
        }
        "error" => Err(Error::new("it has failed")),
        "exit" => {
            let _noisy = Noisy("inner");
            Err(sh.exit(4))
        }
        "sleep" => {
            let _noisy = Noisy("inner");
            sh.check_interrupt()?;
            println!("sleeping");
            sh.sleep(Duration::MAX).map(Status::from)
        }
        "nested" => sh.subshell(|| sh.eval("echo $BASH_SUBSHELL; exit 6")),
        code => sh.eval(code),
    }
}

/// Does ACTION in a subshell: one of those above, or else shell code.
#[builtin]
fn forked(
    sh: &Shell,
    /// As a job, whose process id goes into `job`.
    #[opt = 'b']
    is_job: bool,
    /// Show buffered output and destructors.
    #[opt = 'v']
    is_verbose: bool,
    action: &str,
) -> Result<Status> {
    let _noisy = is_verbose.then(|| Noisy("outer"));
    if is_verbose {
        writeln!(sh.stdout(), "before")?;
    }
    match is_job {
        true => sh
            .var("job")
            .set(sh.background(|| act(sh, action))?)
            .map(Status::from),
        false => sh.subshell(|| act(sh, action)),
    }
}

/// Assigns through bash's own function, which evaluates what goes into an integer.
#[builtin]
fn raw_bind(sh: &Shell, name: &CStr, value: &CStr) -> Result<()> {
    let _noisy = Noisy("outer");
    let (name, value) = (name.as_ptr(), value.as_ptr());
    // SAFETY: both strings outlive the call, which copies them.
    unsafe { raw::guard(sh, || sys::bind_variable(name, value, 0)) }.map(drop)
}
