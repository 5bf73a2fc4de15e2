//! Writes the C source of one weak pointer for each symbol of bash.
//!
//! Stable Rust has no weak references, and a strong one would keep a user's
//! `cargo test` from linking, or an old bash from getting a clear message.

macro_rules! bash_interface {
    (
        functions { $(fn $function:ident $parameters:tt $(-> $result:ty)?;)* }
        formatters { $(fn $formatter:ident;)* }
        variables { $(static $variable:ident: $type:ty;)* }
        optional_functions { $(fn $optional:ident $o_parameters:tt $(-> $o_result:ty)?;)* }
        optional_variables { $(static $o_variable:ident: $o_type:ty;)* }
        markers { $($marker:ident;)* }
    ) => {
        pub const REQUIRED: &[&str] = &[
            $(stringify!($function),)* $(stringify!($formatter),)* $(stringify!($variable),)*
        ];
        pub const OPTIONAL: &[&str] = &[
            $(stringify!($optional),)* $(stringify!($o_variable),)* $(stringify!($marker),)*
        ];
    };
}

macro_rules! join_topics {
    ($($(#[$attribute:meta])* $topic:ident)*) => {
        const REQUIRED: &[&[&str]] = &[$($topic::REQUIRED),*];
        const OPTIONAL: &[&[&str]] = &[$($topic::OPTIONAL),*];
    };
}

include!("../src/interface/topics.rs");

/// The Rust source of a slice of the required names.
pub fn required_names() -> String {
    format!("&{:?}", REQUIRED.concat())
}

pub fn source() -> String {
    let mut source = String::from(
        r#"#define _GNU_SOURCE
#undef _FORTIFY_SOURCE /* Its longjmp check misjudges bash's buffers. */
/* Some compilers define these by themselves. They would give our `pwrite` the parameters
   of `pwrite64`. */
#undef _FILE_OFFSET_BITS
#undef _TIME_BITS
#define TEXT(x) #x
#define LABEL(prefix, name) TEXT(prefix) #name
#define SYMBOL(name) \
  extern char bash_##name[] __asm__(LABEL(__USER_LABEL_PREFIX__, name)) __attribute__((weak)); \
  void *const bash_sys_##name = bash_##name;
"#,
    );
    for name in [REQUIRED, OPTIONAL].concat().concat() {
        source += &format!("SYMBOL({name})\n");
    }
    source += "static const char required_symbols[] =";
    for name in REQUIRED.concat() {
        source += &format!(" \"{name}\\0\"");
    }
    source + ";\n"
}
