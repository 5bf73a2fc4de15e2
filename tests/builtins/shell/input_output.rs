use crate::Noisy;
use bash_builtins::{Error, Result, Shell, builtin};
use std::io::{BufRead, Read, Write};
use std::process::{Command, Stdio};
use std::time::Duration;

/// How many system calls of a kind the process has made.
fn system_calls(kind: &str) -> u64 {
    let counters = std::fs::read_to_string("/proc/thread-self/io").unwrap();
    let line = counters
        .lines()
        .find_map(|line| line.strip_prefix(kind))
        .unwrap();
    line[1..].trim().parse().unwrap()
}

#[builtin]
fn io(sh: &Shell, verb: &str, rest: Vec<&str>) -> Result<()> {
    match (verb, &rest[..]) {
        ("order", []) => {
            write!(sh.stdout(), "a")?;
            print!("b");
            writeln!(sh.stdout(), "c")?;
            println!("d");
            write!(sh.stdout(), "e")?;
            eprint!("f");
            write!(sh.stdout(), "g")?;
            sh.eval("printf h")?;
            print!("i");
            sh.spawn(Command::new("printf").arg("j"))?.wait()?;
            writeln!(sh.stdout(), "k")?;
        }
        ("lines", [count]) => {
            let before = system_calls("syscw");
            for number in 0..count.parse::<u32>()? {
                writeln!(sh.stdout(), "{number}")?;
            }
            sh.var("calls").set(system_calls("syscw") - before)?;
        }
        ("say", [text]) => writeln!(sh.stdout(), "{text}")?,
        ("line", [fd]) => {
            let mut line = String::new();
            if sh.reader(fd.parse()?).read_line(&mut line)? == 0 {
                return Err(Error::ExitCode(1));
            }
            writeln!(sh.stdout(), "got {}", line.trim_end())?;
        }
        ("bytes", [count]) => {
            let mut bytes = vec![0; count.parse()?];
            sh.stdin().read_exact(&mut bytes)?;
            println!("{:?}", String::from_utf8_lossy(&bytes));
        }
        ("forget", []) => {
            let mut input = sh.stdin();
            input.skip_until(b'\n')?;
            std::mem::forget(input);
        }
        ("each", [code]) => {
            for line in sh.stdin().lines() {
                println!("rust {}", line?);
                sh.eval(code)?;
            }
        }
        ("each-regardless", [code]) => {
            for line in sh.stdin().lines() {
                println!("{:?}", line.map_err(|error| error.to_string()));
                drop(sh.eval(code));
            }
        }
        ("each-of", [path, code]) => {
            for line in sh.open(path)?.lines() {
                println!("rust {}", line?);
                sh.eval(code)?;
            }
        }
        ("all", []) => {
            let (before, mut bytes) = (system_calls("syscr"), Vec::new());
            sh.stdin().read_to_end(&mut bytes)?;
            sh.var("calls").set(system_calls("syscr") - before)?;
            println!("{}", bytes.len());
        }
        _ => return Err(Error::Usage),
    }
    Ok(())
}

/// Says that it is ready, and then never ends by itself.
#[builtin]
fn block(sh: &Shell, how: &str) -> Result<()> {
    struct OnStderr;
    impl Drop for OnStderr {
        fn drop(&mut self) {
            eprintln!("dropped");
        }
    }

    let _noisy = OnStderr;
    sh.check_interrupt()?;
    let child = (how == "child").then(|| sh.spawn(Command::new("tail").args(["-f", "/dev/null"])));
    eprintln!("blocking");
    std::fs::write("started", "yes")?;
    match how {
        "read" => drop(sh.stdin().read(&mut [0])?),
        "skipping" => {
            let errors = sh.stdin().lines().filter(|line| line.is_err()).count();
            assert_eq!(errors, 1);
            sh.check_interrupt()?;
        }
        "open" => drop(sh.open("fifo")?),
        "sleep" => sh.sleep(Duration::MAX)?,
        "with-ifs" => {
            sh.var("IFS").set(":")?;
            let slept = sh.sleep(Duration::MAX);
            sh.var("IFS").set(" ")?;
            slept?;
        }
        "eval" => drop(sh.eval("while :; do :; done")?),
        "child" => drop(child.unwrap()?.wait()?),
        "workers" => drop(sh.parallel(0..4, |_, worker| worker.open("fifo")?.read(&mut [0]))?),
        "write" => loop {
            writeln!(sh.stdout(), "flood")?;
        },
        _ => loop {
            sh.check_interrupt()?;
        },
    }
    Ok(())
}

#[builtin]
fn child(sh: &Shell, how: &str, script: &str, code: Option<&str>) -> Result<()> {
    let mut command = Command::new("sh");
    command.args(["-c", script]);
    match how {
        "late" => {
            let mut child = sh.spawn(&mut command)?;
            // Until bash has reaped all that it can, and so has had its chance to steal the status.
            let children = format!("/proc/self/task/{}/children", std::process::id());
            while !std::fs::read(&children)?.is_empty() {
                sh.sleep(Duration::from_millis(1))?;
            }
            sh.eval(code.unwrap_or(":"))?;
            println!("{}", child.wait()?);
        }
        "twice" => {
            for _ in 0..2 {
                println!("{}", sh.spawn(&mut command)?.wait()?);
            }
        }
        "output" => {
            let output = sh
                .spawn(command.stdout(Stdio::piped()).stderr(Stdio::piped()))?
                .wait_with_output()?;
            println!(
                "{} {} {}",
                output.status,
                output.stdout.len(),
                output.stderr.len()
            );
        }
        "feed" => {
            let mut child = sh.spawn(command.stdin(Stdio::piped()))?;
            let fed = child.stdin.as_mut().unwrap().write_all(&[b'x'; 1 << 20]);
            println!("{:?} {}", fed.map_err(|error| error.kind()), child.wait()?);
        }
        _ => drop(sh.spawn(&mut Command::new(script))?),
    }
    Ok(())
}

#[builtin]
fn parallel(sh: &Shell, how: &str) -> Result<()> {
    if how == "plain" {
        println!("{:?}", sh.parallel(0..3, |number, _| number * 2)?);
        return Ok(());
    }
    let _noisy = Noisy;
    let report = sh.parallel(0..64_u32, |number, _| {
        assert!(how != "panic" || number != 5, "in a worker");
        let status = std::fs::read_to_string("/proc/thread-self/status").unwrap();
        let blocked = status
            .lines()
            .find_map(|line| line.strip_prefix("SigBlk:\t"))
            .unwrap();
        let sigint_blocked = u64::from_str_radix(blocked, 16).unwrap() & 2 != 0;
        (number * 2, Shell::get().is_ok(), sigint_blocked)
    })?;
    assert!(report.iter().map(|row| row.0).eq((0..128).step_by(2)));
    if report.iter().all(|row| row.1) {
        println!("on the calling thread");
    } else if report.iter().all(|row| !row.1 && row.2) {
        println!("on workers");
    }
    Ok(())
}
