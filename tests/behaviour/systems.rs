//! The private libc where systems differ. `.ci/platforms` runs these on an old glibc and
//! with 32 bits, where most of them can fail.

use crate::support::{announce_unchecked, c_library, loading, transcript};
use bash_builtins_test::Library;

#[test]
fn functions_of_libc() {
    transcript(loading(&["systems"]), "functions_of_libc");
}

#[test]
fn a_pidfd_is_not_among_the_scripts_descriptors() {
    loading(&["systems"])
        .run("(ob opens pidfd_open); (ob opens pidfd_getfd)")
        .stdout("pidfd_open true\npidfd_getfd true\n");
}

#[test]
fn large_files() {
    transcript(loading(&["systems"]), "large_files");
}

#[test]
fn a_thread_gets_the_stack_that_it_asks_for() {
    let script: &str = "if has_threads; then ob stack 33554432; else echo none; fi";
    for run in loading(&["systems"]).run(script).stderr("").iter() {
        match run.stdout() {
            "none\n" => announce_unchecked("threads, on a bash with its own malloc"),
            printed => assert_eq!(printed, "true\n"),
        }
    }
}

/// The programs that start a bash of another platform complain of the preloaded library,
/// so standard error is not compared.
#[test]
fn a_preloaded_open_sees_the_calls_of_a_builtin() {
    let preload: Library = c_library("systems_preload");
    loading(&["systems"])
        .env("LD_PRELOAD", preload.path())
        .load(&preload)
        .file("real", "found\n")
        .run("exec 2>&1; ob line virtual; ob std-read virtual; redirected")
        .stdout("found\nfound\n2\n");
}
