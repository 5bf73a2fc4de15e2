//! Aliases, loaders and wrappers. `tests/neighbours` has the real ones.

use super::completes;
use crate::support::{knowing, plugin};

#[test]
fn an_alias_gets_the_rules_of_its_command() {
    let setup = "touch notes; alias d=deploy e=d ring=round round=ring";
    plugin("complete").setup(setup).terminal(|term| {
        completes(term, "d s", "d start-a |");
        completes(term, "true; e s", "true; e start-a |");
        completes(term, "e x y no", "e x y notes |");
        completes(term, "ring no", "ring notes |");
        term.run(r#"alias dp='cd .; A="b c" /bin/deploy pick' d=cat"#);
        completes(term, "dp wi", r"dp with\ space |");
        completes(term, "d s", "d s|");
        completes(term, "d no", "d notes |");
        assert_eq!(term.run("enable -d plugin_a; complete -p"), "");
    });
}

#[test]
fn rules_stay_when_the_file_of_another_command_defines_theirs_too() {
    let rc = r#"real() { COMPREPLY=(loaded); }; lazy() { complete -F real "$1" deploy /bin/deploy; return 124; }
        complete -D -F lazy; FEATURES=(complete)
        enable -f "$PLUGIN_A" plugin_a; enable -f "$PLUGIN_B" plugin_b"#;
    for (first, second) in [("a", "b"), ("b", "a")] {
        knowing(&["plugin_a", "plugin_b"])
            .setup(rc)
            .terminal(|term| {
                completes(term, "sibling l", "sibling loaded |");
                completes(term, "deploy --al", "deploy --all |");
                completes(term, "/bin/deploy --al", "/bin/deploy --all |");
                completes(term, "deploy x y l", "deploy x y loaded |");
                term.run(format!("enable -d plugin_{first}"));
                completes(term, "other l", "other loaded |");
                completes(term, "deploy s", &format!("deploy start-{second} |"));
                let left = term.run(format!(
                    "enable -d plugin_{second}; complete -p deploy /bin/deploy"
                ));
                assert_eq!(
                    left,
                    "complete -F real deploy\ncomplete -F real /bin/deploy\n"
                );
                completes(term, "deploy l", "deploy loaded |");
            });
    }
}

#[test]
fn a_loader_that_wraps_what_it_finds_never_finds_ours() {
    let rc = r#"real() { COMPREPLY=(loaded); }; wrapper() { $inner "$@"; }
        lazy() { complete -p "$1" &>/dev/null || complete -F real "$1"
            read -r _ _ inner _ < <(complete -p "$1"); complete -F wrapper "$1"; return 124; }
        complete -D -F lazy"#;
    plugin("complete").setup(rc).terminal(|term| {
        for _ in 0..2 {
            completes(term, "deploy x y l", "deploy x y loaded |");
            completes(term, "deploy s", "deploy start-a |");
        }
    });
}

#[test]
fn a_later_wrapper_reaches_what_ours_had_replaced() {
    let rc = r#"complete -W mine deploy; FEATURES=(complete); enable -f "$PLUGIN_A" plugin_a
        ours=$(compgen -A function __bash); complete -F wrapper deploy
        wrapper() { if [[ $2 == w ]]; then COMPREPLY=(wrapped); else $ours "$@"; fi; }"#;
    knowing(&["plugin_a"]).setup(rc).terminal(|term| {
        for _ in 0..2 {
            completes(term, "deploy x y m", "deploy x y mine |");
            completes(term, "deploy x y w", "deploy x y wrapped |");
            completes(term, "deploy s", "deploy start-a |");
        }
        term.run("complete -r deploy");
        completes(term, "deploy s", "deploy s|");
    });
}

#[test]
fn a_caller_may_pass_another_word_than_readline_replaces() {
    let rc = r#"ours=$(compgen -A function __bash); complete -F offset sudo
        offset() { COMP_LINE=${COMP_LINE#sudo}; ((COMP_POINT -= 4)); $ours deploy "${COMP_WORDS[-1]}"; }"#;
    plugin("complete").setup(rc).terminal(|term| {
        completes(
            term,
            "sudo deploy pick 'wi",
            "sudo deploy pick 'with space' |",
        );
        completes(
            term,
            "sudo deploy pick host:",
            r"sudo deploy pick host:a\ b |",
        );
    });
}
