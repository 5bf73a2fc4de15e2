//! Compiles the C half of the crate, and the table through which Rust reaches
//! bash's symbols.

#[cfg(feature = "bindgen")]
mod bindings;
mod symbol_table;

use std::path::PathBuf;
use std::{env, fs};

fn main() {
    println!("cargo::rerun-if-changed=c");
    let out_dir: PathBuf = env::var_os("OUT_DIR").expect("cargo sets OUT_DIR").into();

    // One translation unit: a single run of the compiler, and one object, so
    // that its constructor is linked whenever any part of it is.
    let mut source: String = symbol_table::source();
    let features: String = env::var("CARGO_CFG_TARGET_FEATURE").unwrap_or_default();
    if features.split(',').any(|feature| feature == "crt-static") {
        source += "#define STATIC_LIBC\n";
    }
    source += "#include \"parts.c\"\n";
    let unit: PathBuf = out_dir.join("bash_sys.c");
    fs::write(&unit, source).expect("OUT_DIR is writable");
    fs::write(out_dir.join("required.rs"), symbol_table::required_names())
        .expect("OUT_DIR is writable");
    cc::Build::new()
        .file(unit)
        .include("c")
        .use_plt(false)
        .compile("bash_sys");

    #[cfg(feature = "bindgen")]
    if let Err(message) = bindings::generate(&out_dir.join("generated.rs")) {
        println!("cargo::error={}", message.replace('\n', " "));
    }
}
