//! Loading that depends on the files, the allocator or the locale.

use crate::support::{announce_unchecked, knowing, loading};
use bash_builtins_test::{Bash, Mode, Run};

#[test]
fn a_file_that_was_rebuilt_runs_its_new_code() {
    // The same path, first with one library's code and then with another's.
    knowing(&["plugin_a", "plugin_b"])
        .run(
            r#"FEATURES=(on-ping after complete); cp "$PLUGIN_A" lib.so
            enable -f ./lib.so plugin_a; enable -f ./lib.so plugin_a; plugin_a 'ping 1'; enable -d plugin_a
            rm lib.so; cp "$PLUGIN_B" lib.so; enable -f ./lib.so plugin_b; plugin_b 'ping 2'"#,
        )
        .stdout("a sum 1\nb sum 2\n");
}

#[test]
fn an_allocator_that_would_misalign_is_refused() {
    let script = r#"has_threads || echo own
        enable -f "$PROBE_SYSTEM" probe && declare -A h=([k]=v) && probe find h"#;
    let runs = knowing(&["probe_system"]).run(script);
    let misaligns = |run: &Run| run.version() < (5, 1) && run.stdout().starts_with("own");
    if !runs.iter().any(misaligns) {
        announce_unchecked("the refusal, which needs a bash before 5.1 with its own malloc");
    }
    for run in runs.iter() {
        if misaligns(run) {
            assert!(
                run.stderr().contains("bash_builtins::Allocator"),
                "{}",
                run.stderr()
            );
            assert_eq!(run.status(), 1);
        } else {
            assert!(
                run.stdout().ends_with("{\"k\": \"v\"}\n"),
                "{}",
                run.stderr()
            );
        }
    }
}

#[test]
fn another_allocator_works_for_everything_that_bash_frees() {
    loading(&["probe_mimalloc"])
        .run("probe set s 1; probe aset a 1 x; probe hset h k v; probe count D; echo $s ${a[1]} ${h[k]} $D; unset s a h D")
        .stdout("1 x v 1\n")
        .status(0);
}

/// A gettext catalogue: its header, which is the translation of the empty string,
/// and one message, which shows that it is in use.
fn catalogue() -> Vec<u8> {
    let header = "Content-Type: text/plain; charset=UTF-8\nProject-Id-Version: HEADER\n";
    let texts = ["", "%s: usage: ", header, "%s: TRANSLATED: "];
    let mut fields: Vec<u32> = vec![0x9504_12de, 0, 2, 28, 44, 0, 60];
    let mut offset = 60;
    for text in texts {
        fields.extend([text.len() as u32, offset]);
        offset += text.len() as u32 + 1;
    }
    let table = fields.into_iter().flat_map(u32::to_ne_bytes);
    table.chain(texts.join("\0").bytes()).chain([0]).collect()
}

#[test]
fn help_without_docs_prints_no_catalogue_header() {
    // Gettext does not translate in C.UTF-8, so that locale gets another name.
    let script = r#"
        mkdir locales && cp -r /usr/lib/locale/C.utf8 locales/xx_XX.UTF-8
        export LOCPATH=$PWD/locales LANGUAGE=xx; TEXTDOMAIN=bash; TEXTDOMAINDIR=$PWD
        /bin/true; LC_ALL=xx_XX.UTF-8
        { help plain; help -s plain; help -m plain; plain --help; plain -x; } 2>&1"#;
    let bash = loading(&["probe"]).file("xx/LC_MESSAGES/bash.mo", catalogue());
    for run in bash.run(script).stdout_contains("TRANSLATED").iter() {
        assert!(!run.stdout().contains("HEADER"), "{}", run.stdout());
    }
}

#[test]
fn a_script_on_standard_input_shares_it() {
    let script = "io line 0\nthis is data\necho code\nwhile io line 0; do :; done\nlast\n";
    let bash: Bash = loading(&["shell"]).mode(Mode::Stdin);
    bash.run(script)
        .stdout("got this is data\ncode\ngot last\n")
        .stderr("");
}
