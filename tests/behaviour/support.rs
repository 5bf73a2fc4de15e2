use bash_builtins_test::{Bash, Library};

/// Shell functions that the scripts share.
const HELPERS: &str = r#"
show() { local name; for name; do declare -p "$name" 2>/dev/null | sed 's/ )$/)/' | grep . || echo "$name: none"; done; }
sorted() { local -n map=$1; local key; for key in "${!map[@]}"; do echo "$key=${map[$key]}"; done | sort; }
mapped() { if grep -q "${1##*/}" /proc/$$/maps; then echo mapped; else echo unmapped; fi; }
when_blocked() { until [[ $(</proc/$$/stat) == *') S '* ]]; do sleep 0.01; done; kill -"$1" $$; }
"#;

/// A bash that has the path of each library in a variable named after it.
pub fn knowing(examples: &[&str]) -> Bash {
    examples
        .iter()
        .fold(Bash::bare().setup(HELPERS), |bash, name| {
            bash.env(name.to_uppercase(), Library::example(name).path())
        })
}

/// The same, with the libraries loaded.
pub fn loading(examples: &[&str]) -> Bash {
    examples.iter().fold(knowing(examples), |bash, name| {
        bash.load(&Library::example(name))
    })
}

pub fn transcript(bash: Bash, name: &str) {
    bash.transcript(format!(
        "{}/behaviour/transcripts/{name}.txt",
        env!("CARGO_MANIFEST_DIR")
    ));
}

/// A bash with one plugin, which has registered these features.
pub fn plugin(features: &str) -> Bash {
    knowing(&["plugin_a"]).setup(format!(
        "FEATURES=({features}); enable -f \"$PLUGIN_A\" plugin_a"
    ))
}
