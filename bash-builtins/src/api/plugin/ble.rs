//! Support for ble.sh, a line editor that replaces readline and runs the user's
//! commands itself.

use crate::error::Result;
use crate::unsafe_core::shell::Shell;

/// Whether ble.sh is editing the command lines, rather than only loaded.
pub(super) fn is_attached(sh: &Shell) -> bool {
    let flag: Result<Option<Vec<u8>>> = sh.var("BLE_ATTACHED").get();
    flag.is_ok_and(|flag| flag.is_some_and(|flag| !flag.is_empty()))
}

/// Makes ble.sh run `READLINE_LINE`. Called while the command of a key binding runs.
pub(super) fn accept_line(sh: &Shell) -> Result<()> {
    let code: &str = r#"ble-edit/content/reset-and-check-dirty "$READLINE_LINE"
        ble/widget/accept-line
        READLINE_LINE= READLINE_POINT=0"#;
    sh.eval(code).map(drop)
}

/// Makes ble.sh forget the prompt that it has computed, so that it computes a new one.
pub(super) fn update_prompt(sh: &Shell) -> Result<()> {
    sh.eval("ble/prompt/clear").map(drop)
}
