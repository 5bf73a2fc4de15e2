use crate::{Noisy, texts, words};
use bash_builtins::{Args, Error, Result, Shell, Status, builtin};
use std::ffi::OsStr;
use std::io::Write;
use std::os::unix::ffi::OsStrExt;

/// Notes its destructor in a file, where it cannot disturb the output.
struct Logged;

impl Drop for Logged {
    fn drop(&mut self) {
        let log = std::fs::File::options()
            .append(true)
            .create(true)
            .open("log");
        writeln!(log.unwrap(), "drop").unwrap();
    }
}

/// The twin of `reference.c`: the same verbs, with the same output.
#[builtin]
fn run(sh: &Shell, verb: &str, text: &str, rest: Vec<&str>) -> Result<Status> {
    let _logged = sh.var("LOG_DROPS").is_set()?.then(|| Logged);
    let status = match verb {
        "eval" => sh.eval(text)?,
        "call" => sh.call(text, &rest)?,
        "builtin" => sh.run_builtin(text, &rest)?,
        "source" => sh.source(text)?,
        "arith" => sh.arith(text).map(|value| value != 0)?.into(),
        "expand" => sh
            .expand::<String>(text)
            .map(|text| println!("{text}"))?
            .into(),
        _ => bash_builtins::variables::set(text, rest[0])?.into(),
    };
    println!("{verb} {text:.4} gave {status}");
    Ok(status)
}

#[builtin(name = "sh")]
fn shell(sh: &Shell, args: &mut Args) -> Result<Status> {
    let raw = words(args);
    match texts(&raw)[..] {
        ["eval", ..] => {
            for code in &raw[1..] {
                sh.eval(code)?;
            }
        }
        ["swallow", code] => {
            let _noisy = Noisy;
            println!(
                "{:?} {:?}",
                sh.eval(code).map_err(|e| e.kind()),
                sh.eval("echo more").map_err(|e| e.kind())
            );
        }
        ["fail-after", code] => {
            sh.eval(code)?;
            bash_builtins::log::show_usage();
            return Err(Error::new("failed"));
        }
        ["call", name, ..] => return sh.call(name, &raw[2..]),
        ["builtin", name, ..] => return sh.run_builtin(name, &raw[2..]),
        ["capture", code] => {
            let captured = sh.capture(code)?;
            println!(
                "{} {:?}",
                captured.status,
                String::from_utf8_lossy(&captured.stdout)
            );
        }
        ["arith", text] => println!("{}", sh.arith(text)?),
        ["expand", text] => println!("{:?}", sh.expand::<String>(text)?),
        ["words", text] => println!("{:?}", sh.expand_words::<String>(text)?),
        ["requote", name, _] => drop(sh.eval(format!("{name}={}", sh.quote(raw[2])?))?),
        ["exit", status] => {
            let _noisy = Noisy;
            return Err(sh.exit(status.parse::<u8>()?));
        }
        ["return", status] => {
            let _noisy = Noisy;
            return Err(sh.return_from_function(status.parse::<u8>()?));
        }
        ["status"] => println!("{} {:?}", sh.last_status(), sh.pipe_status()?),
        ["positional"] => println!("{:?}", sh.positional::<String>()?),
        ["set-positional", ..] => sh.set_positional(&raw[1..])?,
        ["option", name] => println!("{}", sh.option(name)?),
        ["option", name, on] => sh.set_option(name, on.parse()?)?,
        ["shopt", name] => println!("{}", sh.shopt(name)?),
        ["shopt", name, on] => sh.set_shopt(name, on.parse()?)?,
        ["alias", name] => println!("{:?}", sh.alias::<String>(name)?),
        ["alias", name, text] => sh.set_alias(name, text)?,
        ["unalias", name] => sh.unset_alias(name)?,
        ["trap", signal] => println!("{:?}", sh.trap::<String>(signal)?),
        ["trap", signal, code] => sh.set_trap(signal, code)?,
        ["cd", _] => sh.set_current_dir(OsStr::from_bytes(raw[1]))?,
        ["where"] => println!("{} {}", sh.is_interactive(), sh.is_subshell()),
        ["history", text] => println!("{:?}", sh.search_history::<String>(text)?),
        ["remember", line] => return sh.add_history(line).map(Status::from),
        ["keep"] => sh.insert_state((sh.clone(), sh.stdin(), sh.stdout()))?,
        ["use-kept"] => {
            use bash_builtins::io::{Reader, Stdout};
            use std::io::BufRead;
            let (sh, input, output) = &mut *sh.state_mut::<(Shell, Reader, Stdout)>()?;
            let mut line = String::new();
            input.read_line(&mut line)?;
            write!(output, "{line}")?;
            sh.eval("echo kept")?;
        }
        _ => return Err(Error::Usage),
    }
    Ok(Status::SUCCESS)
}
