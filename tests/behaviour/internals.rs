//! What happens around a fork, and the observer of bash-sys.

use crate::support::{announce_unchecked, loading};

/// Only in a bash with its own `malloc` does the allocator take its lock.
#[test]
fn a_fork_finds_the_lock_of_the_allocator_free() {
    loading(&["internals"])
        .run("fork_while_allocating 30")
        .stdout("30\n");
}

#[test]
fn watching_jobs_does_not_show_threads_the_environment_of_a_program() {
    loading(&["internals"])
        .setup("watch_jobs; mkfifo ask answer")
        .terminal(|term| {
            if term.run("has_threads; echo $?") != "0\n" {
                return announce_unchecked("a thread, in a bash with its own malloc");
            }
            term.run("answer_from_thread");
            assert_eq!(
                term.run("TOKEN=secret sh -c 'printf TOKEN >ask; cat answer'"),
                "None\n"
            );
        });
}

#[test]
fn an_observer_sees_writes_and_their_failures() {
    loading(&["internals"])
        .run("observed")
        .stdout("ReadOnlyFilesystem\n")
        .stderr("kept\n");
}
