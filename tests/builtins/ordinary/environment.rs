//! Code that holds on to the environment.

use bash_builtins::{Error, Result, Shell, builtin};
use std::ffi::{CStr, CString, c_char};
use std::process::Command;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::{env, thread};

static ADDRESSES: Mutex<Vec<usize>> = Mutex::new(Vec::new());

fn keep(name: CString) {
    // SAFETY: the name is a C string.
    let value: *mut c_char = unsafe { libc::getenv(name.as_ptr()) };
    ADDRESSES.lock().unwrap().push(value as usize);
}

/// Changes the export, and gives what a new thread, a program and this thread then see.
fn change(sh: &Shell, name: &str, value: &str) -> Result<[String; 3]> {
    sh.var(name).set(value)?;
    let on_thread = thread::scope(|scope| scope.spawn(|| env::var(name)).join().unwrap())?;
    sh.var(name).set(format!("{value}."))?;
    let in_program = Command::new("printenv").arg(name).output()?.stdout;
    sh.var(name).set(format!("{value}.."))?;
    sh.update_environment();
    sh.eval(format!("{name}=${name}"))?;
    let (_, here) = env::vars().find(|(found, _)| found == name).unwrap();
    Ok([on_thread, String::from_utf8(in_program)?, here])
}

#[builtin]
fn exports(sh: &Shell, what: &str, name: Option<&str>) -> Result<()> {
    let name = name.unwrap_or_default();
    let c_name = CString::new(name)?;
    match what {
        "keep" => keep(c_name),
        "keep-on-thread" => sh.blocking(|| keep(c_name))?,
        "kept" => {
            for &address in ADDRESSES.lock().unwrap().iter() {
                // SAFETY: C may keep what `getenv` has returned.
                println!("{}", unsafe { CStr::from_ptr(address as _) }.to_str()?);
            }
        }
        "distinct" => {
            let mut addresses = ADDRESSES.lock().unwrap();
            addresses.sort_unstable();
            addresses.dedup();
            println!("{}", addresses.len());
        }
        "beside-reader" => {
            let (is_done, names) = (AtomicBool::new(false), env::vars().count());
            thread::scope(|scope| -> Result<()> {
                let reader = scope.spawn(|| {
                    let is_whole = || env::vars().count() == names;
                    std::iter::repeat_with(is_whole)
                        .take_while(|_| !is_done.load(Relaxed))
                        .all(|whole| whole)
                });
                let is_fresh = |round: u32| {
                    let expected = [
                        format!("{round}"),
                        format!("{round}.\n"),
                        format!("{round}.."),
                    ];
                    change(sh, name, &round.to_string()).is_ok_and(|seen| seen == expected)
                };
                let all_fresh = (0..50).all(is_fresh);
                is_done.store(true, Relaxed);
                println!("fresh: {all_fresh}, whole: {}", reader.join().unwrap());
                Ok(())
            })?;
        }
        _ => return Err(Error::Usage),
    }
    Ok(())
}
