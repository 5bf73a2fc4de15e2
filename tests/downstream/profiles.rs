//! The settings of a profile that the SDK cares about.

use super::support::*;
use crate::scratch::{Workspace, built_library};

#[test]
fn panic_abort_needs_its_feature() {
    let workspace = Workspace::new("aborting", &["aborting"]);
    add_cdylib(&workspace, "aborting", 2024, "names.rs", &sdk());
    let build = "build --config profile.dev.panic='abort'";

    let refusal = workspace.try_cargo(build).unwrap_err();
    for part in [
        "kills the user's shell",
        "`allow-panic-abort`",
        "due to 1 previous error",
    ] {
        assert!(refusal.contains(part), "{refusal}");
    }

    workspace.cargo(&format!(
        "{build} --features bash-builtins/allow-panic-abort"
    ));
    let bash = bash_with(&built_library("debug", "aborting"));
    bash.run("my-tool").stdout("my-tool\n").status(0);
}
