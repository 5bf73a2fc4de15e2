//! What holds for any input, with serde_json as the oracle.

use crate::document::{Input, Node, Shape};
use crate::encoding::decode;
use crate::mistake::explain;
use crate::pointer::Pointer;
use crate::position::Position;
use crate::scan::compact;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};
use serde::de::IgnoredAny;
use serde_json::Value;

/// One value in two spellings.
#[derive(Clone, Debug)]
struct Json {
    loose: String,
    compact: String,
}

fn character() -> impl Strategy<Value = char> {
    let special = "\"\\/~01a[]{},: \n\0é😀";
    prop_oneof![4 => select(Vec::from_iter(special.chars())), 1 => any::<char>()]
}

fn string() -> impl Strategy<Value = Json> {
    vec((character(), prop::bool::weighted(0.2)), 0..4).prop_map(|characters| {
        let mut loose = String::new();
        for &(character, is_escaped) in &characters {
            if is_escaped {
                let units = character.encode_utf16(&mut [0; 2]).to_vec();
                loose.extend(units.iter().map(|unit| format!("\\u{unit:04X}")));
            } else {
                let quoted = Value::from(character.to_string()).to_string();
                loose += &quoted[1..quoted.len() - 1];
            }
        }
        let text: String = characters.iter().map(|(character, _)| character).collect();
        Json {
            loose: format!("\"{loose}\""),
            compact: Value::from(text).to_string(),
        }
    })
}

fn spaced(json: impl Strategy<Value = Json>) -> impl Strategy<Value = Json> {
    let space = || select(&["", "", " ", "\t", "\r\n "][..]);
    (space(), json, space()).prop_map(|(before, json, after)| Json {
        loose: format!("{before}{}{after}", json.loose),
        ..json
    })
}

fn joined(open: &str, parts: &[Json], separator: &str, close: &str) -> Json {
    let join = |spelling: fn(&Json) -> &str| {
        let parts: Vec<_> = parts.iter().map(spelling).collect();
        format!("{open}{}{close}", parts.join(separator))
    };
    Json {
        loose: join(|json| &json.loose),
        compact: join(|json| &json.compact),
    }
}

fn container(value: BoxedStrategy<Json>) -> impl Strategy<Value = Json> {
    let member = (spaced(string()), spaced(value.clone()))
        .prop_map(|(key, value)| joined("", &[key, value], ":", ""));
    prop_oneof![
        vec(spaced(value), 0..4).prop_map(|elements| joined("[", &elements, ",", "]")),
        vec(member, 0..4).prop_map(|members| joined("{", &members, ",", "}")),
    ]
}

fn value() -> BoxedStrategy<Json> {
    let words = "null true false 0 -0 1.50 1E+2 123456789012345678901234567890 [\n] {\t}";
    let word = select(Vec::from_iter(words.split(' '))).prop_map(|word| Json {
        loose: word.into(),
        compact: word.replace(['\n', '\t'], ""),
    });
    let scalar = prop_oneof![word, string()];
    scalar.prop_recursive(4, 24, 3, container).boxed()
}

/// JSON with a few bytes put in or taken out, or any bytes.
fn damaged() -> impl Strategy<Value = Vec<u8>> {
    let pieces = "\" \\ \\u \\uD800 [ ] { } , : - . e 0 1e999 \n \x0c é 😀";
    let piece = prop_oneof![
        4 => select(Vec::from_iter(pieces.split(' '))).prop_map(Vec::from),
        1 => vec(any::<u8>(), 0..3),
    ];
    let changes = vec((any::<Index>(), 0..2_usize, piece), 1..3);
    let changed = (value(), changes).prop_map(|(json, changes)| {
        let mut bytes = json.loose.into_bytes();
        for (place, length, piece) in changes {
            let start = place.index(bytes.len() + 1);
            bytes.splice(start..bytes.len().min(start + length), piece);
        }
        bytes
    });
    prop_oneof![9 => changed, 1 => vec(any::<u8>(), 0..12)]
}

fn input(text: &str) -> Input<'_> {
    Input { name: "in", text }
}

/// The tree, as the scanner divides it.
fn tree(node: Node<'_>) -> Option<Value> {
    Some(match node.shape() {
        Shape::Array => Value::Array(node.children().map(tree).collect::<Option<_>>()?),
        Shape::Object => {
            let member = |(key, value): (Node, _)| Some((key.text().ok()?.into(), tree(value)?));
            Value::Object(node.members().map(member).collect::<Option<_>>()?)
        }
        Shape::Scalar("a string") => node.text().ok()?.into(),
        Shape::Scalar(_) => serde_json::from_str(&node.text().ok()?).ok()?,
    })
}

/// The pointer to each value.
fn pointers(value: &Value) -> Vec<String> {
    let escape = |key: &str| key.replace('~', "~0").replace('/', "~1");
    let children: Vec<(String, &Value)> = match value {
        Value::Array(all) => (0..).map(|index| format!("{index}")).zip(all).collect(),
        Value::Object(all) => all
            .keys()
            .map(|key| escape(key))
            .zip(all.values())
            .collect(),
        _ => Vec::new(),
    };
    let mut found = vec![String::new()];
    for (token, child) in children {
        found.extend(pointers(child).iter().map(|rest| format!("/{token}{rest}")));
    }
    found
}

/// Whether some ending makes it JSON.
fn can_go_on(start: &str) -> bool {
    // Each completes a number, an escape or a word, which serde_json may judge only then.
    let mut endings = " 0 0000 n rue ue e alse lse se ull ll l".split(' ');
    endings.any(|ending| {
        let error = serde_json::from_str::<IgnoredAny>(&format!("{start}{ending}    ")).err();
        error.is_none_or(|error| error.is_eof())
    })
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// UTF-8, and then the three with a byte-order mark.
fn encodings(text: &str) -> [Vec<u8>; 4] {
    let marked = format!("\u{FEFF}{text}");
    [
        text.into(),
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
    ]
}

proptest! {
    #![proptest_config(Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn compacting_drops_only_spaces_and_needless_escapes(json in container(value())) {
        prop_assert_eq!(compact(&json.loose), json.compact);
    }

    #[test]
    fn pointers_lead_where_those_of_serde_json_do(
        json in spaced(value()),
        ending in select(&["/", "/0", "/00", "/+1", "/-", "/3", "/a", "/~01", "0", "~1"][..]),
    ) {
        let expected: Value = serde_json::from_str(&json.loose)?;
        let input = input(&json.loose);
        let root = input.only_document("this").unwrap();
        for good in pointers(&expected) {
            for text in [format!("{good}{ending}"), good] {
                let found = text.parse::<Pointer>().ok().and_then(|to| to.follow(root).ok());
                prop_assert_eq!(found.and_then(tree), expected.pointer(&text).cloned(), "{}", text);
            }
        }
    }

    #[test]
    fn any_text_gives_the_tree_of_serde_json_or_none(bytes in damaged()) {
        let text = String::from_utf8_lossy(&bytes);
        let input = input(&text);
        let (root, expected) = (input.only_document("this").ok(), serde_json::from_str::<Value>(&text).ok());
        prop_assert_eq!(&root.and_then(tree), &expected);
        if let Some(root) = root.filter(|root| !matches!(root.shape(), Shape::Scalar(_))) {
            prop_assert_eq!(serde_json::from_str::<Value>(&root.text().unwrap()).ok(), expected);
        }
    }

    #[test]
    fn documents_in_a_row_are_those_of_serde_json(parts in vec(damaged(), 1..4)) {
        let text = String::from_utf8_lossy(&parts.join(&b'\n')).into_owned();
        let input = input(&text);
        let found = input.documents().ok().and_then(|all| all.into_iter().map(tree).collect());
        let stream = serde_json::Deserializer::from_str(&text).into_iter();
        let expected: Option<Vec<Value>> = stream.collect::<Result<_, _>>().ok();
        prop_assert_eq!(found, expected.filter(|all| !all.is_empty()));
    }

    #[test]
    fn a_mistake_is_at_the_first_character_that_cannot_be_json(bytes in damaged()) {
        let text = String::from_utf8_lossy(&bytes);
        if let Err(error) = serde_json::from_str::<IgnoredAny>(&text) {
            let (offset, reason) = explain(&text, 0, &error);
            prop_assert!(text.is_char_boundary(offset), "{} in {:?}: {}", offset, text, reason);
            let (before, rest) = text.split_at(offset);
            prop_assert!(can_go_on(before), "{:?} {:?}: {}", before, rest, reason);
            // A number that is cut off by the end is blamed at its last character.
            let is_cut_off = reason == "invalid number" && rest.len() == 1;
            if let Some(next) = rest.trim_ascii_end().chars().next().filter(|_| !is_cut_off) {
                prop_assert!(!can_go_on(&format!("{before}{next}")), "{:?} {:?}: {}", before, rest, reason);
            }
        }
    }

    #[test]
    fn json_survives_each_encoding(json in spaced(value())) {
        for bytes in encodings(&json.loose) {
            prop_assert_eq!(decode(bytes), Ok(json.loose.clone()));
        }
    }

    #[test]
    fn decoding_any_bytes_changes_no_character(
        mark in select(encodings("").to_vec()),
        rest in vec(prop_oneof![select(&b"\0a\n\xC3\xA9\xD8\xDC"[..]), any::<u8>()], 0..7),
    ) {
        let bytes = [mark, rest].concat();
        match decode(bytes.clone()) {
            Ok(text) => prop_assert!(encodings(&text).contains(&bytes), "{:?}", text),
            Err(_) => prop_assert!(bytes.contains(&0) || str::from_utf8(&bytes).is_err()),
        }
    }

    #[test]
    fn a_position_counts_lines_and_characters(characters in vec(character(), 0..20)) {
        let (line, column) = characters.iter().fold((1, 1), |(line, column), &character| {
            if character == '\n' { (line + 1, 1) } else { (line, column + 1) }
        });
        let position = Position::after(String::from_iter(characters).as_bytes());
        prop_assert_eq!(position.to_string(), format!("line {line}, column {column}"));
    }
}
