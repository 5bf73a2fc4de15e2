//! The script's descriptors: writing, borrowing, giving, waiting, and limits.

use crate::looking::free_and_restricted;
use crate::support::{loading, transcript};
use bash_builtins_test::{Bash, Mode};

/// `open_fds` stores their numbers in `fds`, and opens none that stays.
pub const OPEN_FDS: &str = "open_fds() { fds=(/proc/$BASHPID/fd/*); fds=${fds[*]##*/}; }";

fn bash() -> Bash {
    // Valgrind leaves its log open there.
    loading(&["reach"]).setup(OPEN_FDS).setup("exec 3>&-")
}

#[test]
fn writing_and_giving() {
    transcript(bash(), "script_fds");
}

#[test]
fn waiting_and_time_limits() {
    let fifos = "mkfifo a b; exec 3<>a 4<>b 5>file";
    for bash in free_and_restricted(fifos) {
        transcript(bash, "waiting");
    }
}

#[test]
fn small_files() {
    transcript(bash(), "small_files");
}

#[test]
fn few_descriptors() {
    transcript(bash(), "few_descriptors");
}

#[test]
fn a_script_on_standard_input_keeps_its_place() {
    let bash = bash().mode(Mode::Stdin).file("next.sh", "echo next\n");
    bash.run("take line\ndata\nfds give '<' next.sh 0\necho replaced")
        .stdout("data\nnext\n");
    bash.run("read -r; echo $REPLY\ndata\nexec <next.sh\necho replaced")
        .stdout("data\nnext\n");
}

#[test]
fn ctrl_c_ends_every_wait() {
    let waits = [
        "ready r3",
        "timed 600 3",
        "timed -n 600 3",
        "put '>' unread",
        "fds flood '>&' 4",
        "fds flood '>' /dev/null",
    ];
    let setup = "mkfifo quiet full unread; exec 3<>quiet 4<>full";
    for wait in waits {
        // So that the signal finds it waiting. `.ci/signals` tries the moments before.
        let sender = match wait.contains("/dev/null") {
            true => "until [[ -s errors ]]; do sleep 0.01; done",
            false => "until_exists errors; until_blocked",
        };
        let script = format!(
            "trap 'echo trap' INT; {{ {sender}; kill -INT $$; }} &
            {wait} 2>errors; echo $?; grep -v flooding errors; [[ ! -e last ]] || cat last"
        );
        let last_words = if wait.contains("flood") { "kept\n" } else { "" };
        let expected = format!("trap\n130\n{last_words}");
        bash().setup(setup).run(script).stderr("").stdout(expected);
    }
}
