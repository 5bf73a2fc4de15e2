//! The example `lines`, with `mapfile -t` as the oracle.

use bash_builtins_test::{Bash, Library};

fn bash() -> Bash {
    Bash::bare().load(&Library::own())
}

/// Prints the name of each file and way of reading for which the two differ.
const COMPARE: &str = r#"
    same() { [[ $(declare -p got) == "$expected" ]] || echo "$file: $1"; got=(stale{1..3}); }
    for file in *.in; do
        mapfile -t got <"$file"; expected=$(declare -p got); got=(stale{1..3})
        lines got "$file"; same operand
        lines got <"$file"; same redirection
        lines got < <(cat "$file"); same pipe
        ((++compared))
    done
    echo "$compared compared"
"#;

#[track_caller]
fn agrees_on(inputs: &[impl AsRef<[u8]>]) {
    let numbered = inputs.iter().enumerate();
    numbered
        .fold(bash(), |bash, (number, input)| {
            bash.file(format!("{number}.in"), input)
        })
        .run(COMPARE)
        .stdout(format!("{} compared\n", inputs.len()))
        .stderr("");
}

#[test]
fn every_short_mix_of_text_newline_and_nul() {
    let mut inputs = vec![String::new()];
    for shorter in 0..1 + 3 + 9 + 27 {
        inputs.extend(["a", "\n", "\0"].map(|last| format!("{}{last}", inputs[shorter])));
    }
    assert_eq!(inputs.last().unwrap(), "\0\0\0\0");
    agrees_on(&inputs);
}

#[test]
fn bytes_stay_as_they_are() {
    let every_byte: Vec<u8> = (1..=255).collect();
    agrees_on(&[
        &every_byte[..],
        b"\xEF\xBB\xBFdos\r\nline\r\n",
        b"  spaces \t\n\\\nback\\slash\n",
        b"$(echo ran >&2)\n`echo ran >&2`\n*\n[1]=x\n",
        b"\x01\x7f\n\x01\n\x7f\n",
        "é\n日本語\n".as_bytes(),
    ]);
}

#[test]
fn long_lines_and_many_lines() {
    let many: String = (0..20_000).map(|number| format!("{number}\n")).collect();
    agrees_on(&[many, "x".repeat(150_000) + "\ny"]);
}

#[test]
fn the_variable_is_treated_as_by_mapfile() {
    let cases = [
        "fill v; declare -p v",
        "v=scalar; fill v; declare -p v",
        "v=([7]=far); fill v; declare -p v",
        "declare -u v; fill v; declare -p v",
        "declare -n ref=v; v=(x); fill ref; declare -p v",
        "v=global; f() { local v; fill v; declare -p v; }; f; declare -p v",
        "readonly v=fixed; fill v; echo $?; declare -p v",
        "declare -A v=([k]=x); fill v; echo $?; declare -p v",
        "{ read -r first; $command v; } <text; declare -p first v",
        "{ $command v; cat; } <text; echo nothing is left",
    ];
    let bash = bash().file("text", "one\ntwo\nthree\n");
    for case in cases {
        let with = |command: &str| {
            bash.run(format!(
                "command='{command}'; fill() {{ $command $1 <text; }}; {case}"
            ))
        };
        for (ours, theirs) in with("lines").iter().zip(with("mapfile -t").iter()) {
            assert_ne!(theirs.stdout(), "", "{case}");
            assert_eq!(
                ours.stdout(),
                theirs.stdout(),
                "{case} on {:?}",
                ours.version()
            );
        }
    }
}

#[test]
fn an_error_names_its_cause_and_leaves_the_variable() {
    for (command, message) in [
        ("lines v missing", "missing: No such file or directory"),
        ("lines v .", ".: Is a directory"),
        ("lines v <&-", "read error: 0: Bad file descriptor"),
        ("lines 'v[0]' <<<x", "v[0]: not a valid identifier"),
        (
            "declare -i v; lines v <<<'a[$(echo ran >&2)]'",
            "v: an integer variable takes only a decimal number",
        ),
    ] {
        bash()
            .run(format!("v=(1 2); {command}; echo $? ${{v[@]}}"))
            .stderr(format!("bash: lines: {message}\n"))
            .stdout("1 1 2\n");
    }
}

#[test]
fn a_malformed_name_does_not_consume_the_input() {
    bash()
        .run("echo kept | { lines 1st; cat; }")
        .stdout("kept\n");
}

#[test]
fn the_variable_is_required() {
    bash()
        .run("lines")
        .stderr("bash: lines: var argument required\nlines: usage: lines var [file]\n")
        .status(2);
}

#[test]
fn ctrl_c_ends_a_wait_for_input() {
    // More than a pipe holds, so that `lines` is reading by the time of the message.
    let writer = "(head -c 300000 /dev/zero; echo wait''ing >&2; exec sleep 1000) >fifo &";
    bash().setup("mkfifo fifo; v=(old)").terminal(|term| {
        term.send(format!("{writer} lines v fifo\r"));
        term.expect("waiting");
        term.send("\x03");
        term.wait_for_prompt();
        assert_eq!(term.run("echo $? ${v[@]}"), "130 old\n");
    });
}
