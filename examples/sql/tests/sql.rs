//! The example `sql`.

use bash_builtins_test::Bash;
use std::time::Duration;

const ENDLESS: &str = "with recursive n(i) as (select 1 union all select i + 1 from n)";

fn bash() -> Bash {
    Bash::new()
        .env("ENDLESS", ENDLESS)
        .timeout(Duration::from_secs(120))
        .setup("sql open db t.db; sql exec $db 'pragma synchronous = off; create table t(x)'")
        .setup("count() { sql get $db 'select count(*) from t'; }; show() { echo \"$# $*\"; }")
}

#[test]
fn commands() {
    bash().transcript("tests/commands.txt");
}

#[test]
fn forks() {
    bash().transcript("tests/forks.txt");
}

#[test]
fn many_jobs_lose_no_row() {
    for journal in ["delete", "wal"] {
        bash()
            .run(format!(
                r#"set -eu; sql exec $db 'pragma journal_mode = {journal}'
                for job in {{1..8}}; do
                    for row in {{1..25}}; do sql exec $db 'insert into t values(?)' $job.$row; x=$(count); done &
                    sql exec $db 'insert into t values(0)'
                done
                wait; count; sql get $db 'pragma integrity_check'"#
            ))
            .stdout("208\nok\n")
            .stderr("");
    }
}

/// Twenty megabytes of them. The benchmark takes a million rows.
#[test]
fn each_streams_rows_in_constant_memory() {
    bash()
        .run(
            r#"peak() { awk '/VmHWM/ {print $2}' /proc/$$/status; }; f() { last=$1; }
            rows() { sql each $db f "$ENDLESS select i, hex(zeroblob(500)) from n limit $1"; }
            rows 3000; before=$(peak); rows 20000; echo $last $(( $(peak) - before < 3000 ))"#,
        )
        .stdout("20000 1\n");
}

/// `announce STATE` prints a word once the shell has made `started`, and is in that state.
/// Only a query takes five ticks of processor time, however busy the machine is.
const ANNOUNCE: &str = r#"
look() { read -ra stat </proc/$$/stat; ticks=$((stat[13] + stat[14])); }
working() { look; ((ticks >= ${first:=$ticks} + 5)); }
sleeping() { look; [[ ${stat[2]} == S ]]; }
announce() { ({ until [[ -e started ]] && $1; do sleep 0.01; done; rm started; echo running; } &); }
"#;

#[test]
fn ctrl_c_stops_an_endless_query_and_a_wait_for_a_lock() {
    bash()
        .setup("f() { :; }; sql open other t.db")
        .setup(ANNOUNCE)
        .terminal(|term| {
            for command in [
                r#"announce working; : >started; sql get $db "$ENDLESS select count(*) from n""#,
                r#"announce working; : >started; sql each $db f "$ENDLESS select i from n""#,
                "announce sleeping; sql exec $db 'begin exclusive'; : >started; sql exec $other 'insert into t values(1)'",
            ] {
                term.send(format!("{command}\r"));
                term.expect("running");
                term.send("\x03");
                term.wait_for_prompt();
                assert_eq!(term.run("echo $?; count"), "130\n0\n", "{command}");
            }
            assert!(!term.screen().contains("sql:"), "{}", term.screen());
        });
}
