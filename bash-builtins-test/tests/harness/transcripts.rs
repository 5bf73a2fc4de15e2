use std::{env, fs};

use bash_builtins_test::Bash;

use crate::settings::{SHELLS, two_launchers};
use crate::support::{MODES, Scratch, assert_mentions, failure, is_rerun, rerun_with};

/// Checks `text` as a transcript in another process, which keeps a developer's own
/// `BASH_BUILTINS_TEST_UPDATE` out. Returns the verdict and the file afterwards.
fn check(text: &str, update: &str) -> (Result<String, String>, String) {
    if is_rerun() {
        Bash::bare().transcript(env::var_os("TRANSCRIPT").unwrap());
        std::process::exit(0);
    }
    let scratch = Scratch::new();
    let path = scratch.write("cases.txt", text);
    let verdict = rerun_with(&[
        ("TRANSCRIPT", &path),
        ("BASH_BUILTINS_TEST_UPDATE", &update),
        (SHELLS, &two_launchers(&scratch)),
    ]);
    (verdict, fs::read_to_string(path).unwrap())
}

#[test]
fn the_format_works_in_every_mode() {
    for mode in MODES {
        Bash::bare()
            .mode(mode)
            .transcript("tests/fixtures/format.txt");
    }
}

#[test]
fn all_failures_are_reported_together() {
    let text = "\
== wrong\n$ echo pid $$; echo new\npid [..]\nold\n
== right\n$ echo a\na\n
== early\n$ exit 0\n
== hidden by a wildcard\n$ exit 1\n[..]\n
== not early\n$ true\n[exit 0]\n
== pretends\n$ echo '[exit 0]'\n[exit 0]\n
== crash\n$ ulimit -c 0; kill -SEGV $$\n[exit 139]\n";
    let (verdict, after) = check(text, "0");
    assert_mentions(
        &verdict.unwrap_err(),
        &[
            "6 of 7 cases failed",
            "cases.txt:1: wrong",
            " pid [..]\n-old\n+new\n",
            "+[exit 0]",
            "ended early",
            "-[exit 0]",
            "+[end of script]",
            "crashed with SIGSEGV",
        ],
    );
    assert_eq!(after, text);
}

#[test]
fn malformed_files_are_errors() {
    for (text, complaint) in [
        ("# only a comment\n", "no cases"),
        ("$ echo a\n== a\n$ :\n", "line 1: only `#` comments"),
        ("\n== a\necho a\n", "line 2: the case has no script"),
        ("== a\n$ echo a\na\n$ echo b\nb\n", "comes after output"),
        ("== a [bash > 5]\n$ :\n", "not `[bash > 5]`"),
        ("== a [bash >= 5.2] [bash < 5.1]\n$ :\n", "no version"),
    ] {
        assert_mentions(&check(text, "0").0.unwrap_err(), &[complaint]);
    }
    let message = failure(|| Bash::bare().transcript("missing.txt"));
    assert_mentions(&message, &["cannot read missing.txt"]);
}

#[test]
fn updating_touches_only_what_is_wrong() {
    let before = "\
# header\n
== fine\n$ echo abc\na[..]\n\n
== stale\n$ echo new; echo pid $$\nold\nolder\npid [..]\n
== other version [bash < 4.0]\n$ echo a\nb\n
== looks like a transcript\n$ echo '$ a'; echo '== b'; exit 2";
    let expected = before.replace("old\nolder\n", "new\n") + "\n[..]$ a\n[..]== b\n[exit 2]\n";
    let (verdict, after) = check(before, "1");
    verdict.unwrap();
    assert_eq!(after, expected);
    check(&after, "0").0.unwrap();
}

#[test]
fn updating_refuses_disagreement_and_crashes() {
    let text = "== differs\n$ echo $FLAVOUR\nold\n\n== crash\n$ ulimit -c 0; kill -ABRT $$\n";
    let (verdict, after) = check(text, "1");
    assert_mentions(
        &verdict.unwrap_err(),
        &["disagree", "+one", "+two", "SIGABRT"],
    );
    assert_eq!(after, text);
}

#[test]
fn a_case_that_no_bash_runs_is_announced() {
    if is_rerun() {
        let scratch = Scratch::new();
        let cases = "== any\n$ :\n\n== ancient [bash < 4.0]\n$ :\n";
        Bash::bare().transcript(scratch.write("cases.txt", cases));
        return;
    }
    let printed = rerun_with(&[]).unwrap();
    assert_eq!(printed.matches("NOT CHECKED").count(), 1, "{printed}");
    assert_mentions(&printed, &["cases.txt:4: ancient"]);
}
