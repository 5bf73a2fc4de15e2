//! C and Rust each declare the struct of hooks, and no compiler compares the two.

fn between<'a>(text: &'a str, start: &str, end: &str) -> Option<&'a str> {
    Some(text.split_once(start)?.1.split_once(end)?.0)
}

#[test]
fn both_declarations_have_the_same_fields_in_the_same_order() {
    let c = between(
        include_str!("../c/hooks.c"),
        "struct {",
        "} bash_sys_hooks;",
    );
    let rust = between(
        include_str!("../src/private_libc.rs"),
        "pub struct Hooks {",
        "\n}",
    );
    let in_c = c
        .unwrap()
        .lines()
        .filter_map(|line| between(line, "(*_Atomic ", ")"));
    let in_rust = rust
        .unwrap()
        .lines()
        .filter_map(|line| between(line, "    pub ", ":"));
    let (in_c, in_rust): (Vec<_>, Vec<_>) = (in_c.collect(), in_rust.collect());
    assert_eq!(in_c, in_rust);
    assert_eq!(
        in_c.len() * size_of::<usize>(),
        size_of::<bash_sys::private_libc::Hooks>()
    );
}
