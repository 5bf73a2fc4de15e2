//! Each verdict is compared with what the loader really does.

use crate::support::{Outcome, Project, bash_with_renamed, bashes, patched};
use bash_builtins_test::Library;

const BUILT: &str = "built/debug/libtally.so";

fn load(project: &Project, bash: &str, file: &str) -> Outcome {
    let code = r#"enable -f "./$1" bump"#;
    Outcome::of(project.command(bash).args(["-c", code, "bash", file]))
}

#[test]
fn a_sound_library_passes_on_every_bash() {
    let project = Project::tally();
    for bash in &bashes() {
        // Bash itself does not load the maths library.
        (project
            .tool(&["check", "--bash", bash, "-F", "maths"])
            .succeeds())
        .says("builtins: bump maths peek-at\n")
        .says("glibc: the library needs 2.")
        .says("ok: ");
        load(&project, bash, BUILT).succeeds();
    }
}

#[test]
fn an_undefined_symbol_is_named() {
    let project = Project::tally();
    for bash in &bashes() {
        let outcome = project.tool(&["check", "--bash", bash, "-F", "undefined"]);
        let outcome = outcome.fails_with("missing symbol: not_in_any_bash\n");
        assert_eq!(outcome.stdout.matches("missing").count(), 1, "{outcome:?}");
        load(&project, bash, BUILT).fails_with("not_in_any_bash");
    }
}

#[test]
fn a_bash_that_lacks_what_the_sdk_requires_is_named() {
    let project = Project::empty();
    let counter = Library::example("counter");
    project.write("counter.so", std::fs::read(counter.path()).unwrap());
    // Bash's own calls do not go by the name, so it still runs.
    let lacking = bash_with_renamed("array_walk", "array_gone");
    project.write("lacking", lacking);
    project
        .tool(&["check", "--bash", "./lacking", "counter.so"])
        .fails_with("missing symbol: array_walk\n");
    let code = "enable -f ./counter.so counter";
    Outcome::of(project.command("./lacking").args(["-c", code]))
        .fails_with("this bash was built without array_walk");
}

#[test]
fn a_newer_glibc_and_a_missing_library_are_named() {
    let project = Project::tally();
    project.tool(&["check"]).succeeds();
    let built = project.path(BUILT);
    project.write("future.so", patched(&built, "GLIBC_2.", "GLIBC_9."));
    project.write("lonely.so", patched(&built, "libgcc_s.so", "libgone_.so"));
    for bash in &bashes() {
        (project.tool(&["check", "--bash", bash, "future.so"]))
            .fails_with("missing version: GLIBC_9.")
            .says("the library needs 9.");
        load(&project, bash, "future.so").fails_with("GLIBC_9.");
        (project.tool(&["check", "--bash", bash, "lonely.so"]))
            .fails_with("missing library: libgone_.so");
        load(&project, bash, "lonely.so").fails_with("libgone_.so");
    }
}

#[test]
fn a_library_on_the_run_path_is_found() {
    let project = Project::empty();
    project.write("helper.c", "int helper(void) { return 0; }");
    project.write(
        "main.c",
        "int helper(void);\nstatic int call(void *words) { return helper(); }\n\
         struct { char *name; int (*call)(void *); int flags; void *rest[3]; }\n\
         bump_struct = { \"bump\", call, 1 };",
    );
    let build = "mkdir private && cc -shared -fPIC helper.c -o private/libhelper.so && \
        cc -shared -fPIC main.c -Lprivate -lhelper '-Wl,-rpath,$ORIGIN/private' -o main.so";
    Outcome::of(project.command("sh").args(["-c", build])).succeeds();
    project.tool(&["check", "main.so"]).succeeds();
    load(&project, "bash", "main.so").succeeds();
}

#[test]
fn another_architecture_is_named() {
    const MACHINE: usize = 18;
    let project = Project::tally();
    project.tool(&["check"]).succeeds();
    let mut bytes = std::fs::read(project.path(BUILT)).unwrap();
    bytes[MACHINE..][..2].copy_from_slice(&43_u16.to_ne_bytes()); // SPARC V9
    project.write("foreign.so", bytes);
    project
        .tool(&["check", "foreign.so"])
        .fails_with("wrong architecture");
}

#[test]
fn launchers_work_and_other_programs_do_not() {
    let project = Project::tally();
    project.write("launcher", "#!/bin/sh\nexec bash \"$@\"\n");
    project.tool(&["check", "--bash", "./launcher"]).succeeds();
    project
        .tool(&["check", "--bash", "true"])
        .fails_with("is not a working bash");
    project
        .tool(&["check", "Cargo.toml"])
        .fails_with("is no shared library");
}

#[test]
fn another_libc_is_named() {
    let project = Project::tally();
    project.tool(&["check"]).succeeds();
    let musl = patched(&project.path(BUILT), "\0libc.so.6\0", "\0libc.so\0\0\0");
    project.write("musl.so", musl);
    project
        .tool(&["check", "musl.so"])
        .fails_with("wrong libc: the library is for linux-musl, and this bash for linux-gnu\n");
}

/// Builds `main.so`, with these declarations of `used` and `unused`, and `libhelper.so`.
fn with_thread_locals(project: &Project, main: &str, helper: &str) {
    let start = "#define INITIAL_EXEC __attribute__((tls_model(\"initial-exec\"))) __thread\n";
    project.write("helper.c", format!("{start}{helper}"));
    project.write(
        "main.c",
        format!(
            "{start}{main}\nstatic int call(void *words) {{ return used[0]; }}\n\
             struct {{ char *name; int (*call)(void *); int flags; void *rest[3]; }}\n\
             bump_struct = {{ \"bump\", call, 1 }};"
        ),
    );
    let build = "cc -shared -fPIC helper.c -o libhelper.so
        cc -shared -fPIC main.c -L. -Wl,--no-as-needed -lhelper '-Wl,-rpath,$ORIGIN' -o main.so";
    project.shell(build).succeeds();
}

#[test]
fn initial_exec_thread_locals_must_fit_in_the_room_that_glibc_keeps() {
    let project = Project::empty();
    let helper = "INITIAL_EXEC char own[1000]; int helper(void) { return own[0]; }";
    for (main, helper, fits) in [
        ("INITIAL_EXEC char used[1664];", "", true),
        ("INITIAL_EXEC char used[1800];", "", false),
        ("static INITIAL_EXEC char used[65536];", "", false),
        ("__thread char used[65536];", "", true),
        // One such variable takes all the others of its file with it.
        (
            "INITIAL_EXEC char used[8]; __thread char unused[4096];",
            "",
            false,
        ),
        ("_Alignas(4096) INITIAL_EXEC char used[8];", "", false),
        // What counts is the file that defines the variable.
        (
            "extern INITIAL_EXEC char used[];",
            "__thread char used[4096];",
            false,
        ),
        (
            "extern INITIAL_EXEC char used[]; __thread char unused[4096];",
            "__thread char used[8];",
            true,
        ),
        ("char used[1];", helper, true),
        ("INITIAL_EXEC char used[1000];", helper, false),
    ] {
        with_thread_locals(&project, main, helper);
        for bash in &bashes() {
            let verdict = project.tool(&["check", "--bash", bash, "main.so"]);
            let loading = load(&project, bash, "main.so");
            if fits {
                verdict.succeeds();
                loading.succeeds();
            } else {
                (verdict.fails_with("wrong thread-local storage: "))
                    .says("`disable_initial_exec_tls`");
                loading.fails_with("static TLS");
            }
        }
    }
}

#[test]
fn a_bash_that_exports_nothing_takes_one_line() {
    let project = Project::tally();
    let closed = bash_with_renamed("dist_version", "dist_VERSION");
    project.write("closed", closed);
    project.write(".cargo/config.toml", "build.rustflags = ['-Awarnings']");
    for command in ["check", "package"] {
        let outcome = project.tool(&[command, "--quiet", "--bash", "./closed"]);
        let outcome = outcome.fails_with("was built without loadables");
        assert_eq!(outcome.stderr.lines().count(), 1, "{outcome:?}");
        assert!(!outcome.stdout.contains("missing"), "{outcome:?}");
    }
}
