//! Captures a closure or a command.

use bash_builtins::builtin;

#[builtin]
mod collect {
    use bash_builtins::{Captured, Error, Result, Shell, Status};
    use std::io::Write;

    struct Noisy;

    impl Drop for Noisy {
        fn drop(&mut self) {
            eprintln!("dropped");
        }
    }

    fn describe(captured: Captured) -> String {
        let text = String::from_utf8_lossy(&captured.stdout);
        format!("{} {text:?}", captured.status)
    }

    pub fn command(sh: &Shell, name: &str, args: Vec<&str>) -> Result<String> {
        sh.capture_command(name, args).map(describe)
    }

    /// Each step is a way of printing or of ending, or else shell code.
    pub fn closure(sh: &Shell, steps: Vec<&str>) -> Result<String> {
        print!("<");
        let captured = sh.capture_closure(|| run(sh, &steps));
        print!(">");
        captured.map(describe)
    }

    fn run(sh: &Shell, steps: &[&str]) -> Result<Status> {
        let mut kept: Vec<Noisy> = Vec::new();
        let mut status = Status::SUCCESS;
        for (index, &step) in steps.iter().enumerate() {
            match step {
                "print" => print!("p"),
                "write" => write!(sh.stdout(), "w")?,
                "program" => _ = std::process::Command::new("printf").arg("x").status()?,
                "flood" => sh.stdout().write_all(&vec![b'f'; 1 << 20])?,
                "keep" => kept.push(Noisy),
                "error" => return Err(Error::new("as asked")),
                "panic" => panic!("as asked"),
                "process-exit" => std::process::exit(6),
                "nest" => {
                    let inner = sh.capture_closure(|| run(sh, &steps[index + 1..]))?;
                    print!("[{}]", String::from_utf8_lossy(&inner.stdout));
                    return Ok(inner.status);
                }
                code => status = sh.eval(code)?,
            }
        }
        Ok(status)
    }
}
