//! A prompt that shows git's branch, and does not wait for git. For `.bashrc`:
//!
//! ```sh
//! enable -f /path/to/libgitprompt.so gitprompt
//! PS1='\w ${GIT_PROMPT}\$ '
//! ```

use bash_builtins::hooks::BeforePrompt;
use bash_builtins::io::Ready;
use bash_builtins::process::Child;
use bash_builtins::prompt::Prompt;
use bash_builtins::{Registration, Result, Shell, State, StateMut, builtin};
use std::io::Read;
use std::ops::ControlFlow;
use std::os::fd::AsRawFd;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

#[derive(Default)]
struct Git {
    /// The folder of the answer, and of the question that is open.
    folder: Option<PathBuf>,
    /// In the same folder, it stays until the next one comes.
    answer: String,
    /// The wait for git's output.
    waiting: Option<Registration>,
    running: Option<Child>,
}

fn setup(sh: &Shell) -> Result<()> {
    sh.insert_state(Git::default())?;
    sh.add_hook(ask)?;
    sh.add_prompt_segment("GIT_PROMPT", answer)
}

fn answer(sh: &Shell, git: State<Git>) -> String {
    match git.folder == sh.current_dir().ok() {
        true => git.answer.clone(),
        false => String::new(),
    }
}

fn ask(sh: &Shell, mut git: StateMut<Git>, event: &BeforePrompt) -> Result<()> {
    let folder: Option<PathBuf> = sh.current_dir().ok();
    if git.folder != folder {
        (git.folder, git.answer) = (folder, String::new());
    } else if event.is_redraw() {
        // This may be the redraw that shows the answer.
        return Ok(());
    }
    git.waiting.take().inspect(|waiting| waiting.cancel());
    git.running.take().map(|mut old| old.kill()).transpose()?;

    let mut command: Command = Command::new("git");
    command.args([
        "--no-optional-locks",
        "status",
        "--porcelain=v2",
        "--branch",
    ]);
    command
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::null());
    // In a process group of its own, it does not get the Ctrl-C that is meant for a line.
    // Without git there is nothing to show, and a message at each prompt would not help.
    let Ok(mut child) = sh.spawn(command.process_group(0)) else {
        git.answer.clear();
        return Ok(());
    };
    let mut pipe = child.stdout.take().expect("it is piped");
    let (ready, mut status) = (Ready::ToRead(pipe.as_raw_fd()), Vec::new());
    let on_output = move |mut git: StateMut<Git>, prompt: &mut Prompt| -> Result<ControlFlow<()>> {
        let mut block: [u8; 8192] = [0; 8192];
        let length: usize = pipe.read(&mut block)?;
        if length > 0 {
            status.extend_from_slice(&block[..length]);
            return Ok(ControlFlow::Continue(()));
        }
        git.answer = summary(&String::from_utf8_lossy(&status));
        git.running = None;
        prompt.refresh();
        Ok(ControlFlow::Break(()))
    };
    git.waiting = Some(sh.when_ready(ready, on_output)?);
    git.running = Some(child);
    Ok(())
}

/// Outside a repository git prints nothing, and then this is empty too.
fn summary(status: &str) -> String {
    let header = |name: &str| status.lines().find_map(|line| line.strip_prefix(name));
    let branch: &str = match header("# branch.head ") {
        Some("(detached)") => header("# branch.oid ")
            .and_then(|id| id.get(..7))
            .unwrap_or("HEAD"),
        Some(branch) => branch,
        None => return String::new(),
    };
    match status.lines().all(|line| line.starts_with('#')) {
        true => branch.to_owned(),
        false => format!("{branch} *"),
    }
}

/// Print what the prompt knows about git in this folder.
///
/// GIT_PROMPT holds the same, for PS1: the branch, and then a space and a star if
/// files have changed. Git starts at each prompt, which does not wait for it.
#[builtin(on_load = setup)]
fn gitprompt(sh: &Shell, git: State<Git>) -> Option<String> {
    Some(answer(sh, git)).filter(|answer| !answer.is_empty())
}
