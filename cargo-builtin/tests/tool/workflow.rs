//! The steps of the workflow that `new` writes. `.ci/end-to-end` lints the whole of it.

use crate::support::{Outcome, Project};

/// Runs a step's script as GitHub does, after `setup`.
fn run_step(project: &Project, name: &str, setup: &str) -> Outcome {
    let workflow = project.read("hello/.github/workflows/ci.yml");
    let (_, step) = workflow.split_once(&format!("- name: {name}\n")).unwrap();
    let (_, script) = step.split_once("run: |\n").unwrap();
    let lines = script.lines();
    let lines: Vec<_> = lines.map_while(|l| l.strip_prefix("          ")).collect();
    project.shell(&format!("{setup}\n{}", lines.join("\n")))
}

#[test]
fn bash_is_built_only_from_the_tarball_with_the_right_checksum() {
    let project = Project::empty();
    project.tool(&["new", "hello"]).succeeds();
    let download = |content: &str| {
        let setup = format!(
            "RUNNER_TEMP=. VERSION=5.3; read -r SHA256 _ < <(echo source | sha256sum)
            curl() {{ echo {content} >bash-5.3.tar.gz; }}; cargo() {{ echo built; }}"
        );
        run_step(&project, "Build bash", &setup)
    };
    download("source").prints("bash-5.3.tar.gz: OK\nbuilt\n");
    let outcome = download("damaged").fails_with("did NOT match");
    assert_eq!(outcome.stdout, "bash-5.3.tar.gz: FAILED\n");
}

#[test]
fn the_tag_of_a_pre_release_makes_a_pre_release() {
    let project = Project::empty();
    project.tool(&["new", "hello"]).succeeds();
    for (tag, flag) in [
        ("v1.0.0", ""),
        ("v1.0.0+a-b", ""),
        ("v1.0.0-rc.1", " --prerelease"),
    ] {
        let setup = format!("GITHUB_REF_NAME={tag}; gh() {{ [[ $2 != view ]] && echo \"$*\"; }}");
        (run_step(&project, "Attach the packages to the release", &setup).succeeds())
            .says(&format!("release create {tag} --generate-notes{flag}\n"));
    }
}
