//! Builds each recipe of `docs/crates.md` as it stands there, with the real crate, and
//! uses it as scripts do.

#[path = "../scratch/mod.rs"]
mod scratch;
mod server;

use bash_builtins_test::{Bash, Library};
use scratch::{Workspace, built_library, path_to};
use std::path::PathBuf;
use std::sync::LazyLock;
use std::time::Duration;

const NAMES: [&str; 7] = [
    "query", "fetch", "ask", "divisors", "roll", "read_row", "note",
];

/// A rebuild is a copy of the file with this text changed.
const ADDITIONS: &str = r#"
#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

#[builtin]
fn edition() {
    println!("first-edition");
}
"#;

/// Uses the runtime, and with it tokio's thread-locals, both now and at exit.
const TOKIO_AT_EXIT: &str = r#"
#[builtin(on_load = setup)]
fn on_exit(sh: &Shell, runtime: StateMut<Runtime>) -> Result<()> {
    let sleep = async || tokio::time::sleep(std::time::Duration::from_millis(1)).await;
    runtime.block_on(sleep());
    sh.add_hook(move |sh: &Shell, runtime: StateMut<Runtime>, _: &bash_builtins::hooks::Exit| {
        runtime.block_on(sh.interruptible(sleep())).map(|()| println!("slept"))
    })
}
"#;

fn blocks(page: &str, tag: &str) -> Vec<String> {
    let fence = format!("```{tag}\n");
    let after_fences = page.split(&fence).skip(1);
    after_fences
        .map(|rest| rest.split("```").next().unwrap().to_owned())
        .collect()
}

fn library(name: &str) -> Library {
    static BUILT: LazyLock<()> = LazyLock::new(|| {
        let page = scratch::read("docs/crates.md");
        let (manifests, sources) = (blocks(&page, "toml"), blocks(&page, "rust"));
        assert_eq!([manifests.len(), sources.len()], [NAMES.len(); 2]);
        let packages = NAMES.map(|name| format!("recipe_{name}"));
        let workspace = Workspace::new("recipes", &packages);
        for ((package, dependencies), source) in packages.iter().zip(manifests).zip(sources) {
            let sdk = path_to("bash-builtins");
            let rest = format!(
                "[lib]\ncrate-type = ['cdylib']\n[dependencies]\nbash-builtins = {{ {sdk} }}\n{dependencies}"
            );
            workspace.package(package, 2024, &rest);
            let hook = if package == "recipe_ask" {
                TOKIO_AT_EXIT
            } else {
                ""
            };
            workspace.write(
                &format!("{package}/src/lib.rs"),
                &(source + ADDITIONS + hook),
            );
        }
        workspace.cargo("build --workspace");
    });
    LazyLock::force(&BUILT);
    built_library("debug", &format!("recipe_{name}"))
}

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
enum WithoutThreads {
    Works,
    /// Ctrl-C at the prompt takes effect once the request has ended.
    StopsLate,
    IsRefused,
}

struct Recipe {
    name: &'static str,
    /// The body of a function that prints its argument, a number, if the builtin works.
    echo: &'static str,
    /// A command that goes on until it is stopped.
    endless: &'static str,
    /// A command that returns once that one is under way.
    until_under_way: &'static str,
    without_threads: WithoutThreads,
}

#[track_caller]
fn assert_refusal(message: &str) {
    let parts = ["cannot start a thread", "--without-bash-malloc"];
    assert!(parts.iter().all(|part| message.contains(part)), "{message}");
}

impl Recipe {
    fn bash(&self) -> Bash {
        Bash::bare()
            .env("LIBRARY", library(self.name).path())
            .env("SERVER", server::start())
            .timeout(Duration::from_secs(60))
            .setup(format!(
                "cp \"$LIBRARY\" lib.so; enable -f ./lib.so {} edition",
                self.name
            ))
            .setup(format!("try() {{ {}; }}", self.echo))
            .setup(include_str!("../functions.sh"))
            .setup(UNTIL_WORKING)
            .setup("mkfifo fifo")
    }

    fn check(&self) {
        let runs = self.bash().run("has_threads");
        let has_threads: Vec<bool> = runs
            .stderr("")
            .iter()
            .map(|run| run.status() == 0)
            .collect();
        let is_refused = |has: &bool| !has && self.without_threads == WithoutThreads::IsRefused;
        let refusals: Vec<bool> = has_threads.iter().map(is_refused).collect();
        self.works_in_subshells_and_after_a_rebuild(&refusals);
        self.stops_a_script_on_ctrl_c(&refusals);
        self.stops_at_the_prompt_on_ctrl_c();
    }

    fn works_in_subshells_and_after_a_rebuild(&self, refusals: &[bool]) {
        let script = format!(
            r#"try 1 >first || {{ echo failed; exit; }}
            set -eu; cat first; echo $(try 2); try 3 | cat
            for job in {{1..8}}; do
                for round in {{1..5}}; do [[ $(try $job$round) == $job$round ]] && try $job$round; done >job$job &
            done
            wait; cat job? | sort -u | wc -l; try 4
            enable -d {0} edition; LC_ALL=C sed s/first-edition/later-edition/ lib.so >new.so; mv new.so lib.so
            enable -f ./lib.so {0} edition; edition; try 5; echo $(try 6)"#,
            self.name
        );
        for (run, &is_refused) in self.bash().run(script).iter().zip(refusals) {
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
        let script = self.endless_with("kill -INT $$") + "; echo survived $?";
        for (run, &is_refused) in self.bash().run(script).iter().zip(refusals) {
            if is_refused {
                assert_eq!(run.stdout(), "survived 1\n");
                assert_refusal(run.stderr());
            } else {
                assert_eq!((run.status(), run.stdout(), run.stderr()), (130, "", ""));
            }
        }
    }

    fn stops_at_the_prompt_on_ctrl_c(&self) {
        self.bash().terminal(|term| {
            let expected = match term.run("has_threads; echo $?").as_str() {
                "0\n" => &WithoutThreads::Works,
                _ => &self.without_threads,
            };
            if *expected == WithoutThreads::IsRefused {
                assert_refusal(&term.run(self.endless));
                assert_eq!(term.run("echo $?"), "1\n");
                return;
            }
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
            assert_eq!(term.run("echo $?; try 7"), "130\n7\n");
        });
    }
}

#[test]
fn a_database() {
    let recipe = Recipe {
        name: "query",
        echo: r#"query "select $1 + count(*) from sqlite_schema""#,
        endless: "query 'with recursive n(i) as (select 1 union all select i from n) select count(*) from n'",
        until_under_way: "until_working",
        without_threads: WithoutThreads::Works,
    };
    recipe.check();
}

#[test]
fn an_http_client() {
    let recipe = Recipe {
        name: "fetch",
        echo: "fetch http://$SERVER/$1",
        endless: "fetch http://$SERVER/hang-$$",
        until_under_way: "until_exists hanging",
        without_threads: WithoutThreads::StopsLate,
    };
    recipe.check();
}

#[test]
fn tokio() {
    let recipe = Recipe {
        name: "ask",
        echo: "ask $SERVER $1",
        endless: "ask $SERVER hang-$$",
        until_under_way: "until_exists hanging",
        without_threads: WithoutThreads::Works,
    };
    recipe.check();
}

#[test]
fn rayon() {
    let recipe = Recipe {
        name: "divisors",
        echo: r#"local n file=count$1; divisors 720 >$file && read -r n <$file && echo $(($1 + n - 30))"#,
        endless: "divisors 9000000000000000000",
        until_under_way: "until_working",
        without_threads: WithoutThreads::IsRefused,
    };
    recipe.check();
}

#[test]
fn rand() {
    let recipe = Recipe {
        name: "roll",
        echo: "roll 1 >>rolls && echo $1",
        endless: "roll 9000000000000000000 >/dev/null",
        until_under_way: "until_working",
        without_threads: WithoutThreads::Works,
    };
    recipe.check();
    recipe.bash().run("try 0; for job in {1..8}; do (try 1; x=$(try 2)) & done >/dev/null; wait; try 3; sort -u rolls | wc -l").stdout("0\n3\n18\n");
}

#[test]
fn csv() {
    let script = r#"seq -f '%g,"a, b"' 20000 >rows; echo rest >>rows
        take() { for ((n = 1; n <= 20000; n++)); do read_row row; [[ ${row[*]} == "$n a, b" ]] || return; done; cat; }
        take <rows; cat rows | take; read_row row </dev/null; echo $?"#;
    let bash = Bash::bare().load(&library("read_row"));
    bash.timeout(Duration::from_secs(120))
        .run(script)
        .stdout("rest\nrest\n1\n");
}

#[test]
fn tokio_in_an_exit_hook() {
    let bash = Bash::bare().load(&library("ask"));
    bash.run("(on_exit); on_exit; echo end")
        .stderr("")
        .stdout("slept\nend\nslept\n");
}

#[test]
fn a_buffered_log() {
    let recipe = Recipe {
        name: "note",
        echo: "note <<<$1 && echo $1",
        endless: "note <>fifo",
        until_under_way: "until_blocked",
        without_threads: WithoutThreads::Works,
    };
    recipe.check();
    let script = r#"(note <<<first; for job in {1..8}; do seq $job 8 40000 | note & done; x=$(note <<<inner; /bin/true); wait; /bin/true)
        wc -l <app.log; sort -u app.log | wc -l"#;
    recipe.bash().run(script).stdout("40002\n40002\n");
}
