use std::fs::{self, File};
use std::thread;
use std::time::SystemTime;

use bash_builtins_test::{Bash, Library};

use crate::support::{MODES, Scratch, assert_mentions, failure, is_rerun, rerun_with};

#[test]
fn all_builtins_load_in_every_mode() {
    let scratch = Scratch::with_crate();
    let library = scratch.build().build().unwrap();
    assert_eq!(library.builtins(), ["my-tool", "seven"]);
    let bash = Bash::bare()
        .load(&Library::at(library.path()))
        .setup("seven; early=$?");
    for mode in MODES {
        let runs = bash.clone().mode(mode).run("my-tool; echo $early $?");
        runs.stdout("7 8\n").stderr("");
    }
    bash.terminal(|term| assert_eq!(term.run("my-tool; echo $early $?"), "7 8\n"));
}

#[test]
#[cfg(target_os = "linux")]
fn names_need_not_be_identifiers() {
    let scratch = Scratch::new();
    let names = ["$(x)", "-n", ":args", "json::get"];
    let mut source = String::from("static int three(void *words) { return 3; }\n");
    for (index, name) in names.iter().enumerate() {
        source += &format!(
            "struct {{ char *name; int (*call)(void *); int flags; void *rest[3]; }} \
             b{index} = {{ \"{name}\", three, 1 }};\n"
        );
    }
    scratch.write("odd.c", &source);
    let run = |program: &str, arguments: &[&str]| {
        let mut command = std::process::Command::new(program);
        let status = command
            .args(arguments)
            .current_dir(scratch.path(""))
            .status();
        assert!(status.unwrap().success());
    };
    run("cc", &["-c", "-fPIC", "odd.c"]);
    for (index, name) in names.iter().enumerate() {
        run(
            "objcopy",
            &[&format!("--redefine-sym=b{index}={name}_struct"), "odd.o"],
        );
    }
    run("cc", &["-shared", "odd.o", "-o", "odd.so"]);

    let library = Library::at(scratch.path("odd.so"));
    assert_eq!(library.builtins(), names);
    let script = "for name in '$(x)' -n :args json::get; do $name; printf $?; done";
    Bash::bare()
        .load(&library)
        .run(script)
        .stdout("3333")
        .stderr("");
}

#[test]
fn one_builtin_that_does_not_load_fails_the_test() {
    let scratch = Scratch::with_crate();
    let bash = Bash::bare().load(&scratch.build().build().unwrap());
    let bash = bash.env("REFUSE_TO_LOAD", "1");
    for mode in MODES {
        let message = failure(|| drop(bash.clone().mode(mode).run(":")));
        assert_mentions(
            &message,
            &["failed to load the builtin `seven`", "not loaded"],
        );
    }
    let message = failure(|| bash.terminal(|_| {}));
    assert_mentions(&message, &["failed to load the builtin `seven`", "screen"]);
    drop(scratch);
    assert_mentions(
        &failure(|| drop(bash.run(":"))),
        &["failed to load a library"],
    );
}

#[test]
fn parallel_builds_of_one_crate_keep_their_own_files() {
    let scratch = Scratch::with_crate();
    thread::scope(|scope| {
        for (features, status) in [(&[][..], 127), (&["extra"], 9)] {
            let build = scratch.build().features(features);
            scope.spawn(move || {
                let libraries = [(); 3].map(|()| build.build().unwrap());
                for library in libraries {
                    Bash::bare().load(&library).run("extra").status(status);
                }
            });
        }
    });
}

#[test]
fn old_copies_go_unless_they_are_in_use() {
    let scratch = Scratch::with_crate();
    let kept = scratch.build().build().unwrap();
    let dropped = scratch
        .build()
        .release(true)
        .build()
        .unwrap()
        .path()
        .to_owned();
    for copy in [kept.path(), &dropped] {
        let claim = File::create(copy.with_file_name("claim")).unwrap();
        claim.set_modified(SystemTime::UNIX_EPOCH).unwrap();
    }
    scratch.build().features(["extra"]).build().unwrap();
    assert!(kept.path().exists() && !dropped.exists());
}

#[test]
fn own_and_example_are_found_and_not_rebuilt() {
    if is_rerun() {
        Bash::new().run("seven").status(7);
        assert_eq!(
            Library::example("demo").builtins(),
            ["extra", "my-tool", "seven"]
        );
        return;
    }
    let scratch = Scratch::with_crate();
    let manifest = fs::read_to_string(scratch.path("Cargo.toml")).unwrap();
    scratch.write("Cargo.toml", &(manifest + "members = ['other']\n"));
    scratch.write(
        "build.rs",
        r#"fn main() { println!("cargo::rerun-if-env-changed=CARGO_PKG_NAME") }"#,
    );
    scratch.write(
        "other/Cargo.toml",
        "[package]\nname = 'other'\nedition = '2024'\n[features]\nextra = []\n\
         [[example]]\nname = 'demo'\ncrate-type = ['cdylib']\nrequired-features = ['extra']\n",
    );
    scratch.write(
        "other/examples/demo.rs",
        include_str!("../fixtures/plain.rs"),
    );
    let copies_after_a_test_of = |package: &str| {
        rerun_with(&[
            ("CARGO_MANIFEST_DIR", &scratch.path("")),
            ("CARGO_TARGET_DIR", &scratch.path("elsewhere")),
            ("CARGO_PKG_NAME", &package),
        ])
        .unwrap();
        fs::read_dir(scratch.path("elsewhere/bash-builtins"))
            .unwrap()
            .count()
    };
    assert_eq!(copies_after_a_test_of("one"), copies_after_a_test_of("two"));
    assert!(!scratch.path("target").exists());
}

#[test]
fn errors_say_what_to_do() {
    let scratch = Scratch::with_crate();
    let error = |build: bash_builtins_test::Build| build.build().unwrap_err().to_string();
    assert_mentions(
        &error(scratch.build().package("x")),
        &["no package `x`", "plain"],
    );
    assert_mentions(
        &error(scratch.build().features(["x"])),
        &["cargo failed", "feature"],
    );
    scratch.write("examples/program.rs", "fn main() {}");
    assert_mentions(
        &error(scratch.build().example("x")),
        &["no example `x`", "program"],
    );
    assert_mentions(&error(scratch.build().example("program")), &["[[example]]"]);
    scratch.write("src/lib.rs", "const A: u8 = \"\";");
    assert_mentions(&error(scratch.build()), &["mismatched types"]);
    scratch.write("src/lib.rs", "");
    assert_mentions(&error(scratch.build()), &["has no builtin", "builtin]"]);
    scratch.write("Cargo.toml", "[package]\nname = 'plain'\n[workspace]\n");
    assert_mentions(
        &error(scratch.build()),
        &["[lib]\ncrate-type = [\"cdylib\"]"],
    );
    assert_mentions(
        &failure(|| drop(Library::at("Cargo.toml"))),
        &["no shared library"],
    );
}
