//! What we declare, what the headers declare, and one spelling for both.

use crate::declarations::{Declarations, Written};
use std::any::type_name;
use std::ffi::{c_int, c_long, c_uint, c_ulong};

macro_rules! bash_interface {
    (
        functions { $($function:tt)* }
        formatters { $(fn $formatter:ident;)* }
        variables { $($variable:tt)* }
        optional_functions { $($optional_function:tt)* }
        optional_variables { $($optional_variable:tt)* }
        markers { $($marker:ident;)* }
    ) => {
        pub const INTERFACE: &str = stringify!(unsafe extern "C" {
            $($function)* $($variable)* $($optional_function)* $($optional_variable)*
            $(fn $formatter(format: *const c_char, ...);)*
        });
        pub const MARKERS: &[&str] = &[$(stringify!($marker)),*];
    };
}

macro_rules! join_topics {
    ($($(#[$attribute:meta])* $topic:ident)*) => {
        const INTERFACE: &[&str] = &[$($topic::INTERFACE),*];
        pub const MARKERS: &[&[&str]] = &[$($topic::MARKERS),*];
    };
}

include!("../../src/interface/topics.rs");

pub const BINDINGS: &str = include_str!(concat!(env!("OUT_DIR"), "/generated.rs"));

pub struct Sides {
    pub ours: Declarations,
    pub theirs: Declarations,
}

impl Sides {
    /// Our sources are read as text, so that a new declaration cannot be left out.
    pub fn read() -> Sides {
        let sources = [
            include_str!("../../src/types.rs"),
            include_str!("../../src/constants.rs"),
            include_str!("../../src/compat.rs"),
            include_str!("../../src/symbols/commands.rs"),
            &INTERFACE.concat(),
        ];
        let sources = sources.map(without_module_docs).join("\n");
        let ours = Declarations::read(&sources);
        assert!(ours.unread.is_empty(), "cannot check {:?}", ours.unread);
        let theirs = Declarations::read(BINDINGS);
        Sides { ours, theirs }
    }

    pub fn spell_ours(&self, ty: &Written) -> String {
        spell(ty, &[&self.ours, &self.theirs])
    }

    pub fn spell_theirs(&self, ty: &Written) -> String {
        spell(ty, &[&self.theirs])
    }
}

fn without_module_docs(source: &str) -> String {
    let is_inner = |line: &&str| line.starts_with("//!") || line.starts_with("#![");
    let lines: Vec<&str> = source.lines().filter(|line| !is_inner(line)).collect();
    lines.join("\n")
}

/// With every alias resolved, as in `fn(*word_list, *char) -> i32`.
fn spell(ty: &Written, scopes: &[&Declarations]) -> String {
    let spell = |ty: &Written| spell(ty, scopes);
    match ty {
        Written::Pointer(target) => format!("*{}", spell(target)),
        Written::Array(element) => format!("[{}]", spell(element)),
        Written::Function(parameters, result) => {
            let parameters: Vec<String> = parameters.iter().map(spell).collect();
            format!("fn({}) -> {}", parameters.join(", "), spell(result))
        }
        Written::Name(name) => match scopes.iter().find_map(|scope| scope.aliases.get(name)) {
            Some(target) => spell(target),
            None => match name.as_str() {
                // A macro, which bindgen cannot show.
                "procenv_t" => spell(&Written::Name("sigjmp_buf".into())),
                "c_int" => type_name::<c_int>().into(),
                "c_uint" => type_name::<c_uint>().into(),
                "c_long" => type_name::<c_long>().into(),
                "c_ulong" => type_name::<c_ulong>().into(),
                "c_longlong" => "i64".into(),
                name => name.trim_start_matches("c_").into(),
            },
        },
    }
}
