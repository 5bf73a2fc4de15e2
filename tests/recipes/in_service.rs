//! The recipes whose crate runs in a service.

use crate::postgres::Postgres;
use crate::recipe::{Recipe, WithoutThreads, assert_refusal};

fn postgres_recipe(server: &Postgres) -> Recipe {
    let (url, psql) = (server.url(), server.psql());
    Recipe {
        name: "pg",
        start: format!(
            r#"pg connect "{url} application_name=$$" && ours="from pg_stat_activity where application_name = '$$'" &&
            psql() {{ {} -XAt '{url}' -c "$1"; }}"#,
            psql.display()
        ),
        echo: r#"pg query 'select ($1::int + 0)::text' $1"#,
        endless: "pg query 'select pg_sleep(600)::text'",
        until_under_way: r#"until [[ $(psql "select wait_event $ours") == PgSleep ]]; do :; done"#,
        without_threads: WithoutThreads::GoesOnUntil(
            r#"psql "select pg_cancel_backend(pid) $ours""#,
        ),
    }
}

#[test]
fn postgres() {
    postgres_recipe(&Postgres::start()).check();
}

#[test]
fn postgres_has_one_session_and_ends_it_properly() {
    let server = Postgres::start();
    let script = r#"count() { pg query 'select count(*)::text from t'; }; add() { pg query 'insert into t values($1)' "$1"; }
        pg query 'create temp table t(x text)'; pg query begin; add shell; /bin/true; echo $(count)
        echo pipeline | { read -r word; add $word; }; for job in {1..8}; do add $job & done; wait; count
        pg query rollback; count; pg query 'select nope'; echo $?; pg query begin; add unfinished"#;
    for run in postgres_recipe(&server).bash().run(script).iter() {
        assert_eq!(run.stdout(), "1\n10\n0\n1\n");
        let reason = r#"pg: query: db error: ERROR: column "nope" does not exist"#;
        assert!(run.stderr().contains(reason), "{}", run.stderr());
    }
    // That is what it logs if a client goes away in a transaction without saying so.
    assert!(!server.log().contains("unexpected EOF"), "{}", server.log());
}

#[test]
fn sqlite() {
    let recipe = Recipe {
        name: "query",
        start: "true".into(),
        echo: r#"query "select $1 + count(*) from sqlite_schema""#,
        endless: "query 'with recursive n(i) as (select 1 union all select i from n) select count(*) from n'",
        until_under_way: "until_blocked",
        without_threads: WithoutThreads::Works,
    };
    recipe.check();
}

#[test]
fn reqwest() {
    let recipe = Recipe {
        name: "download",
        start: "true".into(),
        echo: "download http://$SERVER/$1",
        endless: "download http://$SERVER/hang-$$",
        until_under_way: "until_exists hanging",
        without_threads: WithoutThreads::IsRefused,
    };
    recipe.check();
}

#[test]
fn notify() {
    let recipe = Recipe {
        name: "created",
        start: "mkdir -p in && created watch in".into(),
        echo: ": >$(mktemp in/XXXXXXXX) && created next >>seen && echo $1",
        endless: "created next",
        until_under_way: "until_blocked",
        without_threads: WithoutThreads::IsRefused,
    };
    recipe.check();
    let script = r#"load || exit; touch in/{1..400}
        for job in {1..8}; do for i in {1..25}; do created next; echo "$(created next)"; done >job$job & done; wait
        echo $(cat job? | wc -l) $(sort -u job? | grep -c '^in/[0-9]*$')"#;
    let runs = recipe.before_load().run(script);
    for (run, is_refused) in runs.iter().zip(recipe.refusals()) {
        match is_refused {
            true => assert_refusal(run.stderr()),
            false => assert_eq!((run.stdout(), run.stderr()), ("400 400\n", "")),
        }
    }
}

#[test]
fn indicatif() {
    let recipe = Recipe {
        name: "progress",
        start: "progress start 100 2>/dev/null".into(),
        echo: "progress add 2>/dev/null && echo $1",
        endless: "while progress add 2>/dev/null; do :; done",
        until_under_way: "until_working",
        without_threads: WithoutThreads::Works,
    };
    recipe.check();
    let jobs = "for job in {1..8}; do for i in {1..5}; do progress add; x=$(progress add); done & done; wait";
    let bash = recipe.bash();
    bash.run(format!("{jobs}; progress finish"))
        .stderr("")
        .stdout("80\n");
    bash.terminal(|term| {
        // The crate draws only so often, so steps of nothing follow until it has.
        term.send(format!(
            "progress start 100; ({jobs}; while progress add 0; do :; done)\r"
        ));
        term.expect("80/100");
        term.send("\x03");
        term.wait_for_prompt();
        assert!(term.run("progress finish").ends_with("80\n"));
    });
}
