//! Waits for the processes of a terminal, so that a key finds them where a test means it to.

use bash_builtins_test::Terminal;
use std::time::{Duration, Instant};
use std::{fs, thread};

/// The shell of a terminal, and all that it has started.
pub struct Session(String);

impl Session {
    pub fn of(term: &mut Terminal) -> Self {
        // A plugin may print too.
        let output = term.run("echo $$");
        let leader = output.lines().find(|line| line.parse::<u32>().is_ok());
        Self(leader.expect("the shell's process ID").to_owned())
    }

    /// Bash and `sh` can lose a signal that comes just before they wait or `exec`.
    pub fn wait_until_blocked(&self) {
        let deadline = Instant::now() + Duration::from_secs(60);
        // Twice, since one process may wake another while they are being looked at.
        while !(self.is_blocked() && self.is_blocked()) {
            assert!(Instant::now() < deadline, "the session does not block");
            thread::sleep(Duration::from_millis(1));
        }
    }

    fn is_blocked(&self) -> bool {
        let states: String = fs::read_dir("/proc")
            .unwrap()
            .filter_map(|entry| fs::read_to_string(entry.ok()?.path().join("stat")).ok())
            .filter_map(|stat| {
                let fields: Vec<_> = stat.rsplit_once(") ")?.1.split(' ').collect();
                (fields[3] == self.0).then(|| fields[0].to_owned())
            })
            .collect();
        assert!(!states.is_empty(), "the shell leads no session");
        !states.contains(['R', 'D'])
    }
}
