//! The lines that each tool asks for in `.bashrc`.

use bash_builtins_test::{Bash, Build, Library, Terminal};
use std::time::Duration;

pub const STARSHIP: &str = r#"eval "$(starship init bash)""#;
pub const DIRENV: &str = r#"eval "$(direnv hook bash)""#;
pub const ZOXIDE: &str = r#"eval "$(zoxide init bash)""#;
pub const ATUIN: &str = r#"eval "$(atuin init bash)""#;
pub const FZF: &str = r#"eval "$(fzf --bash)""#;
pub const COMPLETION_2_16: &str = r#". "$TOOLS/trixie/usr/share/bash-completion/bash_completion""#;
pub const COMPLETION_2_11: &str =
    r#". "$TOOLS/bookworm/usr/share/bash-completion/bash_completion""#;
pub const BLE: &str = r#". "$TOOLS/forky/usr/share/blesh/ble.sh" --norc"#;

const STARSHIP_SETTINGS: &str = r#"
add_newline = false
command_timeout = 20000
scan_timeout = 20000
format = '${env_var.SHOWN}:$status> '
env_var.SHOWN.format = '$env_value'
status = { disabled = false, format = '$status' }
"#;

/// The first two keep it off the network.
const ATUIN_SETTINGS: &str = "
auto_sync = false
update_check = false
enter_accept = true
";

pub fn required(variable: &str) -> String {
    std::env::var(variable).unwrap_or_else(|_| panic!("{variable} is not set: run .ci/neighbours"))
}

pub fn plugin(features: &str) -> String {
    format!(r#"FEATURES=({features}); enable -f "$PLUGIN_A" plugin_a"#)
}

/// Loads `suggest` and `gitprompt`.
pub fn examples() -> String {
    let load = |name: &str| {
        let build = Build::new().package("bash-builtins-examples").example(name);
        format!(
            "enable -f '{}' {name}\n",
            build.build().unwrap().path().display()
        )
    };
    load("suggest") + &load("gitprompt")
}

/// A bash with this rc file. It sees no completions but those of the cache.
pub fn bash(rc: &[&str]) -> Bash {
    let tools = required("BASH_BUILTINS_NEIGHBOURS");
    Bash::bare()
        .timeout(Duration::from_secs(60))
        .env("PATH", format!("{tools}/bin:{}", required("PATH")))
        .env("TOOLS", tools)
        .env("PLUGIN_A", Library::example("plugin_a").path())
        .env("XDG_DATA_DIRS", "/nonexistent")
        .env("BASH_COMPLETION_COMPAT_DIR", "/nonexistent")
        .env("USER", "tester")
        .env("DIRENV_LOG_FORMAT", "")
        .file(".config/starship.toml", STARSHIP_SETTINGS)
        .file(".config/atuin/config.toml", ATUIN_SETTINGS)
        .file("project/.envrc", "export STAGE=live\n")
        .setup(rc.join("\n"))
}

/// Runs a scene with the plugin loaded before the tools, and after them.
pub fn in_both_orders(tools: &[&str], plugin: &str, scene: impl Fn(&mut Terminal)) {
    for rc in [[&[plugin], tools].concat(), [tools, &[plugin]].concat()] {
        eprintln!("with {rc:#?}");
        bash(&rc).terminal(&scene);
    }
}

/// Types `start` and Tab; `|` then shows where the cursor is.
#[track_caller]
pub fn completes(term: &mut Terminal, start: &str, expected: &str) {
    term.send(format!("{start}\t|"));
    term.expect_line(format!("$ {expected}"));
    term.send("\x15");
}
