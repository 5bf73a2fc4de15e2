//! `text`, in a real bash.

use bash_builtins_test::Bash;

fn bash() -> Bash {
    Bash::new().setup(r#"show() { printf '<%s>' "$@"; echo; }"#)
}

#[test]
fn commands() {
    bash().transcript(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/commands.txt"));
}

#[test]
fn csv() {
    bash().transcript(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/csv.txt"));
}

#[test]
fn sort_agrees_with_the_program() {
    let script = r#"
        words=(b B a '' 10 9 09 9.0 9.50 9.5 .5 0.45 -.5 -0 0 - -10 -9 -9.5 ' 7' $'\t8' +3 1e3 '2 x' '2 a'
            99999999999999999999999 100000000000000000000000 é $'\xff' a 10 1. 1.x --1)
        for options in -- -n -r -u -nr -nu -ru -nru; do
            cmp <(text sort $options words) <(printf '%s\n' "${words[@]}" | LC_ALL=C sort $options) && ((++same))
        done
        echo $same"#;
    bash().run(script).stdout("8\n");
}

#[test]
fn field_agrees_with_awk_and_cut() {
    let script = r#"
        for line in 'a b' $'  a \t b  c ' 'a::b:' ':a b:c' $'\xff:\xfe \r'; do
            for n in 1 2 3 4 5; do
                [[ $(text field $n "$line") == "$(LC_ALL=C awk "{ print \$$n }" <<<"$line")" ]] && ((++same))
                [[ $(text field -d : $n "$line:") == "$(cut -d : -f $n <<<"$line:")" ]] && ((++same))
            done
        done
        echo $same"#;
    bash().run(script).stdout("50\n");
}

#[test]
fn the_cache_of_patterns_is_bounded() {
    let script = r#"
        peak() { local name; while read -r name REPLY _; do [[ $name == VmHWM: ]] && break; done </proc/$$/status; }
        use() { for ((i = $1; i < $2; i++)); do text match -v m "(x$i)[yz]" "x${i}y" && [[ ${m[1]} == "x$i" ]] || exit; done; }
        use 0 200; peak; before=$REPLY
        use 100 1500; peak; echo $((REPLY - before < 2000))"#;
    bash().run(script).stdout("1\n");
}
