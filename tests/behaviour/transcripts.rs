use crate::support::{knowing, loading, transcript};
use bash_builtins_test::Library;
use std::time::Duration;

macro_rules! transcripts {
    ($($name:ident: $bash:expr;)*) => {$(
        #[test]
        fn $name() {
            transcript($bash, stringify!($name));
        }
    )*};
}

transcripts! {
    corrected: loading(&["probe"])
        .env("PROBE_MIMALLOC", Library::example("probe_mimalloc").path())
        .setup("exec 2>/dev/null");
    examples: knowing(&["counter", "greet", "loadfail", "lockfile", "serial", "sizes", "split", "tally", "cmdtime"]);
    arguments: loading(&["probe"]);
    citizen: loading(&["probe", "counter"]);
    free_functions: loading(&["probe"]);
    dynamic_variables: loading(&["probe", "shell"]);
    held_by_bash: loading(&["probe", "shell"])
        .env("MALLOC_PERTURB_", "165")
        .env("GLIBC_TUNABLES", "glibc.malloc.tcache_count=0")
        .timeout(Duration::from_secs(120));
    output: loading(&["probe", "shell"]);
    panics: loading(&["probe"]);
    life_cycle: knowing(&["life", "probe"]);
    handwritten: loading(&["handwritten", "shell"]);
    variables: loading(&["shell"]);
    shell_code: loading(&["shell", "probe"]);
    shell_state: loading(&["shell"]);
    input: loading(&["shell"]);
    children: loading(&["shell"]);
    functions: knowing(&["functions"]).setup("enable -f \"$FUNCTIONS\" copy net::check give-status with_anyhow with_box with_shared_box descend tool");
    handlers: loading(&["handlers"]);
    state: knowing(&["functions"]);
    plugins_in_scripts: knowing(&["plugin_a"]);
}
