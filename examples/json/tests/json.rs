//! The example `json`.

use bash_builtins_test::{Bash, Library};

const DATA: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data");
const SAMPLE: &str = include_str!("data/sample.json");

/// Prints an array's attributes, and its elements sorted by key.
const SHOW: &str = r#"show() {
    local -n array=$1; local key
    declare -p "$1" | head -n 1 | cut -d ' ' -f 2
    for key in "${!array[@]}"; do printf '%s\n' "$key=${array[$key]}"; done | sort
}"#;

fn bash() -> Bash {
    Bash::bare()
        .load(&Library::own())
        .file("sample.json", SAMPLE)
        .setup(SHOW)
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn utf32(text: &str, bytes: fn(u32) -> [u8; 4]) -> Vec<u8> {
    text.chars().map(u32::from).flat_map(bytes).collect()
}

/// The text as editors save it.
fn saved_forms(text: &str) -> [Vec<u8>; 6] {
    let marked = format!("\u{FEFF}{text}");
    [
        text.into(),
        text.replace('\n', "\r\n").into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes),
        marked.into(),
    ]
}

/// Each command fails with this message, and leaves `v` as it was, whatever its kind.
#[track_caller]
fn fails(input: impl AsRef<[u8]>, commands: &[&str], message: &str) {
    let mut script = String::new();
    for command in commands {
        for declaration in ["v=old", "v=(old)", "declare -A v=([k]=old)"] {
            script += &format!(
                "unset v; {declaration}; declare -p v >before
                {command}; echo $?; declare -p v | cmp - before\n"
            );
        }
    }
    bash()
        .file("in", input)
        .run(script)
        .stderr(format!("bash: json: {message}\n").repeat(3 * commands.len()))
        .stdout("1\n".repeat(3 * commands.len()));
}

#[track_caller]
fn is_refused(input: impl AsRef<[u8]>, message: &str) {
    let commands = ["json get -v v '' in", "json load v in"];
    fails(input, &commands, &format!("in: {message}"));
}

#[test]
fn get() {
    bash().transcript(format!("{DATA}/get.txt"));
}

#[test]
fn load() {
    bash().transcript(format!("{DATA}/load.txt"));
}

#[test]
fn dump() {
    bash().transcript(format!("{DATA}/dump.txt"));
}

#[test]
fn marks_and_line_ends_do_not_change_the_result() {
    let script = r#"
        json get /name in
        cat in | json get '' | cmp - <(json get '' sample.json)
        json load clean sample.json; json load saved <in; cmp <(show clean) <(show saved)
    "#;
    for form in saved_forms(SAMPLE) {
        let bash = bash().file("in", form);
        bash.run(script)
            .stdout("Zoë's café ☕ 😀\n")
            .stderr("")
            .status(0);
    }
}

#[test]
fn marks_and_line_ends_do_not_move_an_error() {
    for (text, message) in [
        ("[\"é😀\", x]\n", "line 1, column 8: expected value"),
        (
            "{\n  \"é\": 1\n  \"b\": 2\n}\n",
            "line 3, column 3: expected `,` or `}`",
        ),
        ("[\n  1\n\n", "line 2, column 4: EOF while parsing a list"),
        (
            "[\"open\n]\n",
            r"line 1, column 7: control character (\u0000-\u001F) found while parsing a string",
        ),
    ] {
        for form in saved_forms(text) {
            bash()
                .stdin(form)
                .run("json get ''")
                .stderr(format!("bash: json: standard input: {message}\n"));
        }
    }
}

#[test]
fn malformed_input_is_refused_with_its_place() {
    is_refused("", "the input is empty");
    is_refused("\u{FEFF} \n", "the input is empty");
    is_refused("[1,]", "line 1, column 4: JSON allows no trailing comma");
    is_refused(
        "{\"a\": 1,\n}",
        "line 2, column 1: JSON allows no trailing comma",
    );
    is_refused("[1 // one\n]", "line 1, column 4: JSON has no comments");
    is_refused(
        "```json\n[]\n```",
        "line 1, column 1: a Markdown fence is not JSON",
    );
    is_refused(
        "[-Infinity]",
        "line 1, column 3: JSON has no NaN or Infinity",
    );
    is_refused("[1,,2]", "line 1, column 4: expected value");
    is_refused("{'a': 1}", "line 1, column 2: JSON has only double quotes");
    is_refused("[01]", "line 1, column 3: invalid number");
    is_refused("[NaN]", "line 1, column 2: JSON has no NaN or Infinity");
    is_refused(r#"["\x"]"#, "line 1, column 4: invalid escape");
    is_refused("{},\n{}", "line 1, column 3: trailing characters");
    is_refused("{}\nWARN: x", "line 2, column 1: expected value");
    is_refused("{}\n// end", "line 2, column 1: JSON has no comments");
    is_refused("[1, 2]\0", "line 1, column 7: trailing characters");
    is_refused("[\"é", "line 1, column 4: EOF while parsing a string");
}

#[test]
fn json_lines_give_an_answer_each_however_they_are_saved() {
    for form in saved_forms("{\"a\": 1}\n\n{\"a\": \"é\"}\n{}\n{\"a\": [2]}\n") {
        (bash().stdin(form).run("json get /a").status(1))
            .stdout("1\né\n[2]\n")
            .stderr("bash: json: standard input: line 4: /a: no such key\n");
    }
}

#[test]
fn a_command_that_takes_one_document_names_json_lines() {
    for (command, name) in [
        ("json get -v v '' in", "get -v"),
        ("json load v in", "load"),
    ] {
        for (input, place) in [
            ("{}\n{}\n", "line 2, column 1"),
            ("[]\r\n\r\n[]\r\n[", "line 3, column 1"),
            ("[1] [2]", "line 1, column 5"),
        ] {
            let reason = format!("as in JSON Lines, but `{name}` takes only one");
            let message = format!("in: {place}: a second document starts here, {reason}");
            fails(input, &[command], &message);
        }
    }
}

#[test]
fn a_mistake_after_the_wanted_value_counts_too() {
    let commands = ["json get -v v /0 in", "json load -p /0 v in"];
    fails(
        "[[1], ?]",
        &commands,
        "in: line 1, column 7: expected value",
    );
}

#[test]
fn other_encodings_are_named() {
    let latin1 = "line 2, column 5: byte 0xE9 is not UTF-8; convert it to UTF-8";
    is_refused(b"[\n\"caf\xE9\"]", latin1);
    for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
        let message = "it looks like UTF-16, but has no byte-order mark; convert it to UTF-8";
        is_refused(utf16("[1]", bytes), message);
    }
    for bytes in [u32::to_le_bytes, u32::to_be_bytes] {
        for text in ["[1]", "\u{FEFF}[1]"] {
            is_refused(
                utf32(text, bytes),
                "UTF-32 is not supported; convert it to UTF-8",
            );
        }
    }
}

#[test]
fn broken_utf16_is_refused() {
    let start = utf16("\u{FEFF}[\"", u16::to_le_bytes);
    for (rest, reason) in [
        (&b"\x00\xD8\"\0]\0"[..], "half of a surrogate pair"),
        (b"a", "it ends within a character"),
    ] {
        let message = format!("line 1, column 3: invalid UTF-16: {reason}");
        is_refused([&start, rest].concat(), &message);
    }
}

#[test]
fn nesting_is_limited() {
    let nested = |depth: usize| format!("{}\"[[{{\"{}", "[".repeat(depth), "]".repeat(depth));
    bash()
        .stdin(nested(128))
        .run(format!("json get {}", "/0".repeat(128)))
        .stdout("[[{\n");
    for depth in [129, 200_000] {
        is_refused(
            nested(depth),
            "line 1, column 129: nested more than 128 levels deep",
        );
    }
    bash()
        .run("json --help")
        .stdout_contains("nested at most 128 deep");
}

#[test]
fn a_missing_path_is_named_up_to_where_it_fails() {
    let no_index = "no such index in an array of length 5";
    for (pointer, message) in [
        ("/server/user/name", "/server/user: no such key".into()),
        ("/", "/: no such key".into()),
        ("/name/0", "/name/0: no such key in a string".into()),
        ("/tags/2/a", "/tags/2/a: no such key in null".into()),
        ("/tags/5", format!("/tags/5: {no_index}")),
        ("/tags/01", format!("/tags/01: {no_index}")),
        ("/tags/+1", format!("/tags/+1: {no_index}")),
        ("/tags/-", format!("/tags/-: {no_index}")),
    ] {
        let get = format!("json get -v v {pointer} in");
        let load = format!("json load -p {pointer} v in");
        fails(SAMPLE, &[&get, &load], &format!("in: {message}"));
    }
}

#[test]
fn what_bash_cannot_hold_is_named() {
    for (input, message) in [
        (r#"["a", "b\u0000"]"#, "7: bash cannot hold a NUL byte"),
        (
            r#"{"a": 1, "b": "\u0000"}"#,
            "15: bash cannot hold a NUL byte",
        ),
        (
            r#"{"a": 1, "\u0000": 2}"#,
            "10: bash cannot hold a NUL byte",
        ),
        (r#"{"a": 1, "": 2}"#, "10: bash cannot hold an empty key"),
        (
            r#"["\ud800"]"#,
            "2: the string has half of a surrogate pair",
        ),
        (
            " true",
            "2: expected an object or an array, found a boolean",
        ),
    ] {
        fails(
            input,
            &["json load v in"],
            &format!("in: line 1, column {message}"),
        );
    }
    fails(
        r#""\u0000""#,
        &["json get -v v '' in"],
        "v: bash cannot hold a NUL byte",
    );
}

#[test]
fn files_and_variables_that_cannot_be_used_are_named() {
    let on = |rest: &str| {
        [
            format!("json get -v v '' {rest}"),
            format!("json load v {rest}"),
        ]
    };
    for (rest, message) in [
        ("missing", "missing: No such file or directory"),
        (".", ".: Is a directory"),
        ("<&-", "read error: 0: Bad file descriptor"),
    ] {
        let [get, load] = on(rest);
        fails("", &[&get, &load], message);
    }
    let commands = ["json get -v 'v[0]' '' in", "json load 'v[0]' in"];
    fails("[1]", &commands, "v[0]: not a valid identifier");
}

#[test]
fn a_wrong_command_line_gives_status_2() {
    for (command, message) in [
        ("json", "Usage: json <COMMAND>"),
        ("json put", "unrecognized subcommand 'put'"),
        ("json get", "<POINTER>"),
        ("json get .name", "a JSON Pointer is empty or starts with /"),
        ("json load -p /a~b v", "~ is written ~0"),
    ] {
        bash()
            .run(format!("{command}; echo $?"))
            .stderr_contains(message)
            .stdout("2\n");
    }
}

#[test]
fn large_input_arrives_whole_through_a_pipe() {
    let members: Vec<String> = (0..30_000).map(|n| format!("\"k{n}\": [ {n} ]")).collect();
    bash()
        .file("in", format!("{{{}}}", members.join(",\n")))
        .run("json load v < <(cat in); echo ${#v[@]} ${v[k0]}; json dump v | json get /k29999")
        .stdout("30000 [0]\n[29999]\n");
}

#[test]
fn tab_completes_subcommands_options_and_files() {
    bash().terminal(|term| {
        for (typed, completed) in [
            ("json l", "json load "),
            ("json du", "json dump "),
            ("json get --h", "json get --help "),
            ("json get /name sam", "json get /name sample.json "),
            (
                "json get -v x /name sam",
                "json get -v x /name sample.json ",
            ),
            (
                "json load -p /tags v sam",
                "json load -p /tags v sample.json ",
            ),
            // Neither a pointer nor a variable is a file.
            ("json get sam", "json get sam"),
            ("json load sam", "json load sam"),
        ] {
            term.send(format!("{typed}\t|"));
            term.expect_line(format!("$ {completed}|"));
            term.send("\x15");
        }
        term.send("json \t\t");
        term.expect("get   -- Print or store one value");
    });
}
