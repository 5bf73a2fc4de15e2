//! The workloads of `plain.c`, in the API that 0.4.1 and this SDK share.

use bash_builtins::{Args, Builtin, BuiltinOptions, Result, builtin_metadata, variables};

builtin_metadata!(name = "empty_t", create = Empty::default);
builtin_metadata!(name = "option_t", create = OneOption::default);
builtin_metadata!(name = "array_set", create = ArraySet::default);
builtin_metadata!(name = "array_get", create = ArrayGet::default);
builtin_metadata!(name = "assoc_set", create = AssocSet::default);
builtin_metadata!(name = "assoc_get", create = AssocGet::default);

const ELEMENTS: usize = 5000;

/// The keys and values. They are made at load, so that formatting is not counted.
/// All have one length, because the `assoc_get` of 0.4.1 also matches a longer key.
pub struct Words(pub Vec<String>);

impl Default for Words {
    fn default() -> Words {
        Words(
            (0..ELEMENTS)
                .map(|index| format!("word{index:04}"))
                .collect(),
        )
    }
}

#[derive(Default)]
struct Empty;

impl Builtin for Empty {
    fn call(&mut self, _: &mut Args) -> Result<()> {
        Ok(())
    }
}

#[derive(BuiltinOptions)]
enum Opt<'a> {
    #[opt = 's']
    Set(&'a str),
}

#[derive(Default)]
struct OneOption;

impl Builtin for OneOption {
    fn call(&mut self, args: &mut Args) -> Result<()> {
        for option in args.options() {
            let Opt::Set(value) = option?;
            variables::set("result", value)?;
        }
        args.finished()
    }
}

#[derive(Default)]
struct ArraySet(Words);

impl Builtin for ArraySet {
    fn call(&mut self, _: &mut Args) -> Result<()> {
        for (index, word) in self.0.0.iter().enumerate() {
            variables::array_set("list", index, word)?;
        }
        Ok(())
    }
}

#[derive(Default)]
struct ArrayGet;

impl Builtin for ArrayGet {
    fn call(&mut self, _: &mut Args) -> Result<()> {
        let values = (0..ELEMENTS).filter_map(|index| variables::array_get("list", index));
        let total: usize = values.map(|value| value.count_bytes()).sum();
        Ok(variables::set("result", total.to_string())?)
    }
}

#[derive(Default)]
struct AssocSet(Words);

impl Builtin for AssocSet {
    fn call(&mut self, _: &mut Args) -> Result<()> {
        for word in &self.0.0 {
            variables::assoc_set("map", word, word)?;
        }
        Ok(())
    }
}

#[derive(Default)]
struct AssocGet(Words);

impl Builtin for AssocGet {
    fn call(&mut self, _: &mut Args) -> Result<()> {
        let keys: &[String] = &self.0.0;
        let values = keys
            .iter()
            .filter_map(|key| variables::assoc_get("map", key));
        let total: usize = values.map(|value| value.count_bytes()).sum();
        Ok(variables::set("result", total.to_string())?)
    }
}
