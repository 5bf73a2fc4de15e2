//! Support for ble.sh, a line editor that replaces readline and runs the user's
//! commands itself.

use crate::error::Result;
use crate::unsafe_core::shell::Shell;

/// Whether ble.sh is editing the command lines, rather than only loaded.
pub(super) fn is_attached(sh: &Shell) -> bool {
    let flag: Result<Option<Vec<u8>>> = sh.var("BLE_ATTACHED").get();
    flag.is_ok_and(|flag| flag.is_some_and(|flag| !flag.is_empty()))
}

/// Runs what ble.sh has in the place of a readline function, on `READLINE_LINE`. Called
/// while the command of a key binding runs.
pub(super) fn run_function(sh: &Shell, name: &[u8], key: u8) -> Result<()> {
    let take_line: &str = r#"ble-edit/content/reset-and-check-dirty "$READLINE_LINE""#;
    let code: String = match name {
        b"accept-line" => format!(
            "{take_line}
            ble/widget/accept-line
            READLINE_LINE= READLINE_POINT=0"
        ),
        _ => format!(
            r#"{take_line}
            _ble_edit_ind=$READLINE_POINT
            local ret
            ble/builtin/bind/rlfunc2widget "$_ble_decode_keymap" {} &&
                ble/decode/widget/call "$ret" {key}
            READLINE_LINE=$_ble_edit_str READLINE_POINT=$_ble_edit_ind"#,
            sh.quote(name)?
        ),
    };
    sh.eval(code).map(drop)
}

/// Makes ble.sh forget the prompt that it has computed, so that it computes a new one.
pub(super) fn update_prompt(sh: &Shell) -> Result<()> {
    sh.eval("ble/prompt/clear").map(drop)
}
