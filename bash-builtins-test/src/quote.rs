//! Puts paths and names into shell code as plain words.

use std::ffi::OsStr;
use std::fmt::Write;
use std::os::unix::ffi::OsStrExt;

/// Spells any bytes as one bash word that expands to exactly those bytes.
pub fn quote(word: impl AsRef<OsStr>) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-./:+@".contains(c);
    match word.as_ref().to_str() {
        Some(text) if !text.is_empty() && text.chars().all(is_plain) => text.to_owned(),
        Some(text) if !text.contains(char::is_control) => {
            format!("'{}'", text.replace('\'', r"'\''"))
        }
        _ => {
            let mut quoted = String::from("$'");
            for &byte in word.as_ref().as_bytes() {
                if is_plain(char::from(byte)) {
                    quoted.push(char::from(byte));
                } else {
                    let _ = write!(quoted, r"\x{byte:02x}");
                }
            }
            quoted + "'"
        }
    }
}

/// The command that loads `builtins` from `file`. It is a single command,
/// because bash unmaps a library only if it opened it once.
pub fn enable_command(file: impl AsRef<OsStr>, builtins: &[String]) -> String {
    let mut words = vec!["enable".to_owned(), "-f".to_owned(), quote(file)];
    if builtins.iter().any(|name| name.starts_with('-')) {
        words.push("--".to_owned());
    }
    words.extend(builtins.iter().map(quote));
    words.join(" ")
}
