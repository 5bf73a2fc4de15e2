//! State and handles that are plain data.

use bash_builtins::builtin;

#[builtin(on_load = self::plain::setup)]
mod plain {
    use bash_builtins::{Handle, Result, Shell, StateMut};
    use std::collections::HashMap;

    #[derive(Default)]
    pub struct Counts(HashMap<String, u32>);

    impl Drop for Counts {
        fn drop(&mut self) {
            println!("dropping {} words", self.0.len());
        }
    }

    pub fn setup(sh: &Shell) -> Result<()> {
        sh.insert_plain_state(Counts::default())
    }

    pub fn count(mut counts: StateMut<Counts>, word: String) -> u32 {
        *counts.0.entry(word).and_modify(|n| *n += 1).or_insert(1)
    }

    pub fn new(sh: &Shell) -> Result<Handle<String>> {
        sh.insert_plain_handle(String::new())
    }

    pub fn add(text: Handle<String>, word: &str) -> Result<usize> {
        text.get_mut()?.push_str(word);
        Ok(text.get()?.len())
    }
}
