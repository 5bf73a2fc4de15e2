//! Holds what is offered for a clap command against clap's own parser.

use super::definition::Kind;
use super::from_clap;
use super::position::Position;
use crate::api::plugin::testing::{config, readable};
use clap::{Arg, ArgAction, ArgMatches, Command};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

/// An argument that suggests its own name as a value, and takes any.
fn arg(name: &'static str) -> Arg {
    Arg::new(name).value_parser(Suggesting(name))
}

#[derive(Clone)]
struct Suggesting(&'static str);

impl clap::builder::TypedValueParser for Suggesting {
    type Value = ();

    fn parse_ref(
        &self,
        _: &Command,
        _: Option<&Arg>,
        _: &std::ffi::OsStr,
    ) -> Result<(), clap::Error> {
        Ok(())
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = clap::builder::PossibleValue>>> {
        Some(Box::new([self.0.into()].into_iter()))
    }
}

fn options() -> Vec<Arg> {
    let option = |name: &'static str, letter| arg(name).long(name).short(letter);
    vec![
        Arg::new("flag")
            .long("flag")
            .short('f')
            .action(ArgAction::Count),
        option("one", 'o').alias("single").short_alias('é'),
        option("pair", 'p').num_args(2),
        option("few", 'w').num_args(1..=3).value_delimiter(','),
        option("maybe", 'm').num_args(0..=1),
        option("equal", 'e').num_args(0..=1).require_equals(true),
        option("list", 'l').value_delimiter(','),
        option("secret", 's').hide(true),
        option("any", 'a').allow_hyphen_values(true),
        option("number", 'n').allow_negative_numbers(true),
        (option("exec", 'x').num_args(1..).value_terminator(";")).allow_hyphen_values(true),
    ]
}

fn commands() -> Vec<Command> {
    let base = |name: &'static str| Command::new(name).args(options()).args_override_self(true);
    let inner = || base("inner").alias("in").arg(arg("deep"));
    let two = || [arg("first"), arg("second")];
    vec![
        base("plain").args(two()),
        base("indexed").args([arg("second").index(2), arg("first").index(1)]),
        base("repeated").args([arg("first"), arg("rest").action(ArgAction::Append)]),
        base("split")
            .arg(arg("first").value_delimiter(','))
            .arg(arg("second")),
        base("copy").args([
            arg("from").num_args(1..).required(true),
            arg("to").required(true),
        ]),
        base("missing")
            .args([arg("first"), arg("second").required(true)])
            .allow_missing_positional(true),
        base("last").args([arg("first").num_args(1..), arg("second").last(true)]),
        base("trailing").args([
            arg("first"),
            arg("rest").num_args(1..).trailing_var_arg(true),
        ]),
        base("hyphens").args([arg("first").allow_hyphen_values(true), arg("second")]),
        base("negative").args([arg("first").allow_negative_numbers(true), arg("second")]),
        base("ended").args([
            arg("first").num_args(1..).value_terminator(";"),
            arg("second").num_args(1..),
        ]),
        base("nested").args(two()).subcommand(inner()),
        base("greedy")
            .arg(arg("rest").num_args(1..))
            .subcommand(inner()),
        base("eager")
            .arg(arg("rest").num_args(1..))
            .subcommand(inner())
            .subcommand_precedence_over_arg(true),
        base("either")
            .args(two())
            .subcommand(inner())
            .args_conflicts_with_subcommands(true),
        base("hidden").subcommand(inner().hide(true).short_flag('I').long_flag("inner")),
        base("short")
            .subcommand(inner())
            .infer_long_args(true)
            .infer_subcommands(true),
        base("external")
            .subcommand(inner())
            .allow_external_subcommands(true),
    ]
}

fn command(name: &str) -> Command {
    commands()
        .into_iter()
        .find(|it| it.get_name() == name)
        .unwrap()
}

const WORDS: &str = "v v v v v v - -- ; -1 -2.5e3 -z --zz inner in inn -I -fI --inner -f --flag -o -fo -ov -o=v \
    -é --one --one=v --single --sing -p --pair --pair=v -w --few -m -fm --maybe -e -ef --equal --equal=v -l \
    --list a,b -s --secret -a --any -n --number -x --exec";
const STARTS: &str =
    "|||||a,|--list=|--list=a,|-la,|-fo=|-o=|--equal=|-e=|--few=a,b,|--one=a,|--flag=";

fn offered(command: &Command, words: &[&str], typed: &str) -> Vec<String> {
    let mut command = command.clone();
    command.build();
    let grammar = from_clap::grammar(&command);
    let words: Vec<_> = words.iter().map(|word| word.as_bytes()).collect();
    let found = Position::after(&grammar, &words, typed.as_bytes()).candidates(
        typed.as_bytes(),
        &|kind, _| match kind {
            Kind::Words(words) => Ok(words.clone()),
            _ => Ok(Vec::new()),
        },
    );
    let found = found
        .unwrap()
        .into_iter()
        .map(|found| readable(&found.text));
    found.filter(|text| text.starts_with(typed)).collect()
}

/// The argument that has got `MARK` as a whole value.
fn taker(matches: &ArgMatches) -> Option<String> {
    let has_mark = |id: &&clap::Id| {
        let mut values = matches
            .try_get_raw(id.as_str())
            .ok()
            .flatten()
            .into_iter()
            .flatten();
        values.any(|value| value == "MARK")
    };
    let own = matches
        .ids()
        .filter(|id| !id.as_str().is_empty())
        .find(has_mark);
    own.map(ToString::to_string)
        .or_else(|| taker(matches.subcommand()?.1))
}

proptest! {
    #![proptest_config(config(3000))]

    #[test]
    fn the_values_are_those_of_the_argument_that_clap_gives_the_word_to(
        name in select(Vec::from_iter(commands().iter().map(|it| it.get_name().to_owned()))),
        words in vec(select(Vec::from_iter(WORDS.split(' '))), 0..5),
        typed in select(Vec::from_iter(STARTS.split('|'))),
    ) {
        let command = command(&name);
        // The line may need more words before clap accepts it.
        let marked = format!("{typed}MARK");
        let ends: [&[&str]; 4] = [&[], &["v"], &["v", "v"], &["v", "v", "v"]];
        let parses: Vec<_> = (ends.iter())
            .map(|end| [&["name"], &words[..], &[&marked], end].concat())
            .filter_map(|line| command.clone().try_get_matches_from(line).ok())
            .collect();
        let found = offered(&command, &words, typed);
        let mut takers: Vec<_> = parses.iter().filter_map(taker).map(|id| format!("{typed}{id}")).collect();
        for taker in &takers {
            prop_assert!(found.contains(taker), "{taker} is not in {found:?}");
        }
        // These two commands cannot tell yet which operand is being typed.
        if !parses.is_empty() && !["copy", "missing"].contains(&command.get_name()) {
            takers.extend(["inner", "help"].map(String::from));
            prop_assert!(found.iter().all(|it| takers.contains(it)), "{found:?}, not {takers:?}");
        }
    }
}

#[test]
fn only_visible_names_are_offered_and_only_where_clap_takes_them() {
    for (name, line, expected) in [
        ("plain", "--s", ""),
        ("plain", "--maybe --pa", "--pair"),
        ("plain", "--pair v --pa", ""),
        ("plain", "-- --pa", ""),
        ("trailing", "v v --pa", ""),
        ("hidden", "in", ""),
        ("hidden", "--in", ""),
        ("nested", "in", "inner"),
        ("nested", "--maybe in", ""),
        ("nested", "help in", "inner"),
        ("either", "-f in", ""),
        ("external", "other in", ""),
        ("copy", "v ", "from to"),
        ("last", "v -- ", "second"),
    ] {
        let mut words: Vec<_> = line.split(' ').collect();
        let typed = words.pop().unwrap();
        assert_eq!(
            offered(&command(name), &words, typed).join(" "),
            expected,
            "{name} {line}"
        );
    }
}
