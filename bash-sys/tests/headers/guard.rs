//! Reads what `c/guard.c` assumes about bash.

const SOURCE: &str = include_str!("../../c/guard.c");

/// The members of the `enum` that names `DISCARD`.
pub fn jump_codes() -> Vec<(&'static str, i64)> {
    let line = SOURCE
        .lines()
        .find(|line| line.starts_with("enum { DISCARD"));
    let members = line.unwrap().split(['{', '}']).nth(1).unwrap().split(',');
    let pairs = members.map(|member| member.split_once('=').unwrap());
    pairs
        .map(|(name, value)| (name.trim(), value.trim().parse().unwrap()))
        .collect()
}

/// C source that compiles only if `struct timer` has its buffer at this offset.
pub fn timer_assertion(offset: usize) -> String {
    let (_, rest) = SOURCE.split_once("\nstruct timer {").unwrap();
    let (fields, _) = rest.split_once("\n};").unwrap();
    format!(
        "#include <setjmp.h>\n#include <stddef.h>\n\
         struct timer {{ {fields} }};\n\
         _Static_assert(offsetof(struct timer, buffer) == {offset}, \"moved\");\n"
    )
}

/// The offset of `jmpenv` in `sh_timer`, from the assertion that bindgen writes.
pub fn timer_offset(bindings: &str) -> Option<usize> {
    let text: String = bindings.split_whitespace().collect();
    let (_, rest) = text.split_once("offset_of!(_shtimer,jmpenv)-")?;
    rest.split_once("usize")?.0.parse().ok()
}

/// Each symbol that `BASH` or `CALL` casts, with the type that it is cast to.
pub fn casts() -> Vec<(&'static str, String)> {
    let variables = uses_of("BASH(").map(|arguments| (arguments[1], spell(arguments[0])));
    let functions = uses_of("CALL(").map(|arguments| {
        let parameters = arguments[1..].iter().filter(|&&ty| ty != "void");
        let parameters: Vec<String> = parameters.map(|ty| spell(ty)).collect();
        (
            arguments[0],
            format!("fn({}) -> void", parameters.join(", ")),
        )
    });
    variables.chain(functions).collect()
}

fn uses_of(opening: &'static str) -> impl Iterator<Item = Vec<&'static str>> {
    let uses = SOURCE
        .match_indices(opening)
        .filter(|(at, _)| !SOURCE[..*at].ends_with("#define "));
    uses.map(move |(at, _)| {
        let rest = &SOURCE[at + opening.len()..];
        let mut depth = 1;
        let end = rest.find(|character| {
            depth += i32::from(character == '(') - i32::from(character == ')');
            depth == 0
        });
        rest[..end.unwrap()].split(',').map(str::trim).collect()
    })
}

fn spell(c_type: &str) -> String {
    match c_type {
        "int" => "i32".into(),
        "unsigned long" => format!("u{}", std::ffi::c_ulong::BITS),
        "char" | "void" => c_type.into(),
        "void (*)(void *)" => "fn(*void) -> void".into(),
        _ => match c_type.strip_suffix('*') {
            Some(target) => format!("*{}", spell(target.trim_end())),
            None => panic!("teach this test the C type `{c_type}`"),
        },
    }
}
