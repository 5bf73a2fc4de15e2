//! Quotes data for the shell.

use crate::api::var::{ToValue, with_text};
use crate::error::Result;
use crate::unsafe_core::shell::Shell;

impl Shell {
    /// One word of shell code that bash reads back as exactly this value, in any
    /// locale. It fails on a NUL.
    ///
    /// ```
    /// # fn example(sh: &bash_builtins::Shell) -> bash_builtins::Result<()> {
    /// let quoted: String = sh.quote("it's $HOME")?;
    /// assert_eq!(quoted, r"'it'\''s $HOME'");
    /// sh.eval(format!("copy={quoted}"))?;
    /// assert_eq!(sh.expand::<String>("$copy")?, "it's $HOME");
    /// # Ok(()) }
    /// ```
    pub fn quote(&self, value: impl ToValue) -> Result<String> {
        with_text(self, &value, |text| Ok(quote(text.bytes())))
    }
}

fn quote(bytes: &[u8]) -> String {
    if bytes.iter().all(|byte| matches!(byte, b' '..=b'~')) {
        return format!(
            "'{}'",
            String::from_utf8_lossy(bytes).replace('\'', r"'\''")
        );
    }
    // In some locales a byte above 127 would swallow the backslash after it.
    let mut quoted = String::from("$'");
    for &byte in bytes {
        match byte {
            b'\n' => quoted.push_str(r"\n"),
            b'\t' => quoted.push_str(r"\t"),
            b' '..=b'~' if !b"\\'!".contains(&byte) => quoted.push(byte.into()),
            _ => quoted.push_str(&format!("\\{byte:03o}")),
        }
    }
    quoted + "'"
}
