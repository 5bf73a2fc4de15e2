//! Registers what the array `FEATURES` names, at load or later.

use crate::TAG;
use bash_builtins::completion::{Action, Context, Predicate, Rule};
use bash_builtins::hooks::{
    AfterCommand, BeforeCommand, BeforePrompt, DirectoryChanged, Event, Exit,
};
use bash_builtins::keys::Line;
use bash_builtins::{Error, Result, Shell, StateMut};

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
fn obey(sh: &Shell, name: &str) -> Result<()> {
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
        ("key", key) => sh.bind_key(key, |sh: &Shell, line: &mut Line| {
            line.insert(format!("<{TAG}{}é>", line.cursor()));
            obey(sh, "AT_KEY")
        }),
        ("complete", _) => add_rules(sh),
        ("complete-any", _) => sh.add_completion(Rule::new(
            Predicate::previous("--tag"),
            Action::words([format!("tag-{TAG}")]),
        )),
        ("fail", _) => Err(Error::new("as asked")),
        _ => Err(Error::Usage),
    }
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
    ];
    rules.into_iter().try_for_each(|(when, action)| {
        sh.add_completion(Rule::new(Predicate::command("deploy").and(when), action))
    })
}
