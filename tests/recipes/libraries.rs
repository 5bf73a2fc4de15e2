//! Builds each recipe as it stands in the manual.

use crate::scratch::{self, Workspace, built_library, path_to};
use bash_builtins_test::Library;
use std::sync::LazyLock;

/// The builtin of each recipe, in the order of the page.
const NAMES: [&str; 12] = [
    "pg", "query", "download", "created", "progress", "fetch", "ask", "divisors", "note", "roll",
    "read_row", "pick",
];

/// A rebuild is a copy of the file with this text changed.
const ADDITIONS: &str = r#"
#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

#[builtin]
fn edition() {
    println!("first-edition");
}
"#;

/// Uses the runtime, and with it tokio's thread-locals, both now and at exit.
const TOKIO_AT_EXIT: &str = r#"
#[builtin(on_load = setup)]
fn on_exit(sh: &Shell, runtime: StateMut<Runtime>) -> Result<()> {
    let sleep = async || tokio::time::sleep(std::time::Duration::from_millis(1)).await;
    runtime.block_on(sleep());
    sh.add_hook(move |sh: &Shell, runtime: StateMut<Runtime>, _: &bash_builtins::hooks::Exit| {
        runtime.block_on(sh.interruptible(sleep())).map(|()| println!("slept"))
    })
}
"#;

fn blocks(page: &str, tag: &str) -> Vec<String> {
    let fence = format!("```{tag}\n");
    let after_fences = page.split(&fence).skip(1);
    after_fences
        .map(|rest| rest.split("```").next().unwrap().to_owned())
        .collect()
}

pub fn library(name: &str) -> Library {
    static BUILT: LazyLock<()> = LazyLock::new(|| {
        let page = scratch::read("docs/crates.md");
        let (manifests, sources) = (blocks(&page, "toml"), blocks(&page, "rust"));
        assert_eq!([manifests.len(), sources.len()], [NAMES.len(); 2]);
        let packages = NAMES.map(|name| format!("recipe_{name}"));
        let workspace = Workspace::new("recipes", &packages);
        for ((package, dependencies), source) in packages.iter().zip(manifests).zip(sources) {
            let sdk = path_to("bash-builtins");
            let rest = format!(
                "[lib]\ncrate-type = ['cdylib']\n[dependencies]\nbash-builtins = {{ {sdk}, features = ['service'] }}\n{dependencies}"
            );
            workspace.package(package, 2024, &rest);
            let hook = if package == "recipe_ask" {
                TOKIO_AT_EXIT
            } else {
                ""
            };
            workspace.write(
                &format!("{package}/src/lib.rs"),
                &(source + ADDITIONS + hook),
            );
        }
        workspace.cargo("build --workspace");
    });
    LazyLock::force(&BUILT);
    built_library("debug", &format!("recipe_{name}"))
}
