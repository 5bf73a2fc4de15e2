//! What only unsafe code in a builtin can show.

use crate::support::loading;

/// Only in a bash with its own `malloc` does the allocator take its lock.
#[test]
fn a_fork_finds_the_lock_of_the_allocator_free() {
    loading(&["internals"])
        .run("fork_while_allocating 30")
        .stdout("30\n");
}

#[test]
fn an_observer_sees_writes_and_their_failures() {
    loading(&["internals"])
        .run("observed")
        .stdout("ReadOnlyFilesystem\n")
        .stderr("kept\n");
}
