//! Holds our declarations against the headers of one bash. `.ci/check-headers`
//! runs it for each.
//!
//! `BASH_INCLUDE_DIR` names the headers, and `BASH_OF_HEADERS` their bash.

mod declarations;
mod guard;
mod known;
mod shell;
mod sides;

use declarations::Written;
use sides::{BINDINGS, MARKERS, Sides};
use std::process::Command;

/// Our spelling of something, and that of the headers if they have it.
struct Pair {
    name: String,
    ours: String,
    theirs: Option<String>,
}

/// A known difference must be exactly as it is listed, so the list cannot go stale.
#[track_caller]
fn assert_agree(at_least: usize, pairs: impl Iterator<Item = Pair>) {
    let release = shell::release();
    let pairs: Vec<Pair> = pairs.collect();
    assert!(pairs.len() >= at_least, "only {} are found", pairs.len());

    let mut report = String::new();
    for Pair { name, ours, theirs } in pairs {
        let is_undeclared = known::UNDECLARED
            .iter()
            .any(|(until, names)| release < *until && names.contains(&&*name));
        let difference = known::DIFFERENCES
            .iter()
            .find(|(known, releases, _)| *known == name && releases.contains(&release));
        let expected = difference.map_or(&*ours, |(_, _, theirs)| theirs);
        let expected = (!is_undeclared).then_some(expected);
        if expected != theirs.as_deref() {
            report += &format!("{name}: expected {expected:?}, and the headers have {theirs:?}\n");
        }
    }
    assert!(report.is_empty(), "in bash {release:?}:\n{report}");
}

#[test]
fn constants() {
    let Sides { ours, theirs } = Sides::read();
    let in_rust = ours.constants.iter().map(|(name, &value)| (&**name, value));
    let pairs = in_rust
        .chain(guard::jump_codes())
        .map(|(name, value)| Pair {
            name: name.into(),
            ours: value.to_string(),
            theirs: theirs.constants.get(name).map(i64::to_string),
        });
    assert_agree(30, pairs);
}

#[test]
fn prototypes_and_variables() {
    let sides = Sides::read();
    let pairs = sides.ours.symbols.iter().map(|(name, ty)| Pair {
        name: name.clone(),
        ours: sides.spell_ours(ty),
        theirs: sides
            .theirs
            .symbols
            .get(name)
            .map(|ty| sides.spell_theirs(ty)),
    });
    assert_agree(100, pairs);
}

/// Two `repr(C)` structs with the same fields have the same size and offsets, and
/// bindgen asserts that those of its struct are the C compiler's.
#[test]
fn layouts() {
    let sides = Sides::read();
    let other_head = match shell::release() >= (5, 2, 0) {
        true => "OldArrayHead",
        false => "ArrayHead",
    };
    let mut pairs = Vec::new();
    for (name, fields) in &sides.ours.structs {
        if known::OPAQUE.contains(&&**name) {
            assert!(matches!(&fields[..], [(only, _)] if only == "_opaque"));
            continue;
        }
        if name == other_head {
            continue;
        }
        let typedef = if name.ends_with("ArrayHead") {
            "ARRAY"
        } else {
            name
        };
        let tag = sides.spell_theirs(&Written::Name(typedef.into()));
        let length = match known::PREFIXES.contains(&&**name) {
            true => fields.len(),
            false => usize::MAX,
        };
        let theirs = sides.theirs.structs.get(&tag).map(|fields| {
            let fields = fields.iter().take(length);
            list(fields.map(|(name, ty)| (name, sides.spell_theirs(ty))))
        });
        let ours = list(fields.iter().map(|(name, ty)| (name, sides.spell_ours(ty))));
        let name = name.clone();
        pairs.push(Pair { name, ours, theirs });
    }
    assert_agree(11, pairs.into_iter());
}

fn list<'a>(fields: impl Iterator<Item = (&'a String, String)>) -> String {
    let fields: Vec<String> = fields.map(|(name, ty)| format!("{name}: {ty}")).collect();
    fields.join(", ")
}

/// Through our prototypes, which are held against the headers above.
#[test]
fn casts_of_the_guard() {
    let sides = Sides::read();
    let casts = guard::casts();
    assert!(casts.len() >= 8, "only {} are found", casts.len());
    for (name, cast) in casts {
        assert_eq!(cast, sides.spell_ours(&sides.ours.symbols[name]), "{name}");
    }
}

/// Bash has `sh_timer` from 5.2, but installs its header only from 5.3.
#[test]
fn timer_of_the_guard() {
    let has_timers: bool = shell::exports(&["shtimer_flush"]).is_ok();
    assert_eq!(has_timers, shell::release() >= (5, 2, 0));
    let offset = guard::timer_offset(BINDINGS);
    assert_eq!(offset.is_some(), shell::release() >= (5, 3, 0));
    if let Some(offset) = offset {
        let file = concat!(env!("CARGO_TARGET_TMPDIR"), "/timer.c");
        std::fs::write(file, guard::timer_assertion(offset)).unwrap();
        let compiled = Command::new("cc").args(["-fsyntax-only", file]).status();
        assert!(compiled.expect("cc starts").success());
    }
}

#[test]
fn every_symbol_is_exported() {
    let symbols = Sides::read().ours.symbols;
    let mut names: Vec<&str> = symbols.keys().map(String::as_str).collect();
    for (name, releases) in known::EXPORTED_ONLY_IN {
        if !releases.contains(&shell::release()) {
            assert!(shell::exports(&[name]).is_err(), "{name} is exported");
            names.retain(|other| other != name);
        }
    }
    assert_eq!(shell::exports(&names), Ok(()));
}

#[test]
fn markers_follow_the_configuration() {
    let settings = Sides::read().theirs.constants;
    for marker in MARKERS.concat() {
        let setting = match marker {
            "sh_xmalloc" => "USING_BASH_MALLOC",
            "array_resize" => "ALT_ARRAY_IMPLEMENTATION",
            _ => panic!("say here which setting of config.h `{marker}` stands for"),
        };
        let exported = shell::exports(&[marker]);
        assert_eq!(
            exported.is_ok(),
            settings.contains_key(setting),
            "{marker}: {exported:?}"
        );
    }
}

#[test]
fn the_lists_name_only_what_we_declare() {
    let ours = Sides::read().ours;
    let undeclared = known::UNDECLARED.iter().flat_map(|(_, names)| *names);
    let different = known::DIFFERENCES.iter().map(|(name, ..)| name);
    for &name in undeclared
        .chain(different)
        .chain(known::PREFIXES)
        .chain(known::OPAQUE)
    {
        let is_ours = ours.symbols.contains_key(name)
            || ours.constants.contains_key(name)
            || ours.structs.contains_key(name);
        assert!(is_ours, "remove `{name}` from known.rs");
    }
}
