//! A cache of compiled patterns. Compiling takes a hundred times as long as a match.

use bash_builtins::{Error, Result};
use regex::bytes::Regex;

/// The crate regex also bounds the size of each.
const CAPACITY: usize = 64;

/// The one that was used last comes first.
#[derive(Default)]
pub struct Patterns(Vec<Regex>);

impl Patterns {
    pub fn get(&mut self, pattern: &str) -> Result<&Regex> {
        match self.0.iter().position(|known| known.as_str() == pattern) {
            Some(position) => self.0[..=position].rotate_right(1),
            None => {
                self.0.insert(0, compile(pattern)?);
                self.0.truncate(CAPACITY);
            }
        }
        Ok(&self.0[0])
    }
}

fn compile(pattern: &str) -> Result<Regex> {
    Regex::new(pattern).map_err(|error| Error::new(format!("invalid regex: {error}")))
}
