//! Random operations against the shell's own spelling, and random bytes.

use crate::support::loading;
use bash_builtins_test::Run;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

/// `proptest!` lets `PROPTEST_CASES` and `PROPTEST_RNG_SEED` override these fields, which
/// a `TestRunner` that is made by hand does not.
pub fn config(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        max_shrink_iters: 20,
        ..Config::default()
    }
}

/// A line for the SDK, and the same in plain shell code.
type Step = (String, String);

fn name() -> impl Strategy<Value = &'static str> {
    select(&["a", "b", "c"][..])
}

fn preparation() -> impl Strategy<Value = Step> {
    let forms = select(
        &[
            "declare @",
            "declare -g @=7",
            "declare -i @",
            "declare -a @",
            "declare -A @",
            "declare -x @",
            "declare -u @",
            "declare -r @",
            "declare @=3",
            "declare -a @=(1 2)",
            "declare -A @=([k]=1)",
            "unset -v @",
        ][..],
    );
    prop_oneof![
        6 => (forms, name()).prop_map(|(form, name)| form.replace('@', name)),
        1 => pair().prop_map(|(from, to)| format!("unset -n {from} && unset -v {from} && declare -n {from}={to}")),
    ]
    .prop_map(|line| (line.clone(), line))
}

/// In this order, so that references form no circle.
fn pair() -> impl Strategy<Value = (&'static str, &'static str)> {
    (name(), select(&["b", "c", "d"][..])).prop_filter("not to itself", |(from, to)| from < to)
}

/// In a function it is a local one, and hides what the name meant before.
fn reference() -> impl Strategy<Value = Step> {
    pair()
        .prop_map(|(from, to)| format!("! kind? '[aAir]' {from} && declare -n {from}={to}"))
        .prop_map(|line| (line.clone(), line))
}

fn operation() -> impl Strategy<Value = Step> {
    // The guards are where the SDK refuses what the shell would do otherwise.
    let forms = select(
        &[
            ("probe set @ %", "! readonly? @ && printf -v @ %s %"),
            ("var @ set %", "! readonly? @ && printf -v @ %s %"),
            ("var @ append %", "! readonly? @ && @+=%"),
            ("probe aset @ 2 %", "! kind? A @ && ! readonly? @ && @[2]=%"),
            ("var @ index 0 %", "! kind? A @ && ! readonly? @ && @[0]=%"),
            ("probe hset @ k %", "kind? A @ && ! readonly? @ && @[k]=%"),
            (
                "var @ set-list % 4",
                "! kind? A @ && ! readonly? @ && @=(% 4)",
            ),
            (
                "var @ append-list %",
                "! kind? A @ && ! readonly? @ && @+=(%)",
            ),
            (
                "var @ set-map k %",
                "kind? A @ && ! readonly? @ && @=([k]=%)",
            ),
            ("var @ unset", "unset -v @"),
            ("probe unset @ >/dev/null; ! readonly? @", "unset -v @"),
            ("var @ add x", "export @"),
        ][..],
    );
    filled(forms, "")
}

fn local_operation() -> impl Strategy<Value = Step> {
    let forms = select(
        &[
            ("var -l @ set %", "local @=%"),
            ("var -l @ append %", "local @+=%"),
            ("var -l @ add x", "local -x @"),
            ("var -l @ set-list % 4", "local -a @='(% 4)'"),
        ][..],
    );
    filled(forms, r#"local? @ "$(local -p)" && "#)
}

fn filled(
    forms: impl Strategy<Value = (&'static str, &'static str)>,
    condition: &'static str,
) -> impl Strategy<Value = Step> {
    (forms, name(), select(&["1", "25", "-3"][..])).prop_map(
        move |((ours, theirs), name, value)| {
            let fill = |form: &str| {
                form.replace('@', name)
                    .replace("%s", "\0")
                    .replace('%', value)
                    .replace('\0', "%s")
            };
            // The shell has no spelling that makes an associative array in any scope.
            let guard = if theirs.starts_with("kind? A") {
                fill("kind? A @ && ")
            } else {
                String::new()
            };
            (
                fill(condition) + &guard + &fill(ours),
                fill(condition) + &fill(theirs),
            )
        },
    )
}

const ORACLE: &str = r#"
exec 2>/dev/null
kind?() { local name=$2; while [[ $(declare -p "$name") =~ ^declare\ -[a-z]*n[a-z]*\ .=\"(.)\" ]]; do name=${BASH_REMATCH[1]}; done
    [[ $(declare -p "$name") =~ ^declare\ -[a-zA-Z]*$1 ]]; }
readonly?() { kind? r "$1"; }
# Bash 4.4 does not follow a reference in `local`. If the last of a chain is an outer
# one, later ones change the first reference itself, which the SDK refuses.
local?() { local name=$1 last=$1
    while [[ $(declare -p "$name") =~ ^declare\ -[a-z]*n[a-z]*\ .=\"(.)\" ]]; do last=$name name=${BASH_REMATCH[1]}; done
    ((BASH_VERSINFO >= 5)) && ! kind? '[rA]' "$1" && [[ $2 != *" $1="* || $2 == *" $last="* ]]; }
"#;

/// The steps at the top level, in a function, and in one that it calls.
fn script(steps: &[Step], side: fn(&Step) -> &String) -> String {
    let mut parts = steps.chunks(steps.len().div_ceil(3)).map(|part| {
        let line = |step| {
            format!(
                "if {}; then echo done; else echo failed; fi; declare -p a b c d\n",
                side(step)
            )
        };
        part.iter().map(line).collect::<String>()
    });
    let [top, outer, inner] = [(); 3].map(|()| parts.next().unwrap_or_default());
    format!(
        "inner() {{ {inner}:; }}\nouter() {{ {outer}inner; declare -p a b c d; }}\n{top}outer\ndeclare -p a b c d; echo end"
    )
}

fn compare(steps: &[Step]) -> Result<(), TestCaseError> {
    let bash = loading(&["probe", "shell"]).setup(ORACLE);
    let (ours, theirs) = (script(steps, |step| &step.0), script(steps, |step| &step.1));
    for (actual, expected) in bash.run(&ours).iter().zip(bash.run(&theirs).iter()) {
        prop_assert!(expected.stdout().contains("done"));
        prop_assert_eq!(
            actual.stdout(),
            expected.stdout(),
            "on {:?}:\n{}",
            actual.version(),
            ours
        );
    }
    Ok(())
}

fn literal(bytes: &[u8]) -> String {
    format!(
        "'{}'",
        bytes
            .iter()
            .map(|byte| format!("\\{byte:03o}"))
            .collect::<String>()
    )
}

fn any_text() -> impl Strategy<Value = Vec<u8>> {
    let pieces: &[&[u8]] = &[
        b"$(touch ran)",
        b"`touch ran`",
        b"a[$(touch ran)]",
        b"'",
        b"\"",
        b"\\",
        b"\n",
        b"\x01",
        b"\x7f",
        b"]",
        b"@",
        b"*",
        b"!",
        b"~",
        b"\xc3\xa9",
    ];
    let piece = prop_oneof![
        select(pieces).prop_map(Vec::from),
        (1..=255_u8).prop_map(|byte| vec![byte])
    ];
    vec(piece, 1..8).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(config(40))]

    #[test]
    fn operations_do_what_the_shell_does(steps in vec(prop_oneof![2 => preparation(), 3 => operation()], 9..19)) {
        compare(&steps)?;
    }

    #[test]
    fn operations_through_references_do_so_in_each_scope(
        steps in vec(prop_oneof![1 => preparation(), 3 => reference(), 2 => operation(), 4 => local_operation()], 9..19)
    ) {
        compare(&steps)?;
    }
}

proptest! {
    #![proptest_config(config(4))]

    #[test]
    fn any_bytes_survive_and_never_run(texts in vec(any_text(), 30)) {
        let check = r#"
            var s set "$t"; var s copy s2; var a set-list "$t"; var a copy-list a2
            var h set-map "$t" "$t"; var h copy-map h2; unset h3; var h3 key "$t" "$t"; sh requote q "$t"
            printf '%s\0' "$s2" "${a2[@]}" "${!h2[@]}" "${h2[@]}" "${!h3[@]}" "${h3[@]}" "$q""#;
        let script: String = texts.iter().map(|text| format!("printf -v t {}{check}\n", literal(text))).collect();
        let expected: Vec<u8> = texts.iter().flat_map(|text| [&text[..], b"\0"].concat().repeat(7)).collect();
        let same = |run: &Run| run.stdout_bytes() == expected && run.stderr().is_empty() && run.status() == 0;
        for locale in ["C", "C.UTF-8"] {
            for run in loading(&["shell"]).env("LC_ALL", locale).run(format!("{script}[[ ! -e ran ]]")).iter() {
                prop_assert!(same(run), "on {:?} in {}: {:?} {}", run.version(), locale, run.stdout(), run.stderr());
            }
        }
    }
}
