//! Changes the script's descriptors.

use bash_builtins::{Error, Result, Shell, builtin};
use std::fs::File;
use std::os::fd::AsRawFd;

#[builtin]
fn fd(sh: &Shell, what: &str, number: i32, word: Option<&str>) -> Result<()> {
    match what {
        "close" => sh.close_fd(number)?,
        "close-then-open" => {
            use rustix::fs::{Mode, OFlags, open};
            sh.cover_raw_io();
            sh.close_fd(number)?;
            println!(
                "{}",
                open("/dev/null", OFlags::CLOEXEC, Mode::empty())?.as_raw_fd() >= 10
            );
        }
        "flag" => println!("{}", sh.is_close_on_exec(number)?),
        "set-flag" => sh.set_close_on_exec(number, word.unwrap().parse()?)?,
        "give" => {
            let store = |fd| sh.var("given").set(fd);
            sh.give_fd_from(File::open(word.unwrap())?, number, store)?;
        }
        _ => return Err(Error::Usage),
    }
    Ok(())
}
