//! What the SDK sees of the shell, against the shell's own spelling.

use crate::support::{loading, transcript};
use bash_builtins_test::{Bash, Mode};

/// `same A B` says nothing if the two pieces of code print the same, and have the
/// same status.
const SAME: &str = r#"
same() {
    local ours theirs
    eval "$1" >&8; ours=$?; eval "$2" >&9; theirs=$?
    ours+=" $(cat <&6)" theirs+=" $(cat <&7)"
    [[ $ours == "$theirs" ]] || printf '%s: %q, but %s: %q\n' "$1" "$ours" "$2" "$theirs"
}
exec 8>ours.txt 9>theirs.txt 6<ours.txt 7<theirs.txt
"#;

/// The same cases must hold in both.
pub fn free_and_restricted(setup: &str) -> [Bash; 2] {
    let bash = loading(&["reach"]).setup(setup);
    [bash.clone(), bash.setup("set -r")]
}

#[test]
fn names_and_patterns() {
    for bash in free_and_restricted(SAME) {
        transcript(bash, "looking");
    }
}

#[test]
fn the_call_stack_is_what_caller_shows() {
    let library = "inner() { look stack; echo; echo $LINENO $FUNCNAME $BASH_SOURCE; frames; }
        outer() {
            inner
        }
        outer";
    let frames = "frames() { local depth=1; while caller $((depth++)); do :; done; }";
    for mode in [Mode::Script, Mode::Command, Mode::Stdin] {
        let bash = loading(&["reach"]).mode(mode).file("lib.sh", library);
        let script = "top() { . ./lib.sh; }\n\ntop; echo $LINENO";
        for run in bash.setup(frames).run(script).status(0).iter() {
            let (ours, theirs) = run.stdout().split_once("\n\n").unwrap();
            let mut theirs: Vec<String> = theirs.lines().map(String::from).collect();
            let last_line = theirs.pop().unwrap();
            // `caller` leaves out code that is in no file.
            if !matches!(mode, Mode::Script) {
                theirs.push(format!("{last_line} - -"));
            }
            assert_eq!(theirs.len(), 5);
            assert_eq!(ours, theirs.join("\n"));
        }
    }
}

/// Every text of up to `longest` pieces, as words of shell code.
fn all_texts(pieces: &[&str], longest: usize) -> String {
    let (mut all, mut last) = (vec![String::new()], vec![String::new()]);
    for _ in 0..longest {
        let extend =
            |text: &String| Vec::from_iter(pieces.iter().map(|end| format!("{text}{end}")));
        last = last.iter().flat_map(extend).collect();
        all.extend(last.clone());
    }
    all.iter().map(|text| format!(" $'{text}'")).collect()
}

#[test]
fn text_is_split_as_by_read() {
    let short = all_texts(
        &["a", " ", ":", r"\t", r"\001", r"\177", r"\\", "é", "*"],
        2,
    );
    let long = all_texts(&["a", " ", ":"], 4);
    let script = format!(
        r#"texts=({short}{long}); printf '%s\n' "${{texts[@]}}" >lines
        check() {{
            local -n expected=$1
            printf -v ours '%q ' ${{#got[@]}} "${{got[@]}}"
            printf -v theirs '%q ' ${{#expected[@]}} "${{expected[@]}}"
            [[ $ours == "$theirs" ]] || printf '%s %q: %s, but %s\n' "$with" "$text" "$ours" "$theirs"
            ((checked++))
        }}
        unset IFS
        for with in '' "IFS=$' \t\n'" IFS=: "IFS=': '" IFS= "IFS=$'\001'" "IFS=$'\177'" IFS=é; do
            eval 'for text in "${{texts[@]}}"; do
                '$with' look split "$text"; '$with' read -ra all -u 3; check all
                '$with' look splitn 1 "$text"; '$with' read -r -u 4 a; one=("$a"); check one
                '$with' look splitn 3 "$text"; '$with' read -r -u 5 a b c; three=("$a" "$b" "$c")
                check three
            done' 3<lines 4<lines 5<lines
        done
        echo $checked"#
    );
    loading(&["reach"]).run(script).stderr("").stdout("5088\n");
}

#[test]
fn patterns_match_as_in_case() {
    let pieces = [
        "a", "*", "?", "[A-Z]", r"\\a", r"\\*", "+(a|B)", r"\001", "é",
    ];
    let (patterns, texts) = (
        all_texts(&pieces, 2),
        all_texts(&["a", "B", "*", r"\001", "é"], 2),
    );
    let script = format!(
        r#"for option in nullglob extglob nocasematch; do
            shopt -s $option
            for pattern in {patterns}; do for text in {texts}; do
                look match "$pattern" "$text"; ours=$?
                case $text in $pattern) theirs=0 ;; *) theirs=1 ;; esac
                ((ours == theirs)) || echo "$option ${{pattern@Q}} ${{text@Q}}: $ours"
                ((seen[ours]++))
            done; done
        done
        echo $((seen[0] > 1000)) $((seen[0] + seen[1]))"#
    );
    loading(&["reach"])
        .run(script)
        .stderr("")
        .stdout("1 8463\n");
}
