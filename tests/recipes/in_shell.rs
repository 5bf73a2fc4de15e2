//! The recipes whose crate runs in the shell's own process.

use crate::libraries::library;
use crate::recipe::{Recipe, WithoutThreads};
use bash_builtins_test::Bash;
use std::time::Duration;

#[test]
fn ureq() {
    let recipe = Recipe {
        name: "fetch",
        start: "true".into(),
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
        start: "true".into(),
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
        start: "true".into(),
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
        start: "true".into(),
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
        start: "true".into(),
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
