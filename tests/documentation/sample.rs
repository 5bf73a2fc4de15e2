//! Decides what a block of Rust is, and makes a module of it.

use super::blocks::{Block, pages};

pub struct Sample {
    pub code: Block,
    /// The names of the builtins that it defines.
    pub builtins: Vec<String>,
    pub transcripts: Vec<Block>,
    pub should_run: bool,
}

pub fn samples(file: &str, text: &str) -> Vec<Sample> {
    let mut samples: Vec<Sample> = Vec::new();
    for page in pages(file, text) {
        let first_of_page = samples.len();
        for block in page {
            let (place, is_rustdoc) = (block.place(), !block.is_in_markdown());
            let tags: Vec<&str> = block.tags.iter().map(String::as_str).collect();
            match (&tags[..], is_rustdoc) {
                (["rust"], _) | ([""], true) => samples.push(Sample::new(block, true)),
                (["rust", "no_run"], _) | (["no_run"], true) => {
                    samples.push(Sample::new(block, false));
                }
                (["console"], _) => match samples[first_of_page..].last_mut() {
                    Some(sample) if sample.can_have_transcript() => sample.transcripts.push(block),
                    _ => panic!(
                        "{place}: a `console` block must follow Rust that defines a builtin; \
                         mark it `text` if it is not to be checked"
                    ),
                },
                (["sh" | "toml" | "text"], _) => {}
                _ => panic!(
                    "{place}: mark this block `rust`, `rust,no_run`, `console`, `sh`, `toml` or `text`"
                ),
            }
        }
    }
    samples
}

impl Sample {
    fn new(mut code: Block, should_run: bool) -> Sample {
        if !code.is_in_markdown() {
            code.lines.iter_mut().for_each(reveal);
        }
        Sample {
            builtins: builtin_names(&code.lines),
            code,
            transcripts: Vec::new(),
            should_run,
        }
    }

    fn can_have_transcript(&self) -> bool {
        self.should_run && !self.builtins.is_empty() && !self.is_test()
    }

    /// Whether it belongs in a test executable, rather than in the shell.
    pub fn is_test(&self) -> bool {
        self.code.contains("#[test]") || self.code.contains("bash_builtins_test")
    }

    pub fn sets_allocator(&self) -> bool {
        self.code.contains("#[global_allocator]")
    }

    /// An identifier that no other sample has.
    pub fn id(&self) -> String {
        let place = self.code.place().to_lowercase();
        place.replace(|character: char| !character.is_ascii_alphanumeric(), "_")
    }

    /// The source of a module. Each line keeps its number, so that errors and
    /// panics point into the document.
    pub fn module(&self) -> String {
        let (before, after) = match self.is_test() {
            true => self.as_test(),
            false => self.as_builtin(),
        };
        let padding = "\n".repeat(self.code.line);
        format!("{before}{padding}{}\n{after}\n", self.code.lines.join("\n"))
    }

    fn as_test(&self) -> (String, String) {
        let (before, after) = match (self.code.contains("#[test]"), self.should_run) {
            // The crate that such a test is about is not at hand.
            (true, _) => ("pub mod compiled_only {", "}"),
            (false, false) => ("fn compiled_only() {", "}"),
            (false, true) => ("#[test] fn runs() {", "}"),
        };
        (before.into(), after.into())
    }

    /// Defines a builtin, named by [`Sample::id`], that runs the sample.
    fn as_builtin(&self) -> (String, String) {
        let start = |shell: &str| {
            format!(
                "#[::bash_builtins::builtin] \
                 fn {}({shell}: &::bash_builtins::Shell) -> ::bash_builtins::Result<()> {{",
                self.id()
            )
        };
        let ends_in_result = self.code.lines.last().is_some_and(|l| l.starts_with("Ok("));
        let end = match self.code.contains("fn example(") {
            true => "; example(__shell) }",
            false if ends_in_result => "}",
            false => "; ::std::result::Result::Ok(()) }",
        };
        let is_complete = self.code.contains("fn example(") || !self.builtins.is_empty();
        match (self.code.is_in_markdown(), is_complete) {
            // As in rustdoc, which puts the whole block in `main`.
            (false, _) => (start("__shell"), end.into()),
            (true, true) => (String::new(), start("__shell") + end),
            (true, false) => (
                format!("use ::bash_builtins::*; {}", start("sh")),
                end.into(),
            ),
        }
    }
}

/// Removes the mark of a line that rustdoc hides.
fn reveal(line: &mut String) {
    let text = line.trim_start();
    if text == "#" || text.starts_with("# ") {
        *line = text[1..].trim_start().to_owned();
    }
}

fn builtin_names(lines: &[String]) -> Vec<String> {
    let code: Vec<&str> = lines
        .iter()
        .map(|line| line.trim())
        .filter(|line| !line.starts_with("//"))
        .collect();
    let code = code.join(" ").replace("#[bash_builtins::", "#[");
    let named = |keys: &str| {
        Some(
            keys.split_once("name = \"")?
                .1
                .split('"')
                .next()?
                .to_owned(),
        )
    };
    let functions = code.split("#[builtin").skip(1).filter_map(|rest| {
        let items = [" fn ", " mod "].map(|keyword| rest.split_once(keyword));
        let (attributes, item) = items
            .into_iter()
            .flatten()
            .min_by_key(|(before, _)| before.len())?;
        let identifier = item.split(['(', '<', ' ']).next()?.trim_start_matches("r#");
        named(attributes).or(Some(identifier.to_owned()))
    });
    let types = code.split("builtin_metadata!").skip(1).filter_map(named);
    functions.chain(types).collect()
}
