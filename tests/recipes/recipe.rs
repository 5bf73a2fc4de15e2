//! What every recipe must do: work in subshells, in jobs, after a rebuild and at exit, and
//! stop on Ctrl-C.

use crate::libraries::library;
use crate::server;
use bash_builtins_test::Bash;
use std::path::PathBuf;
use std::time::Duration;

/// For a shell that has made the file `started`. Only an endless command then takes five
/// ticks of processor time, however busy the machine is.
const UNTIL_WORKING: &str = r#"until_working() {
    local stat ticks first
    until read -ra stat </proc/$$/stat; ticks=$((stat[13] + stat[14])); ((ticks >= ${first:=$ticks} + 5)); do
        sleep 0.01
    done
}"#;

/// What a recipe does in a bash where threads are not safe.
#[derive(PartialEq)]
pub enum WithoutThreads {
    Works,
    /// Ctrl-C at the prompt takes effect once the request has ended.
    StopsLate,
    /// The prompt returns at Ctrl-C, but the work goes on until this command ends it.
    GoesOnUntil(&'static str),
    IsRefused,
}

pub struct Recipe {
    pub name: &'static str,
    /// A command that runs after each load.
    pub start: String,
    /// The body of a function that prints its argument, a number, if the builtin works.
    pub echo: &'static str,
    /// A command that goes on until it is stopped.
    pub endless: &'static str,
    /// A command that returns once that one is under way.
    pub until_under_way: &'static str,
    pub without_threads: WithoutThreads,
}

#[track_caller]
pub fn assert_refusal(message: &str) {
    let parts = ["cannot start a thread", "--without-bash-malloc"];
    assert!(parts.iter().all(|part| message.contains(part)), "{message}");
}

impl Recipe {
    /// A bash that has loaded the recipe.
    pub fn bash(&self) -> Bash {
        self.before_load().setup("load")
    }

    pub fn before_load(&self) -> Bash {
        Bash::bare()
            .env("LIBRARY", library(self.name).path())
            .env("SERVER", server::start())
            .timeout(Duration::from_secs(60))
            .setup("cp \"$LIBRARY\" lib.so")
            .setup(format!(
                "load() {{ enable -f ./lib.so {} && enable -f ./lib.so edition && {}; }}",
                self.name, self.start
            ))
            .setup(format!("try() {{ {}; }}", self.echo))
            .setup(include_str!("../functions.sh"))
            .setup(UNTIL_WORKING)
            .setup("mkfifo fifo")
    }

    /// Whether it is refused, for each bash.
    pub fn refusals(&self) -> Vec<bool> {
        let runs = self.before_load().run("has_threads");
        let has_threads: Vec<bool> = runs
            .stderr("")
            .iter()
            .map(|run| run.status() == 0)
            .collect();
        let is_refused = |has: &bool| !has && self.without_threads == WithoutThreads::IsRefused;
        has_threads.iter().map(is_refused).collect()
    }

    pub fn check(&self) {
        let refusals = self.refusals();
        self.works_in_subshells_and_after_a_rebuild(&refusals);
        self.stops_a_script_on_ctrl_c(&refusals);
        self.stops_at_the_prompt_on_ctrl_c();
        self.works_in_the_exit_trap_and_leaves_no_process(&refusals);
    }

    fn works_in_subshells_and_after_a_rebuild(&self, refusals: &[bool]) {
        let script = format!(
            r#"load && try 1 >first || {{ echo failed; exit; }}
            set -eu; cat first; echo $(try 2); try 3 | cat
            for job in {{1..8}}; do
                for round in {{1..5}}; do [[ $(try $job$round) == $job$round ]] && try $job$round; done >job$job &
            done
            wait; cat job? | sort -u | wc -l; try 4
            enable -d {0} edition; LC_ALL=C sed s/first-edition/later-edition/ lib.so >new.so; mv new.so lib.so
            load; edition; try 5; echo $(try 6)"#,
            self.name
        );
        for (run, &is_refused) in self.before_load().run(script).iter().zip(refusals) {
            if is_refused {
                assert_eq!(run.stdout(), "failed\n");
                assert_refusal(run.stderr());
            } else {
                assert_eq!(
                    (run.stdout(), run.stderr()),
                    ("1\n2\n3\n40\n4\nlater-edition\n5\n6\n", "")
                );
            }
        }
    }

    /// Runs the endless command, and `action` beside it once it is under way.
    fn endless_with(&self, action: &str) -> String {
        let (wait, endless) = (self.until_under_way, self.endless);
        format!("({{ until_exists started; {wait}; {action}; }} &); : >started; {endless}")
    }

    fn stops_a_script_on_ctrl_c(&self, refusals: &[bool]) {
        let endless = self.endless_with("kill -INT $$");
        let script = format!("load && {{ {endless}; }}; echo survived $?");
        for (run, &is_refused) in self.before_load().run(script).iter().zip(refusals) {
            if is_refused {
                assert_eq!(run.stdout(), "survived 1\n");
                assert_refusal(run.stderr());
            } else {
                assert_eq!((run.status(), run.stdout(), run.stderr()), (130, "", ""));
            }
        }
    }

    fn stops_at_the_prompt_on_ctrl_c(&self) {
        self.before_load().terminal(|term| {
            let expected = match term.run("has_threads; echo $?").as_str() {
                "0\n" => &WithoutThreads::Works,
                _ => &self.without_threads,
            };
            if *expected == WithoutThreads::IsRefused {
                assert_refusal(&term.run(format!("load && {}", self.endless)));
                assert_eq!(term.run("echo $?"), "1\n");
                return;
            }
            assert_eq!(term.run("load"), "");
            let folder = PathBuf::from(term.run("pwd").trim_end());
            term.send(self.endless_with("echo run''ning") + "\r");
            term.expect("running");
            term.send("\x03");
            if *expected == WithoutThreads::StopsLate {
                // The terminal shows this after it has sent the signal.
                term.expect("^C");
                std::fs::remove_file(folder.join("hanging")).unwrap();
            }
            term.wait_for_prompt();
            assert_eq!(term.run("echo $?"), "130\n");
            if let WithoutThreads::GoesOnUntil(command) = expected {
                term.run(command);
            }
            assert_eq!(term.run("try 7"), "7\n");
        });
    }

    fn works_in_the_exit_trap_and_leaves_no_process(&self, refusals: &[bool]) {
        let script = r#"(load && try 1 || exit; trap 'try 2' EXIT; exit 3); echo $?
            grep -lsF "$PWD/lib.so" /proc/[0-9]*/maps"#;
        for (run, &is_refused) in self.before_load().run(script).iter().zip(refusals) {
            if is_refused {
                assert_eq!(run.stdout(), "1\n");
            } else {
                assert_eq!((run.stdout(), run.stderr()), ("1\n2\n3\n", ""));
            }
        }
    }
}
