//! The example `checksum`, with `sha256sum` as the oracle.

use bash_builtins_test::{Bash, Library};

fn bash() -> Bash {
    Bash::bare().load(&Library::own())
}

/// The example of FIPS 180.
const SUM_OF_ABC: &str = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";

/// Hashes every file, and prints those on which the two differ, and then the count.
const COMPARE: &str = r#"
    checksum -- sums * || echo failed
    for file in *; do
        [[ "${sums[$file]}  -" == "$(sha256sum <"./$file")" ]] || echo "$file differs"
    done
    echo ${#sums[@]}
"#;

#[test]
fn it_agrees_with_sha256sum_around_the_sizes_of_blocks() {
    let sizes = [0, 1, 55, 56, 63, 64, 65, 65_535, 65_536, 65_537, 1_000_003];
    let contents = |size: usize| -> Vec<u8> { (0..size).map(|at| (at % 251) as u8).collect() };
    sizes
        .iter()
        .fold(bash(), |bash, &size| {
            bash.file(size.to_string(), contents(size))
        })
        .run(COMPARE)
        .stdout(format!("{}\n", sizes.len()))
        .stderr("");
}

#[test]
fn each_of_many_files_gets_its_own_sum() {
    // With so few descriptors, one that leaks would show.
    let script = r#"
        for number in {1..300}; do echo $number >$number; done
        ulimit -n $(($(nproc) + 30))
        checksum sums * || echo failed
        for file in "${!sums[@]}"; do echo "${sums[$file]}  $file"; done | sha256sum -c | grep -c OK
    "#;
    bash().run(script).stdout("300\n").stderr("");
}

#[test]
fn names_are_keys_as_they_are() {
    let names = r#"'a b' $'new\nline' $'\xff' '$(echo ran >&2)' 'x]' '@' -n é"#;
    bash()
        .setup(format!(
            r#"for name in {names}; do echo "$name" >"./$name"; done"#
        ))
        .run(COMPARE)
        .stdout("8\n")
        .stderr("");
}

#[test]
fn unreadable_files_are_reported_in_order_and_the_rest_is_hashed() {
    bash()
        .file("abc", "abc")
        .setup("mkdir folder; ln -s loop loop")
        .run("checksum sums missing folder abc loop ''; echo $? ${!sums[@]} ${sums[abc]}")
        .stdout(format!("1 abc {SUM_OF_ABC}\n"))
        .stderr(
            "bash: checksum: missing: No such file or directory\n\
            bash: checksum: folder: Is a directory\n\
            bash: checksum: loop: Too many levels of symbolic links\n\
            bash: checksum: : No such file or directory\n",
        );
}

#[test]
fn the_array_is_replaced() {
    let script = "declare -A sums=([old]=1)
        checksum sums abc abc; echo $? ${!sums[@]}
        checksum sums; echo $? ${#sums[@]}";
    bash().file("abc", "abc").run(script).stdout("0 abc\n0 0\n");
}

#[test]
fn pipes_are_read_to_their_end() {
    // The rest is written only once the first byte has been taken.
    let script = "mkfifo fifo
        { printf a; while read -t 0 <fifo; do sleep 0.01; done; printf bc; } >fifo &
        checksum sums fifo <(printf abc); printf '%s\n' ${sums[@]}";
    bash()
        .run(script)
        .stdout(format!("{SUM_OF_ABC}\n{SUM_OF_ABC}\n"));
}

#[test]
fn a_variable_that_cannot_take_the_sums_is_left() {
    for (command, message) in [
        ("readonly v; checksum v abc", "v: readonly variable"),
        ("v=(old); checksum v abc", "v: not an associative array"),
        ("checksum v-1 /dev/zero", "v-1: not a valid identifier"),
    ] {
        bash()
            .file("abc", "abc")
            .run(format!("v=old; {command}; echo $? $v"))
            .stderr(format!("bash: checksum: {message}\n"))
            .stdout("1 old\n");
    }
}

/// Opening `first` for writing returns once `checksum` has opened it.
const ENDLESS: &str = "mkfifo first silent; declare -A sums=([old]=1)";

/// One keeps the workers busy, and the other keeps them waiting.
const NEVER_ENDING: [&str; 2] = ["/dev/zero", "silent"];

#[test]
fn ctrl_c_stops_it_at_the_prompt() {
    bash().setup(ENDLESS).terminal(|term| {
        for file in NEVER_ENDING {
            term.run("( { : >first; echo hash''ing; } & )");
            term.send(format!(
                "checksum sums first {file} {file} {file}; echo went' 'on\r"
            ));
            term.expect("hashing");
            term.send("\x03");
            term.wait_for_prompt();
            assert_eq!(term.run("echo $? ${!sums[@]}"), "130 old\n", "{file}");
            let screen = term.screen();
            assert!(
                !screen.contains("went on") && !screen.contains("checksum:"),
                "{screen}"
            );
        }
        assert_eq!(
            term.run("checksum sums /dev/null; echo $? ${!sums[@]}"),
            "0 /dev/null\n"
        );
    });
}

#[test]
fn sigint_ends_a_script_or_runs_its_trap() {
    for file in NEVER_ENDING {
        let script = format!(
            "{{ : >first; kill -INT $$; }} &
            checksum sums first {file} {file}; echo $? ${{!sums[@]}}"
        );
        let bash = bash().setup(ENDLESS);
        bash.run(&script).stdout("").stderr("").status(130);
        bash.run(format!("trap 'echo trap' INT; {script}"))
            .stdout("trap\n130 old\n")
            .stderr("");
    }
}

#[test]
fn standard_input_is_read_once_under_either_name() {
    let script = r#"
        input() { head -c 3000000 /dev/zero; }
        for name in - /dev/stdin; do
            checksum sums $name $name < <(input)
            [[ "${sums[$name]}  -" == "$(input | sha256sum)" ]] && echo same
        done
    "#;
    bash().run(script).stdout("same\nsame\n").stderr("");
}
