//! The example `sql`.

use bash_builtins_test::Bash;
use std::time::Duration;

const ENDLESS: &str = "with recursive n(i) as (select 1 union all select i + 1 from n)";

/// A process calls `nanosleep` only between two attempts to get a lock. A service is found by
/// the file that it has open.
const FUNCTIONS: &str = r#"
until_retrying() { local channel; until read -r channel </proc/$1/wchan; [[ ! -e /proc/$1 || $channel == *nanosleep* ]]; do sleep 0.002; done; }
service_of() { local fd; for fd in /proc/[0-9]*/fd/*; do [[ $fd -ef $1 ]] && fd=${fd%/fd/*} && echo "${fd#/proc/}" && return; done; }
"#;

fn bash() -> Bash {
    Bash::new()
        .setup(FUNCTIONS)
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
            r#"service=$(service_of t.db); f() { last=$1; }
            peak() { awk '/VmHWM/ {sum += $2} END {print sum}' /proc/{$$,${service:?}}/status; }
            rows() { sql each $db f "$ENDLESS select i, hex(zeroblob(500)) from n limit $1"; }
            rows 3000; before=$(peak); rows 20000; echo $last $(( $(peak) - before < 3000 ))"#,
        )
        .stdout("20000 1\n");
}

/// `announce TEST` prints a word once the shell has made `started`, and the test holds. Only a
/// query takes five ticks of the service's processor time, however busy the machine is.
const ANNOUNCE: &str = r#"
service=$(service_of t.db)
working() { read -ra stat </proc/$service/stat; ticks=$((stat[13] + stat[14])); ((ticks >= ${first:=$ticks} + 5)); }
sleeping() { until_retrying $$; }
announce() { ({ until [[ -e started ]] && $1; do sleep 0.01; done; rm started; echo running; } &); }
"#;

#[test]
fn ctrl_c_stops_an_endless_query_and_a_wait_for_a_lock() {
    bash()
        .setup(ANNOUNCE)
        .setup("f() { :; }; sql open other t.db")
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
