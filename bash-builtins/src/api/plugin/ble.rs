//! Ble.sh, which takes the place of readline, and runs the commands itself.

use crate::error::Result;
use crate::unsafe_core::shell::Shell;

pub(super) fn is_attached(sh: &Shell) -> bool {
    let flag: Result<Option<Vec<u8>>> = sh.var("BLE_ATTACHED").get();
    flag.is_ok_and(|flag| flag.is_some_and(|flag| !flag.is_empty()))
}

/// In the command of a key: runs `READLINE_LINE`.
pub(super) fn accept_line(sh: &Shell) -> Result<()> {
    let code: &str = r#"ble-edit/content/reset-and-check-dirty "$READLINE_LINE"
        ble/widget/accept-line
        READLINE_LINE= READLINE_POINT=0"#;
    sh.eval(code).map(drop)
}

pub(super) fn update_prompt(sh: &Shell) -> Result<()> {
    sh.eval("ble/prompt/clear").map(drop)
}
