//! A name that works for a package, a Rust function and a bash command.

use anyhow::{Result, bail, ensure};

/// Words that bash never looks up as commands, and the builtins that load ours.
const TAKEN_IN_BASH: &str = "builtin case coproc do done elif else enable esac fi for function \
    if in select then time until while";

/// Keywords, and crates that the new one could not be told from.
const TAKEN_IN_RUST: &str = "abstract alloc as async await bash_builtins bash_builtins_test \
    become box break const continue core crate dyn enum extern false final fn gen impl let loop \
    macro match mod move mut override priv proc_macro pub ref return self static std struct super \
    test trait true try type typeof unsafe unsized use virtual where yield";

pub struct Name {
    /// What the package and the command are called.
    pub builtin: String,
    /// The same in snake case, for the library and the function.
    pub identifier: String,
}

impl Name {
    pub fn new(name: &str) -> Result<Self> {
        let is_allowed = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '_';
        ensure!(
            name.starts_with(|c: char| c.is_ascii_alphabetic()) && name.chars().all(is_allowed),
            "{name:?} cannot name a crate: start with a letter, then use letters, digits, `-` and `_`"
        );
        let words: Vec<_> = name
            .split(['-', '_'])
            .filter(|word| !word.is_empty())
            .collect();
        let identifier = words.join("_").to_ascii_lowercase();
        if TAKEN_IN_BASH.split(' ').any(|taken| taken == name) {
            bail!("`{name}` is reserved in bash; choose another name");
        }
        if TAKEN_IN_RUST.split(' ').any(|taken| taken == identifier) {
            bail!(
                "`{identifier}` is reserved in Rust; choose another name for the crate, then \
                 rename the builtin with `#[builtin(name = \"{name}\")]`"
            );
        }
        Ok(Self {
            builtin: name.to_owned(),
            identifier,
        })
    }

    /// The attribute that gives the function the builtin's name.
    pub fn attribute(&self) -> String {
        if self.builtin == self.identifier {
            "#[builtin]".to_owned()
        } else {
            format!("#[builtin(name = \"{}\")]", self.builtin)
        }
    }
}
