//! Tests of splitting and quoting, with bash's parser as the oracle.

use super::{escape, split};
use crate::api::plugin::testing::{Bash, bytes_with, config, readable, string_with};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

const TOKENS: &[&str] = &[
    " ", "\t", "\n", "'", "\"", "\\", "$", "$'", "`", "~", "/", "<", ">", "2", "a", "x", "!", "*",
    "{a,b}", "{", "}", ",", "..", ")", "#", ";", "&", "(", "=", "\x01", "\x7f", "é",
];

fn quote() -> impl Strategy<Value = Option<u8>> {
    select(&[None, Some(b'\''), Some(b'"')][..])
}

/// Arguments and redirections in which bash has nothing to expand.
fn arguments() -> impl Strategy<Value = String> {
    let part = prop_oneof![
        "[a-c0-2=:/é]{1,2}",
        r"\{(a|'b,'|\\\}|)(,(a|\{b,2\}|)){0,2}\}",
        r"\{(-?0?[0-4]\.\.-?[0-4]|[a-d]\.\.[a-d])(\.\.-?[0-2])?\}",
        r#"\$"[a ]{0,2}""#,
        r"\\[ -~\n]",
        r"'[ -&(-~\n]{0,3}'",
        r#""([a2 '<>~\n]|\\[a$`"\\\n]){0,3}""#,
        r#"\$'([a2 "$]|\\[abeEfnrtvq?"'\\]|\\[1-3][0-7]{0,2}|\\x[1-9a-f]{0,2}){0,3}'"#,
    ];
    let word = vec(part, 1..3).prop_map(|parts| parts.concat());
    let gap = select(
        &[
            " ",
            "\t ",
            " \\\n ",
            " 2>&1 ",
            " 2>& 1 ",
            " {fd}</dev/null ",
            " 0< /dev/null ",
            " <<< 'a b' ",
            "\\c</dev/null ",
            "''</dev/null ",
            " \\2</dev/null ",
        ][..],
    );
    vec((word, gap), 0..5).prop_map(|all| all.into_iter().map(|(word, gap)| word + gap).collect())
}

/// The words that bash makes of `arguments`.
fn words_of(bash: &Bash, arguments: &[u8]) -> Vec<String> {
    let print = br#"f() { for word; do printf '%s %s' "${#word}" "$word"; done; }; f "#;
    let output = bash.output(&[print, arguments].concat());
    let (mut rest, mut words) = (&output[..], Vec::new());
    while let Some(space) = rest.iter().position(|&byte| byte == b' ') {
        let length = readable(&rest[..space]).parse().unwrap();
        let (word, after) = rest[space + 1..].split_at(length);
        words.push(readable(word));
        rest = after;
    }
    words
}

fn words(line: impl AsRef<[u8]>) -> Vec<String> {
    let words = split(line.as_ref()).words;
    words.iter().map(|word| readable(word)).collect()
}

#[test]
fn the_last_word_is_the_one_being_typed() {
    assert_eq!(words(""), [""]);
    assert_eq!(words("git add "), ["git", "add", ""]);
    assert_eq!(words("cat 'my no"), ["cat", "my no"]);
    assert_eq!(split(b"cat 'my no").quote, Some(b'\''));
    assert_eq!(split(b"cat \"it's\"").quote, None);
}

#[test]
fn redirections_are_left_out_unless_one_is_being_typed() {
    assert_eq!(words("cat 2>log <in a"), ["cat", "a"]);
    assert!(!split(b"cat 2>log a").is_redirection);
    assert_eq!(words("cat >> lo"), ["cat", "lo"]);
    assert!(split(b"cat >> lo").is_redirection);
}

#[test]
fn an_expansion_in_the_last_word_is_noticed() {
    for line in ["a $HO", "a \"$HO", "a `b", "a ~ro"] {
        assert!(split(line.as_bytes()).expands, "{line}");
    }
    for line in ["a $HOME b", "a '$HO", r"a \$HO", "a ~/b", "a b~"] {
        assert!(!split(line.as_bytes()).expands, "{line}");
    }
}

#[test]
fn quoted_digits_do_not_name_a_descriptor() {
    assert_eq!(words(r#"a '2'>b ""<c \1>d e"#), ["a", "2", "", "1", "e"]);
}

#[test]
fn every_operator_of_a_redirection_takes_one_word() {
    for operator in [
        "<", ">", ">>", ">|", "<>", "<<", "<<-", "<<<", "&>", "&>>", ">&", "<&",
    ] {
        assert_eq!(
            words(format!("a {operator} b c{operator}d e")),
            ["a", "c", "e"]
        );
    }
    assert_eq!(words("a 2&>b {1}>c d"), ["a", "2", "{1}", "d"]);
}

#[test]
fn a_substitution_is_one_word() {
    for word in [
        "$(a b)",
        "x$(a $(b; c) ')' \\) >d (e f))y",
        "$((1 > (2 + 3)))",
        "$[a[1] + 2]",
        "${a:-b c}",
        "${a/,/${b} '}'}",
        "`a 'b`",
        "<(a b)",
        ">(a b)",
        "@(a b|c)",
        r"$'\u00e9 \' a'",
    ] {
        let expected = ["a".into(), readable(word.as_bytes()), "b".into()];
        assert_eq!(words(format!("a {word} b")), expected);
        assert!(split(format!("a {word}").as_bytes()).expands, "{word}");
    }
    assert_eq!(
        words(r#"a "b $(c "d e") f" g"#)[1..],
        [r#"b $(c \"d e\") f"#, "g"]
    );
    assert_eq!(words("a '$(' b $(c d"), ["a", "$(", "b", "$(c d"]);
}

#[test]
fn braces_are_expanded_before_the_last_word_and_only_so_far() {
    assert_eq!(words("a b{,.c} {d,e}"), ["a", "b", "b.c", "{d,e}"]);
    assert_eq!(words("{1..1000000000}{a..z}{a..z} b").len(), 1001);
}

#[test]
fn a_backslash_and_a_newline_vanish() {
    assert_eq!(words("a \\\n b\\\nc \"d\\\ne\""), ["a", "bc", "de"]);
}

#[test]
fn ansi_c_quotes_are_removed() {
    assert_eq!(
        words(r"a$'\012'b $'' $'\'\x41\q'"),
        [r"a\nb", "", r"\'A\\q"]
    );
    assert!(!split(br"a$'\012'").expands);
    // These are left to bash.
    for line in [r"$'a", r"$'\u00e9'", r"$'\ca'", r"$'\0'"] {
        assert!(split(line.as_bytes()).expands, "{line}");
    }
}

proptest! {
    #![proptest_config(config(2000))]

    #[test]
    fn any_line_has_a_last_word_of_no_more_bytes_than_were_typed(line in bytes_with(TOKENS)) {
        let words = split(&line).words;
        prop_assert!(words.last().is_some_and(|last| last.len() <= line.len()));
    }

    #[test]
    fn quoted_text_is_read_back(text in string_with(TOKENS), quote in quote()) {
        let line = [b"command x", quote.as_slice(), &escape(&text, quote)].concat();
        prop_assert_eq!(words(&line), ["command".into(), format!("x{}", readable(&text))]);
        let split = split(&line);
        prop_assert_eq!((split.quote, split.expands, split.is_redirection), (quote, false, false));
    }
}

#[test]
fn bash_reads_quoted_text_back() {
    let bashes = Bash::all();
    proptest!(config(300), |(text in string_with(TOKENS), quote in quote())| {
        // The empty quotes at the end make a word of an empty text.
        let word = [quote.as_slice(), &escape(&text, quote), quote.as_slice(), b"''"].concat();
        for bash in &bashes {
            prop_assert_eq!(words_of(bash, &word), [readable(&text)], "{}", bash.path);
        }
    });
}

#[test]
fn bash_splits_a_line_into_the_same_words() {
    let bashes = Bash::all();
    proptest!(config(300), |(arguments in arguments())| {
        let line = arguments + "last";
        for bash in &bashes {
            prop_assert_eq!(words(&line), words_of(bash, line.as_bytes()), "{}", bash.path);
        }
    });
}
