use bash_builtins::{Args, Builtin, Result, builtin_metadata};

#[derive(Default)]
struct Tool;

impl Builtin for Tool {
    fn call(&mut self, _: &mut Args) -> Result<()> {
        Ok(())
    }
}

const NAME: &str = "tool";

builtin_metadata!();
builtin_metadata!(create = Tool::default);
builtin_metadata!(name = "a");
builtin_metadata!(
    name = "b",
    create = Tool::default,
    try_create = Tool::default
);
builtin_metadata!(name = "c", creat = Tool::default);
builtin_metadata!("d", create = Tool::default);
builtin_metadata!(name: "e", create = Tool::default);
builtin_metadata!(name = "f" create = Tool::default);
builtin_metadata!(name = "g",, create = Tool::default);
builtin_metadata!(name = "h", create =);

builtin_metadata!(name = NAME, create = Tool::default);
builtin_metadata!(name = b"bytes", create = Tool::default);
builtin_metadata!(name = "", create = Tool::default);
builtin_metadata!(name = "two words", create = Tool::default);
builtin_metadata!(name = "-x", create = Tool::default);
builtin_metadata!(name = "a\0", create = Tool::default);

builtin_metadata!(name = "i", create = || Tool);
builtin_metadata!(name = "j", create = Tool::default());
builtin_metadata!(name = "k", try_create = "Tool::default");

builtin_metadata!(name = "l", create = Tool::default, short_doc = concat!("l"));
builtin_metadata!(name = "m", create = Tool::default, short_doc = "\0");
builtin_metadata!(name = "n", create = Tool::default, long_doc = "a\0b");

fn main() {}
