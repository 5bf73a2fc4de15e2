//! Builtins that make and take handles.

use crate::held::{Session, session};
use bash_builtins::{Handle, Result, Shell, builtin};

#[builtin(name = "text::new")]
fn new(sh: &Shell, var: &str, text: String, #[default = 1] times: usize) -> Result<()> {
    sh.var(var).set(sh.insert_handle(text.repeat(times))?)
}

#[builtin(name = "text::show")]
fn show(text: Handle<String>) -> Result<()> {
    println!("{}", *text.get()?);
    Ok(())
}

#[builtin(name = "text::edit")]
fn edit(sh: &Shell, text: Handle<String>, code: &str) -> Result<()> {
    let mut text = text.get_mut()?;
    assert!(code != "panic", "while it is held");
    text.push('!');
    sh.eval(code).map(drop)
}

#[builtin(name = "text::close")]
fn close(text: Handle<String>) -> Result<()> {
    text.close()
}

#[builtin(name = "session::new")]
fn new_session(sh: &Shell, var: &str) -> Result<()> {
    sh.var(var).set(sh.insert_per_process_handle(session())?)
}

#[builtin(name = "session::use")]
fn use_session(session: Handle<Session>) -> Result<()> {
    session.get().map(drop)
}
