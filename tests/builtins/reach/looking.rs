use bash_builtins::{CommandKind, Error, Result, Shell, builtin};
use std::ffi::{OsStr, OsString};
use std::io::Write;
use std::os::unix::ffi::OsStrExt;

fn print_line(sh: &Shell, parts: &[&[u8]]) -> Result<()> {
    Ok(sh
        .stdout()
        .write_all(&[&parts.concat()[..], b"\n"].concat())?)
}

/// Prints what the shell's own spelling prints, or stores it in `got`.
#[builtin]
fn look(sh: &Shell, verb: &str, rest: Vec<&OsStr>) -> Result<bool> {
    let got = sh.var("got");
    let text = |word: &OsStr| word.to_string_lossy().into_owned();
    match (verb, &rest[..]) {
        ("type", [name]) => match sh.command_kind(name)? {
            Some(CommandKind::File(path)) => println!("file\n{}", path.display()),
            Some(kind) => println!("{}", format!("{kind:?}").to_lowercase()),
            None => return Ok(false),
        },
        ("function", [name]) => match sh.function_text::<Vec<u8>>(&text(name))? {
            Some(definition) => print_line(sh, &[&definition])?,
            None => return Ok(false),
        },
        ("builtins", []) => println!("{}", sh.builtin_names().join("\n")),
        ("environment", []) => {
            for (name, value) in sh.environment()? {
                print_line(sh, &[name.as_bytes(), b"=", value.as_bytes()])?;
            }
        }
        ("name", []) => println!("{}", sh.script_name::<String>()?),
        ("stack", []) => {
            for site in sh.call_stack()? {
                let function = site.function.unwrap_or("-".into());
                let file = site.file.unwrap_or("-".into());
                println!("{} {function} {}", site.line, file.display());
            }
        }
        ("prompt", [prompt]) => got.set(sh.expand_prompt::<OsString>(prompt.as_bytes())?)?,
        ("split", [line]) => got.set(sh.split::<OsString>(line)?)?,
        ("splitn", [count, line]) => got.set(sh.splitn::<OsString>(text(count).parse()?, line)?)?,
        ("match", [pattern, word]) => return sh.matches(pattern, word),
        ("glob", [pattern]) => got.set(sh.glob::<OsString>(pattern)?)?,
        _ => return Err(Error::Usage),
    }
    Ok(true)
}
