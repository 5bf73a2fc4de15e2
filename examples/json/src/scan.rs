//! Walks JSON that is known to be well-formed.

use std::iter;

/// The bytes that are no part of a string, with their offsets.
pub fn outside_strings(json: &str) -> impl Iterator<Item = (usize, u8)> {
    let mut bytes = json.bytes().enumerate();
    iter::from_fn(move || {
        loop {
            match bytes.next()? {
                (_, b'"') => {}
                outside => return Some(outside),
            }
            loop {
                match bytes.next()?.1 {
                    b'"' => break,
                    b'\\' => _ = bytes.next(),
                    _ => {}
                }
            }
        }
    })
}

/// An array or an object, without spaces and with only the escapes that it needs.
pub fn compact(json: &str) -> String {
    let mut compact: String = String::with_capacity(json.len());
    let mut next: usize = 0;
    for (offset, byte) in outside_strings(json) {
        if offset > next {
            push_string(&mut compact, &json[next..offset]);
        }
        if !byte.is_ascii_whitespace() {
            compact.push(byte.into());
        }
        next = offset + 1;
    }
    compact
}

fn push_string(compact: &mut String, quoted: &str) {
    let rewrite = || serde_json::to_string(&serde_json::from_str::<String>(quoted).ok()?).ok();
    // Half of a surrogate pair cannot be decoded, and stays as it is written.
    let rewritten: Option<String> = quoted.contains('\\').then(rewrite).flatten();
    compact.push_str(rewritten.as_deref().unwrap_or(quoted));
}
