//! Puts the notices of several crates into one text.

use std::collections::HashMap;

use spdx::{Expression, ParseMode};

use super::files::has_own_licence;
use super::notice::Notice;

const WIDTH: usize = 78;
/// What the standard text of the MIT licence has in place of names.
const BLANK_HOLDERS: &str = "<year> <copyright holders>";

/// `abridge` may give a few lines to put in the place of a licence's text. A text that
/// several crates share is written once.
pub fn report<'a>(
    notices: impl IntoIterator<Item = &'a Notice>,
    abridge: impl Fn(&str) -> Option<String>,
) -> String {
    let rule: String = "=".repeat(WIDTH);
    let mut report: String = String::new();
    let mut places: HashMap<String, String> = HashMap::new();
    for notice in notices {
        report += &format!("{rule}\n{}\n", notice.title);
        let expression: &str = notice.expression.as_deref().unwrap_or("not declared");
        report += &format!("Licence: {expression}\n");
        for author in &notice.authors {
            report += &format!("Author: {author}\n");
        }
        if let Some(repository) = &notice.repository {
            report += &format!("Source: {repository}\n");
        }
        report += &format!("{rule}\n\n");

        for (name, text) in notice.texts() {
            report += &format!("--- {name} ---\n\n");
            if let Some(lines) = abridge(&text) {
                report += &lines;
            } else if let Some(place) = places.get(&text) {
                report += &format!("This is the same text as above, in {place}.");
            } else {
                report += &text;
                places.insert(text, format!("{}: {name}", notice.title));
            }
            report += "\n\n";
        }
    }
    report
}

impl Notice {
    pub(super) fn has_text(&self) -> bool {
        !self.texts().is_empty()
    }

    /// Names and texts. Many crates name their licence and leave out its file, and for
    /// those there is the text from the SPDX list.
    fn texts(&self) -> Vec<(String, String)> {
        let mut texts: Vec<(String, String)> = Vec::new();
        let expression = (self.expression.as_deref())
            .filter(|_| !has_own_licence(&self.files))
            .and_then(|text| Expression::parse_mode(text, ParseMode::LAX).ok());
        for term in expression.iter().flat_map(Expression::requirements) {
            let licence = term.req.license.id().map(|id| (id.name, id.text()));
            let addition = term.req.addition.as_ref().and_then(|it| it.id());
            for (name, text) in licence
                .into_iter()
                .chain(addition.map(|id| (id.name, id.text())))
            {
                let text: String = match self.authors.is_empty() {
                    true => text.to_owned(),
                    false => text.replace(BLANK_HOLDERS, &self.authors.join(", ")),
                };
                texts.push((
                    format!("the standard text of {name}"),
                    tidy(text.as_bytes()),
                ));
            }
        }
        texts.extend((self.files.iter()).map(|(name, text)| (name.clone(), tidy(text))));
        texts
    }
}

fn tidy(text: &[u8]) -> String {
    let text: String = String::from_utf8_lossy(text).replace("\r\n", "\n");
    text.trim_end().trim_start_matches('\n').to_owned()
}
