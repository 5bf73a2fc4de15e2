//! Registers what the array `FEATURES` names, at load or later.

use crate::TAG;
use bash_builtins::completion::{Action, Candidate, Context, Predicate, Rule};
use bash_builtins::hooks::{
    AfterCommand, BeforeCommand, BeforePrompt, CommandNotFound, DirectoryChanged, Event, Exit,
    JobEnded,
};
use bash_builtins::keys::{Keymap, Line};
use bash_builtins::{Error, Registration, Result, Shell, StateMut};
use std::fs::File;
use std::io::Write;
use std::path::PathBuf;

struct Ping(u32);

impl Event for Ping {}

pub fn setup(sh: &Shell) -> Result<()> {
    sh.insert_state(0_u32)?;
    let features: Vec<String> = sh.var("FEATURES").get()?.unwrap_or_default();
    features
        .iter()
        .try_for_each(|feature| register(sh, feature))
}

/// Runs the code in a variable, if that is set.
pub fn obey(sh: &Shell, name: &str) -> Result<()> {
    match sh.var(name).get::<String>()?.as_deref() {
        Some("panic") => panic!("in {name}"),
        Some("fail") => Err(Error::new("as asked")),
        Some(code) => sh.eval(code).map(drop),
        None => Ok(()),
    }
}

pub fn register(sh: &Shell, feature: &str) -> Result<()> {
    match feature.split_once(' ').unwrap_or((feature, "")) {
        ("before", _) => sh.add_hook(|event: &BeforeCommand| {
            println!("{TAG} before {:?} {}", event.line(), event.is_in_history());
        }),
        ("after", _) => sh.add_hook(|event: &AfterCommand| {
            println!("{TAG} after {:?} {}", event.line(), event.status())
        }),
        ("cd", _) => sh.add_hook(|event: &DirectoryChanged| {
            println!(
                "{TAG} from {} to {}",
                event.from().display(),
                event.to().display()
            );
        }),
        ("exit", _) => sh.add_hook(|sh: &Shell, _: &Exit| {
            println!("{TAG} exit");
            obey(sh, "AT_EXIT")
        }),
        ("code", _) => {
            sh.add_hook(|sh: &Shell, _: &BeforeCommand| obey(sh, "BEFORE"))?;
            sh.add_hook(|sh: &Shell, _: &BeforePrompt| obey(sh, "AT_PROMPT"))
        }
        ("on-ping", _) => sh.add_hook(|sh: &Shell, mut sum: StateMut<u32>, ping: &Ping| {
            *sum += ping.0;
            println!("{TAG} sum {}", *sum);
            drop(sum);
            obey(sh, "AT_PING")
        }),
        ("ping", number) => sh.emit(&Ping(number.parse()?)),
        ("segment", _) => sh.add_prompt_segment("SEGMENT", |sh: &Shell| -> Result<String> {
            let here = sh.current_dir()?;
            Ok(format!(
                "\x1b[1;34m{}\x1b[0m",
                here.file_name().unwrap_or_default().display()
            ))
        }),
        ("count", _) => add_counters(sh),
        ("log", _) => add_log(sh),
        ("prompt", _) => sh.add_hook(|_: &BeforePrompt| println!("{TAG} prompt")),
        ("job", _) => sh.add_hook(|sh: &Shell, job: &JobEnded| {
            println!("{TAG} job {:?} {}", job.command(), job.status());
            sh.var("JOB_PID").set(job.pid())
        }),
        ("missing", _) => sh.add_hook(|mut count: StateMut<u32>, missing: &CommandNotFound| {
            *count += 1;
            println!(
                "{TAG} missing #{} {:?} {:?}",
                *count,
                missing.command(),
                missing.args()
            );
        }),
        ("show", name) => {
            let name = name.to_owned();
            sh.add_prompt_segment("SHOWN", move |sh: &Shell| -> Result<String> {
                let draws: u32 = sh.var("DRAWS").get()?.unwrap_or(0);
                sh.var("DRAWS").global().set(draws + 1)?;
                Ok(sh.var(&name).get()?.unwrap_or_default())
            })
        }
        ("key-in", place) => {
            let (name, key) = place.split_once(' ').ok_or(Error::Usage)?;
            let keymap = match name {
                "emacs" => Keymap::Emacs,
                "insert" => Keymap::ViInsert,
                _ => Keymap::ViCommand,
            };
            sh.bind_key_in(keymap, key, move |line: &mut Line| {
                line.set_text(format!("{keymap:?}"))
            })
        }
        ("accept", key) => sh.bind_key(key, |sh: &Shell, line: &mut Line| {
            line.accept();
            line.set_text(line.text().replace("ABBR", "echo expanded"));
            obey(sh, "AT_KEY")
        }),
        ("cancel", key) => sh.bind_key(key, |line: &mut Line| line.cancel()),
        ("redraw", key) => sh.bind_key(key, |sh: &Shell, line: &mut Line| {
            println!("printed");
            line.redraw_prompt();
            obey(sh, "AT_KEY")
        }),
        ("rule", command) => sh.add_completion(Rule::new(
            Predicate::command(command).and(Predicate::previous("--tag")),
            Action::words([format!("tag-{TAG}")]),
        )),
        ("key", key) => sh.bind_key(key, |sh: &Shell, line: &mut Line| {
            line.insert(format!("<{TAG}{}é>", line.cursor()));
            obey(sh, "AT_KEY")
        }),
        ("complete", _) => add_rules(sh),
        ("complete-any", _) => sh.add_completion(Rule::new(
            Predicate::previous("--tag"),
            Action::words([format!("tag-{TAG}")]),
        )),
        ("cancellable", features) => {
            let all = sh.cancellable(|| features.split(',').try_for_each(|it| register(sh, it)))?;
            sh.insert_state(all).map(drop)
        }
        ("take-back", _) => sh
            .state::<Registration>()
            .map(|all| *all)
            .map(Registration::cancel),
        ("fail", _) => Err(Error::new("as asked")),
        (feature, rest) => crate::live::register(sh, feature, rest),
    }
}

/// A hook for each event of a prompt. A segment shows how many have come.
fn add_counters(sh: &Shell) -> Result<()> {
    fn count<E: Event>(sh: &Shell) -> Result<()> {
        sh.add_hook(|mut count: StateMut<u32>, _: &E| *count += 1)
    }
    count::<BeforeCommand>(sh)?;
    count::<AfterCommand>(sh)?;
    count::<BeforePrompt>(sh)?;
    count::<DirectoryChanged>(sh)?;
    count::<JobEnded>(sh)?;
    count::<CommandNotFound>(sh)?;
    sh.add_prompt_segment("EVENTS", |count: StateMut<u32>| {
        format!("\x1b[34m{}\x1b[0m", *count)
    })
}

/// Writes the events to `~/log`.
fn add_log(sh: &Shell) -> Result<()> {
    fn log(sh: &Shell, entry: String) -> Result<()> {
        let path: PathBuf = sh.expand("$HOME/log")?;
        Ok(writeln!(
            File::options().create(true).append(true).open(path)?,
            "{entry}"
        )?)
    }
    sh.add_hook(|sh: &Shell, event: &BeforeCommand| {
        log(
            sh,
            format!(
                "before {} {}",
                event.line().display(),
                event.is_in_history()
            ),
        )
    })?;
    sh.add_hook(|sh: &Shell, event: &AfterCommand| {
        log(
            sh,
            format!("after {} {}", event.line().display(), event.status()),
        )
    })?;
    sh.add_hook(|sh: &Shell, _: &DirectoryChanged| log(sh, "cd".into()))
}

fn add_rules(sh: &Shell) -> Result<()> {
    let nasty = [
        "with space",
        "quo'te",
        "dq\"x\"",
        "sub$(touch pwned)",
        "tick`touch pwned`",
        "bang!x",
        "new\nline",
        "host:a b",
        "$(touch pwned)",
    ];
    let custom = Action::new(|sh: &Shell, context: &Context| -> Result<Vec<String>> {
        obey(sh, "AT_TAB")?;
        Ok(vec![format!("words-{}", context.words().len())])
    });
    let described = Action::candidates(|_: &Context| {
        vec![
            Candidate::new("stop").description("Halt it\n  at once\n\nNot this."),
            Candidate::new("start up").description("Run \x1b[2J$(touch pwned)/it"),
            Candidate::new("stat").description("long ".repeat(40)),
            Candidate::new("bare"),
        ]
    });
    let fuzzy = Action::new(|context: &Context| {
        let typed = context.current().to_string_lossy();
        let all = ["us-web", "eu-web", "us-mail box"].into_iter();
        all.filter(|host| typed.chars().all(|c| host.contains(c)))
            .collect::<Vec<_>>()
    });
    let flagless = || Predicate::flag().not();
    let rules = [
        (Predicate::flag(), Action::words(["--all", "--any"])),
        (
            flagless().and(Predicate::previous("deploy")),
            Action::words([format!("start-{TAG}")]),
        ),
        (
            Predicate::operand(1).and(Predicate::previous("pick")),
            Action::words(nasty),
        ),
        (Predicate::previous("-f"), Action::files()),
        (
            Predicate::previous("-d").or(Predicate::previous("--dir")),
            Action::directories(),
        ),
        (Predicate::previous("-c"), Action::commands()),
        (Predicate::previous("-F"), Action::functions()),
        (Predicate::previous("-v"), Action::variables()),
        (Predicate::previous("-x"), custom),
        (Predicate::previous("verb"), described),
        (
            Predicate::previous("host"),
            fuzzy.own_matching().keep_order(),
        ),
        (
            Predicate::previous("user"),
            Action::words(["root@"]).no_space(),
        ),
    ];
    rules.into_iter().try_for_each(|(when, action)| {
        sh.add_completion(Rule::new(Predicate::command("deploy").and(when), action))
    })
}
