//! Fills in the files of `template/`.

/// Replaces each `{{key}}`, in one pass, so that a value is never taken for a key.
/// GitHub's own `{{ expression }}` has spaces, and stays.
pub fn fill(template: &str, values: &[(&str, String)]) -> String {
    let mut pieces = template.split("{{");
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        if piece.starts_with(' ') {
            text = text + "{{" + piece;
            continue;
        }
        let (key, rest) = piece
            .split_once("}}")
            .expect("the template closes its keys");
        let value = values.iter().find(|(known, _)| *known == key);
        text += &value.expect("the template uses only known keys").1;
        text += rest;
    }
    text
}
