//! Finds the links from one file of the repository to another, or to a heading.

use crate::scratch;
use std::fs;
use std::path::Path;

#[derive(Debug)]
pub struct Link {
    page: String,
    target: String,
}

pub fn links_in(page: &str) -> Vec<Link> {
    let text = scratch::read(page);
    let targets = prose(&text).flat_map(|line| line.split("](").skip(1));
    targets
        .filter_map(|rest| Some(rest.split_once(')')?.0))
        .filter(|target| !target.contains("://"))
        .map(|target| Link {
            page: page.into(),
            target: target.into(),
        })
        .collect()
}

impl Link {
    pub fn has_target(&self) -> bool {
        let (file, anchor) = self.target.split_once('#').unwrap_or((&self.target, ""));
        let mut path = Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("..")
            .join(&self.page);
        if !file.is_empty() {
            path.set_file_name(file);
        }
        match anchor {
            "" => path.exists(),
            _ => fs::read_to_string(path)
                .is_ok_and(|text| prose(&text).filter_map(anchor_of).any(|it| it == anchor)),
        }
    }
}

/// The lines outside fenced blocks.
fn prose(text: &str) -> impl Iterator<Item = &str> {
    text.split("\n```").step_by(2).flat_map(str::lines)
}

/// As GitHub makes it of a heading.
fn anchor_of(line: &str) -> Option<String> {
    let title = line.strip_prefix('#')?.trim_start_matches('#').trim();
    let mut anchor = title.to_lowercase().replace(' ', "-");
    anchor.retain(|character| character.is_alphanumeric() || "-_".contains(character));
    Some(anchor)
}
