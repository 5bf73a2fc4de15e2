//! Finds the fenced blocks in Markdown and in doc comments.

pub struct Block {
    pub file: String,
    /// The line of the opening fence, from 1.
    pub line: usize,
    /// What follows the opening fence, split at commas.
    pub tags: Vec<String>,
    pub lines: Vec<String>,
}

impl Block {
    pub fn place(&self) -> String {
        format!("{}:{}", self.file, self.line)
    }

    pub fn is_in_markdown(&self) -> bool {
        self.file.ends_with(".md")
    }

    pub fn contains(&self, text: &str) -> bool {
        self.lines.iter().any(|line| line.contains(text))
    }
}

/// The blocks of each page: a Markdown file is one page, and so is a doc comment.
pub fn pages(file: &str, text: &str) -> Vec<Vec<Block>> {
    let prose: Vec<(usize, Option<&str>)> = (1..)
        .zip(text.lines())
        .map(|(number, line)| match file.ends_with(".md") {
            true => (number, Some(line)),
            false => (number, doc_text(line)),
        })
        .collect();
    prose
        .split(|(_, line)| line.is_none())
        .map(|page| blocks(file, page.iter().filter_map(|&(n, line)| Some((n, line?)))))
        .collect()
}

fn doc_text(line: &str) -> Option<&str> {
    let line = line.trim_start();
    let text = line.strip_prefix("///").or(line.strip_prefix("//!"))?;
    Some(text.strip_prefix(' ').unwrap_or(text))
}

fn blocks<'a>(file: &str, mut lines: impl Iterator<Item = (usize, &'a str)>) -> Vec<Block> {
    let mut blocks = Vec::new();
    while let Some((number, line)) = lines.next() {
        let Some((indent, tags)) = line.split_once("```") else {
            continue;
        };
        if !indent.trim().is_empty() {
            continue;
        }
        let mut block = Block {
            file: file.to_owned(),
            line: number,
            tags: tags.split(',').map(|tag| tag.trim().to_owned()).collect(),
            lines: Vec::new(),
        };
        loop {
            match lines.next() {
                None => panic!("{}: this block is never closed", block.place()),
                Some((_, line)) if line.trim() == "```" => break,
                Some((_, line)) => block
                    .lines
                    .push(line.strip_prefix(indent).unwrap_or(line).to_owned()),
            }
        }
        blocks.push(block);
    }
    blocks
}
