use bash_builtins::builtin;

#[builtin(nme = "a")]
fn unknown_key() {}

#[builtin("a")]
fn no_key() {}

#[builtin(name)]
fn no_value() {}

#[builtin(name = a)]
fn name_without_quotes() {}

#[builtin(name = "")]
fn empty_name() {}

#[builtin(name = "a/b")]
fn name_with_slash() {}

#[builtin(name = "a", name = "b")]
fn repeated_key() {}

#[builtin(name = "a" complete)]
fn no_comma() {}

#[builtin(usage = 1)]
fn usage_without_quotes() {}

#[builtin(on_load = "setup")]
fn quoted_path() {}

#[builtin(on_load = |_| Ok(()))]
fn closure() {}

#[builtin(on_load = setup())]
fn call() {}

#[builtin(complete = true)]
fn value_of_switch() {}

#[builtin(crate = "facade")]
fn quoted_crate() {}

#[builtin(error_status = 0)]
fn error_as_success() {}

#[builtin(output_opt = "o")]
fn letter_as_text() {}

#[builtin(pass_help)]
fn nobody_to_pass_to(_word: &str) {}

#[builtin]
fn größe() {}

// The function is still there.
#[builtin(usage = "a\0b")]
fn nul_in_usage() {}

fn main() {
    unknown_key();
}
