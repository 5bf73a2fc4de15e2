//! Runs the tests of the example packages that are no default members of the
//! workspace, because they turn on features of the SDK.

use std::process::Command;

fn test(package: &str) {
    let output = Command::new(env!("CARGO"))
        .args(["test", "--package", package])
        .args((!cfg!(debug_assertions)).then_some("--release"))
        .output()
        .expect("cargo starts");
    let printed = String::from_utf8_lossy(&[output.stderr, output.stdout].concat()).into_owned();
    assert!(output.status.success(), "{printed}");
    assert!(printed.contains(" ... ok"), "{printed}");
}

#[test]
fn json() {
    test("json");
}

#[test]
fn sql() {
    test("sql");
}
