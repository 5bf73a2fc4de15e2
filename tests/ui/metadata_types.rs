use bash_builtins::{Args, Builtin, Result, builtin_metadata};

struct Tool;
struct NoBuiltin;

impl Builtin for Tool {
    fn call(&mut self, _: &mut Args) -> Result<()> {
        Ok(())
    }
}

fn plain() -> Tool {
    Tool
}

fn fallible() -> Result<Tool> {
    Ok(Tool)
}

fn other() -> NoBuiltin {
    NoBuiltin
}

fn needs_size(_: usize) -> Tool {
    Tool
}

fn mute_error() -> std::result::Result<Tool, ()> {
    Ok(Tool)
}

builtin_metadata!(name = "a", create = missing);
builtin_metadata!(name = "b", create = other);
builtin_metadata!(name = "c", create = fallible);
builtin_metadata!(name = "d", try_create = plain);
builtin_metadata!(name = "e", create = needs_size);
builtin_metadata!(name = "f", try_create = mute_error);

fn main() {}
