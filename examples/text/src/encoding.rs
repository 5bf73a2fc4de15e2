//! Refuses input whose cells would come out garbled.

use bash_builtins::{Error, Result, Shell};

const REMEDY: &str = "convert it to UTF-8, as with iconv";

pub const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

/// `line` is one line of the input, with its newline.
pub fn check(sh: &Shell, line: &[u8]) -> Result<()> {
    let problem: String = match line {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => format!("the input is UTF-32; {REMEDY}"),
        [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] => format!("the input is UTF-16; {REMEDY}"),
        _ if line.contains(&0) => {
            format!("the input has a NUL byte, which bash cannot hold; if it is UTF-16, {REMEDY}")
        }
        _ => match std::str::from_utf8(line) {
            Err(error) if !has_other_encoding(sh)? => {
                let byte: u8 = line[error.valid_up_to()];
                format!(
                    "byte 0x{byte:02X} is not UTF-8; {REMEDY}, or set LC_ALL=C to keep the bytes"
                )
            }
            _ => return Ok(()),
        },
    };
    Err(Error::new(problem))
}

/// Whether the script has chosen a locale whose text is not UTF-8.
fn has_other_encoding(sh: &Shell) -> Result<bool> {
    for name in ["LC_ALL", "LC_CTYPE", "LANG"] {
        let locale: String = sh.var(name).get()?.unwrap_or_default();
        if !locale.is_empty() {
            return Ok(!locale.to_lowercase().replace('-', "").contains("utf8"));
        }
    }
    Ok(false)
}
