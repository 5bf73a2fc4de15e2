//! Builds each recipe of `docs/crates.md` as it stands there, with the real crate, and
//! uses it as scripts do.

#[path = "../scratch/mod.rs"]
mod scratch;
mod server;

use bash_builtins_test::{Bash, Library};
use scratch::{Workspace, built_library, path_to};
use std::sync::LazyLock;
use std::time::Duration;

const NAMES: [&str; 6] = ["query", "fetch", "ask", "divisors", "roll", "note"];

/// A rebuild is a copy of the file with this text changed.
const ADDITIONS: &str = r#"
#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

#[builtin]
fn edition() {
    println!("first-edition");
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
            workspace.write(&format!("{package}/src/lib.rs"), &(source + ADDITIONS));
        }
        workspace.cargo("build --workspace");
    });
    LazyLock::force(&BUILT);
    built_library("debug", &format!("recipe_{name}"))
}

struct Recipe {
    name: &'static str,
    /// The body of a function that prints its argument, a number, if the builtin works.
    echo: &'static str,
    /// A command that goes on until it is stopped.
    endless: &'static str,
    /// Whether it waits, or fails, where threads are not safe.
    needs_threads: bool,
}

impl Recipe {
    fn bash(&self) -> Bash {
        Bash::bare()
            .env("LIBRARY", library(self.name).path())
            .env("SERVER", server::start())
            .timeout(Duration::from_secs(60))
            .setup(format!("cp \"$LIBRARY\" lib.so; enable -f ./lib.so {} edition", self.name))
            .setup(format!("try() {{ {}; }}", self.echo))
            .setup(r#"has_threads() { ! grep -qa sh_xmalloc "$(grep -o '/.*/bash$' /proc/$$/maps | head -1)"; }"#)
    }

    fn check(&self) {
        self.works_in_subshells_and_after_a_rebuild();
        self.stops_on_ctrl_c();
    }

    fn works_in_subshells_and_after_a_rebuild(&self) {
        let script = format!(
            r#"try 1 >first || {{ has_threads || echo refused; exit; }}
            set -eu; cat first; echo $(try 2); try 3 | cat
            for job in {{1..8}}; do
                for round in {{1..5}}; do [[ $(try $job$round) == $job$round ]] && try $job$round; done >job$job &
            done
            wait; cat job? | sort -u | wc -l; try 4
            enable -d {0} edition; LC_ALL=C sed s/first-edition/later-edition/ lib.so >new.so; mv new.so lib.so
            enable -f ./lib.so {0} edition; edition; try 5; echo $(try 6)"#,
            self.name
        );
        for run in self.bash().run(script).iter() {
            if self.needs_threads && run.stdout() == "refused\n" {
                assert!(
                    run.stderr().contains("--without-bash-malloc"),
                    "{}",
                    run.stderr()
                );
            } else {
                assert_eq!(
                    (run.stdout(), run.stderr()),
                    ("1\n2\n3\n40\n4\nlater-edition\n5\n6\n", "")
                );
            }
        }
    }

    fn stops_on_ctrl_c(&self) {
        let signal = "{ sleep 0.5; kill -INT $$; } &";
        let script = format!("{signal} {}; echo survived", self.endless);
        for run in self.bash().run(script).iter() {
            let is_refused = self.needs_threads && run.stderr().contains("--without-bash-malloc");
            assert!(
                is_refused || (run.status(), run.stdout(), run.stderr()) == (130, "", ""),
                "{}",
                run.stderr()
            );
        }
        self.bash().terminal(|term| {
            if self.needs_threads && term.run("has_threads; echo $?") == "1\n" {
                // There the script above is all that Ctrl-C can end.
                return;
            }
            term.send(format!(
                "({{ sleep 0.5; echo run''ning; }} &); {}\r",
                self.endless
            ));
            term.expect("running");
            term.send("\x03");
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
        needs_threads: false,
    };
    recipe.check();
}

#[test]
fn an_http_client() {
    let recipe = Recipe {
        name: "fetch",
        echo: "fetch http://$SERVER/$1",
        endless: "fetch http://$SERVER/hang",
        needs_threads: true,
    };
    recipe.check();
}

#[test]
fn tokio() {
    let recipe = Recipe {
        name: "ask",
        echo: "ask $SERVER $1",
        endless: "ask $SERVER hang",
        needs_threads: false,
    };
    recipe.check();
}

#[test]
fn rayon() {
    let recipe = Recipe {
        name: "divisors",
        echo: r#"local n file=count$1; divisors 720 >$file && read -r n <$file && echo $(($1 + n - 30))"#,
        endless: "divisors 9000000000000000000",
        needs_threads: true,
    };
    recipe.check();
}

#[test]
fn rand() {
    let recipe = Recipe {
        name: "roll",
        echo: "roll 1 >>rolls && echo $1",
        endless: "roll 9000000000000000000 >/dev/null",
        needs_threads: false,
    };
    recipe.check();
    recipe.bash().run("try 0; for job in {1..8}; do (try 1; x=$(try 2)) & done >/dev/null; wait; try 3; sort -u rolls | wc -l").stdout("0\n3\n18\n");
}

#[test]
fn a_buffered_log() {
    let recipe = Recipe {
        name: "note",
        echo: "note <<<$1 && echo $1",
        endless: "mkfifo fifo; note <>fifo",
        needs_threads: false,
    };
    recipe.check();
    let script = r#"(note <<<first; for job in {1..8}; do seq $job 8 40000 | note & done; x=$(note <<<inner; /bin/true); wait; /bin/true)
        wc -l <app.log; sort -u app.log | wc -l"#;
    recipe.bash().run(script).stdout("40002\n40002\n");
}
