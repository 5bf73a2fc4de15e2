//! The features that work while the prompt waits.

use crate::TAG;
use crate::features::obey;
use bash_builtins::hooks::{BeforePrompt, CommandEntered};
use bash_builtins::io::Ready;
use bash_builtins::keys::Line;
use bash_builtins::prompt::{Color, Decorations, Prompt, Style};
use bash_builtins::{Error, Result, Shell};
use std::io::BufRead;
use std::ops::ControlFlow;
use std::time::Duration;

fn text_of(sh: &Shell, name: &str) -> Result<Option<String>> {
    sh.var(format!("{name}_{TAG}")).get()
}

pub fn register(sh: &Shell, feature: &str, rest: &str) -> Result<()> {
    let milliseconds = || rest.parse().map(Duration::from_millis);
    match feature {
        "pass" => sh.bind_key(rest, |sh: &Shell, line: &mut Line| {
            line.insert(text_of(sh, "ADD")?.unwrap_or_default());
            line.pass_on();
            obey(sh, "AT_KEY")
        }),
        "where" => sh.bind_key(rest, |line: &mut Line| {
            line.insert(format!(
                "{:?}.{}",
                line.prompt_kind(),
                line.numeric_argument().unwrap_or(0)
            ));
        }),
        "functions" => sh.bind_key(rest, |sh: &Shell, line: &mut Line| -> Result<()> {
            let names: Vec<String> = sh.var("FUNCTIONS").get()?.unwrap_or_default();
            names
                .iter()
                .for_each(|name| line.run_readline_function(name));
            Ok(())
        }),
        "quiet-redraw" => sh.bind_key(rest, |line: &mut Line| line.redraw_prompt()),
        "redraws" => sh.add_hook(|sh: &Shell, event: &BeforePrompt| {
            sh.var(format!("REDRAWS_{TAG}"))
                .append(if event.is_redraw() { "r" } else { "n" })
        }),
        "in" => sh
            .after(milliseconds()?, |_: &mut Prompt| println!("{TAG} timer"))
            .map(drop),
        "every" => sh.every(milliseconds()?, tick).map(drop),
        "watch" => watch(sh, rest.parse()?),
        "waker" => wake_from_thread(sh, rest.to_owned()),
        "decorate" => sh.decorate_line(decorate).map(drop),
        "guard" => sh.add_hook(|command: &CommandEntered| {
            let text = command.line().to_string_lossy();
            if text.contains(&format!("no-{TAG}")) {
                println!("refused {text:?}");
                command.refuse();
            }
        }),
        "confirm" => sh.add_hook(|sh: &Shell, command: &CommandEntered| -> Result<()> {
            if command.line().to_string_lossy().starts_with("touch") && ask(sh)? != "yes" {
                command.refuse();
            }
            Ok(())
        }),
        "lend" => sh.bind_key(rest, |sh: &Shell, line: &mut Line| -> Result<()> {
            line.insert(ask(sh)?);
            Ok(())
        }),
        "ask" => ask(sh).map(|answer| println!("[{answer}]")),
        _ => Err(Error::Usage),
    }
}

fn tick(sh: &Shell, prompt: &mut Prompt) -> Result<()> {
    let ticks = sh.var(format!("TICKS_{TAG}")).global();
    ticks.set(ticks.get::<u32>()?.unwrap_or(0) + 1)?;
    prompt.refresh();
    obey(sh, "AT_TICK")
}

/// Each line that arrives is an order.
fn watch(sh: &Shell, fd: i32) -> Result<()> {
    let on_input = move |sh: &Shell, prompt: &mut Prompt| -> Result<ControlFlow<()>> {
        let Some(order) = sh.reader(fd).lines().next().transpose()? else {
            println!("{TAG} end");
            return Ok(ControlFlow::Break(()));
        };
        match order.split_once(' ').unwrap_or((&order, "")) {
            ("print", text) => println!("{TAG} {text}"),
            ("run", code) => _ = sh.eval(code)?,
            ("show", text) => {
                sh.var("NEWS").set(text)?;
                prompt.refresh();
            }
            ("nap", milliseconds) => {
                std::thread::sleep(Duration::from_millis(milliseconds.parse()?));
                println!("{TAG} has slept");
            }
            ("redraw", _) => prompt.redraw(),
            ("panic", _) => panic!("as ordered"),
            _ => return Err(Error::new("as ordered")),
        }
        Ok(ControlFlow::Continue(()))
    };
    sh.when_ready(Ready::ToRead(fd), on_input).map(drop)
}

/// A thread passes on the lines of a named pipe.
fn wake_from_thread(sh: &Shell, pipe: String) -> Result<()> {
    let (sender, lines) = std::sync::mpsc::channel::<String>();
    let (waker, _) = sh.waker(move |_: &mut Prompt| {
        lines
            .try_iter()
            .for_each(|line| println!("{TAG} woken {line}"));
    })?;
    let pipe = std::io::BufReader::new(std::fs::File::open(pipe)?);
    std::thread::Builder::new().spawn(move || {
        for line in pipe.lines().map_while(std::io::Result::ok) {
            let _ = sender.send(line);
            waker.wake_by_ref();
        }
    })?;
    Ok(())
}

fn decorate(sh: &Shell, line: &mut Decorations) -> Result<()> {
    if let Some(word) = text_of(sh, "MARK")? {
        let style = Style::new().color(Color::Blue).underline();
        for (start, _) in line.text().into_owned().match_indices(&word) {
            line.style(start..start + word.len(), style);
        }
    }
    text_of(sh, "HINT")?.inspect(|hint| line.suggest(hint));
    text_of(sh, "RIGHT")?.inspect(|text| line.set_right_prompt(text));
    text_of(sh, "SHORT")?.inspect(|text| line.set_short_prompt(text));
    obey(sh, "AT_DECORATE")
}

/// Leaves the terminal in a mess, if the answer says so.
fn ask(sh: &Shell) -> Result<String> {
    sh.lend_terminal(|| {
        let read = || sh.stdin().lines().next().unwrap_or(Ok(String::new()));
        print!("which? ");
        let answer: String = read()?;
        if answer == "mess" {
            sh.eval("stty -echo -icanon -opost")?;
            print!("\x1b[?1049h\x1b[?25l\x1b[31mpicker");
            assert_ne!(read()?, "panic", "in the picker");
        }
        obey(sh, "AT_ANSWER").map(|()| answer)
    })
}
