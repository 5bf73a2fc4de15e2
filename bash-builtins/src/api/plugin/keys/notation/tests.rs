//! Tests of the notations for keys, with readline as the oracle for its own.

use super::{escape, parse, unescape, unescape_text};
use crate::api::plugin::testing::{Bash, bytes_with, config, readable, string_with};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{select, subsequence};

const TOKENS: &[&str] = &[
    "\\", "\\C-", "\\M-", "\\e", "\\x", "\\1", "\\4", "7", "f", "?", "\"", "C-", "A-", "S-", "-",
    " ", "<", ">", "tab", "f1", "é",
];

const NAMES: &[&str] = &[
    "tab",
    "enter",
    "return",
    "ret",
    "newline",
    "lfd",
    "space",
    "spc",
    "esc",
    "escape",
    "backspace",
    "rubout",
    "insert",
    "delete",
    "home",
    "end",
    "pageup",
    "pagedown",
    "up",
    "down",
    "left",
    "right",
    "f1",
    "f2",
    "f3",
    "f4",
    "f5",
    "f6",
    "f7",
    "f8",
    "f9",
    "f10",
    "f11",
    "f12",
];

/// Two spellings of each modifier.
const MODIFIERS: &[(&str, &str)] = &[("C-", "control-"), ("A-", "Meta-"), ("S-", "SHIFT-")];

/// A valid key sequence in readline's notation, without NUL.
fn readline_sequence() -> impl Strategy<Value = String> {
    let key = prop_oneof![
        "[ !#-\\[\\]-~]",
        r#"\\[abdefnrtv\\"']"#,
        r"\\(M-\\)?C-[a-zA-Z?\[\]^_]",
        r"\\M-[a-z0-9]",
        r"\\C-\\M-[a-z]",
        r"\\[CM]-\\\\",
        r"\\(1[0-7]{2}|0[1-7][0-7])",
        r"\\x[1-7][0-9a-fA-F]",
    ];
    vec(key, 1..4).prop_map(|keys| keys.concat())
}

/// What `bind` prints with `listing` after it has bound `key` to `binding`.
fn listed(bash: &Bash, convert_meta: &str, key: &str, binding: &str, listing: &str) -> Vec<u8> {
    let line = format!("\"{key}\": {binding}").replace('\'', r"'\''");
    let code = format!("bind 'set convert-meta {convert_meta}'; bind '{line}'; bind {listing}");
    bash.output(code.as_bytes())
}

/// The text between `before` and `after` in a line of a listing.
fn between<'a>(listing: &'a [u8], before: &str, after: &str) -> &'a [u8] {
    let mut lines = listing.split(|&byte| byte == b'\n');
    lines
        .find_map(|line| {
            line.strip_prefix(before.as_bytes())?
                .strip_suffix(after.as_bytes())
        })
        .unwrap_or_else(|| panic!("not listed in {}", readable(listing)))
}

#[test]
fn keys_give_the_bytes_that_xterm_sends() {
    for (key, bytes) in [
        ("C-l", "\x0c"),
        ("C-x C-r", "\x18\x12"),
        ("C-?", "\x7f"),
        ("C-<space>", "\0"),
        ("A-<tab>", "\x1b\t"),
        ("A--", "\x1b-"),
        ("A-é", "\x1bé"),
        ("S-a", "A"),
        ("S-<tab>", "\x1b[Z"),
        ("Meta-Rubout", "\x1b\x7f"),
        ("<up>", "\x1b[A"),
        ("C-<left>", "\x1b[1;5D"),
        ("<f1>", "\x1bOP"),
        ("<f12>", "\x1b[24~"),
        ("S-<f5>", "\x1b[15;2~"),
        ("\"jk\"", "jk"),
        ("\"", "\""),
        ("\\", "\\"),
        (r"\C-x\e[A", "\x18\x1b[A"),
    ] {
        assert_eq!(parse(key), Some(bytes.into()), "{key}");
    }
}

#[test]
fn malformed_keys_are_refused() {
    for key in [
        "", "\"\"", "C-", "C-C-a", "X-a", "C-1", "C-é", "ab", "a  b", "<f0>", "<f13>", "<f01>",
        "<f+1>", "S-<a>", r"\C-", r"\q", r"\400", r"\xg", r"\e\",
    ] {
        assert_eq!(parse(key), None, "{key}");
    }
}

proptest! {
    #![proptest_config(config(2000))]

    #[test]
    fn escaped_bytes_are_read_back(bytes in bytes_with(TOKENS)) {
        let escaped = escape(&bytes);
        prop_assert_eq!(unescape_text(escaped.as_bytes()), Some(bytes.clone()));
        let key = Some(bytes).filter(|bytes| !bytes.is_empty());
        prop_assert_eq!(&parse(&escaped), &key);
        prop_assert_eq!(&parse(&format!("\"{escaped}\"")), &key);
    }

    #[test]
    fn any_text_is_refused_or_decoded_to_no_more_bytes(text in bytes_with(TOKENS)) {
        for bytes in [unescape(&text), unescape_text(&text)].into_iter().flatten() {
            prop_assert!(bytes.len() <= text.len());
            prop_assert_eq!(bytes.is_empty(), text.is_empty());
        }
        prop_assert_ne!(parse(&String::from_utf8_lossy(&text)), Some(Vec::new()));
    }

    #[test]
    fn only_the_known_names_are_keys(
        modifier in select(&["", "S-", "A-", "C-"][..]),
        name in prop_oneof!["[fF][-+0-9]{0,3}", "[a-z]{1,3}", select(NAMES).prop_map(String::from)],
    ) {
        let is_known = NAMES.contains(&&*name.to_lowercase());
        let is_key = parse(&format!("{modifier}<{name}>")).is_some();
        prop_assert!(is_key == is_known || (is_known && !modifier.is_empty()));
    }

    #[test]
    fn the_order_and_spelling_of_modifiers_do_not_matter(
        modifiers in subsequence(MODIFIERS, 0..=3),
        key in prop_oneof!["[a-z0-9?-]", select(NAMES).prop_map(|name| format!("<{name}>"))],
    ) {
        let short: String = modifiers.iter().map(|names| names.0).collect();
        let long: String = modifiers.iter().rev().map(|names| names.1).collect();
        prop_assert_eq!(parse(&(short + &key)), parse(&(long + &key)));
    }

    #[test]
    fn both_notations_agree(keys in vec((any::<bool>(), any::<bool>(), "[a-zA-Z0-9?@_-]"), 1..4)) {
        let write = |alt: &str, control: &str| -> Vec<String> {
            let key = |(has_alt, has_control, key): &(bool, bool, String)| {
                alt.repeat(usize::from(*has_alt)) + &control.repeat(usize::from(*has_control)) + key
            };
            keys.iter().map(key).collect()
        };
        let readlines = format!("\"{}\"", write(r"\M-", r"\C-").concat());
        prop_assert_eq!(parse(&write("A-", "C-").join(" ")), parse(&readlines));
    }
}

#[test]
fn readline_binds_the_same_key_for_its_notation() {
    let bashes = Bash::all();
    proptest!(config(100), |(sequence in readline_sequence())| {
        let bytes = parse(&format!("\"{sequence}\"")).unwrap();
        for bash in &bashes {
            let bound = |key: &str| readable(&listed(bash, "on", key, "\"macro\"", "-s"));
            let expected = bound(&sequence);
            prop_assert!(expected.contains("macro"), "{}", bash.path);
            prop_assert_eq!(bound(&escape(&bytes)), expected, "{}", bash.path);
        }
    });
}

#[test]
fn a_key_that_readline_lists_is_read_back() {
    let bashes = Bash::all();
    proptest!(config(150), |(start in string_with(TOKENS), last in 1..=255u8)| {
        // Nothing is bound after `C-x z`, so the key is not the start of another.
        let key = [b"\x18z", &start[..], &[last]].concat();
        for bash in &bashes {
            let listing = listed(bash, "off", &escape(&key), "\"macro\"", "-s");
            let text = between(&listing, "\"", "\": \"macro\"");
            let read = unescape(text).map(|read| readable(&read));
            prop_assert_eq!(read, Some(readable(&key)), "{}: {}", bash.path, readable(text));
        }
    });
}

#[test]
fn a_macro_that_readline_lists_is_read_back() {
    let bashes = Bash::all();
    proptest!(config(150), |(bytes in string_with(TOKENS))| {
        for bash in &bashes {
            let listing = listed(bash, "off", "z", &format!("\"{}\"", escape(&bytes)), "-s");
            let text = between(&listing, "\"z\": \"", "\"");
            let read = unescape_text(text).map(|read| readable(&read));
            prop_assert_eq!(read, Some(readable(&bytes)), "{}: {}", bash.path, readable(text));
        }
    });
}
