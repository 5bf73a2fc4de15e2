//! What the environment asks for: the bashes, the time scale and updating.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::OnceLock;
use std::time::Duration;
use std::{env, fmt};

use rustix::fs::{Access, access};

use crate::capture::{Streams, capture};
use crate::error::{Context, Error, Result, bail};

const SHELLS: &str = "BASH_BUILTINS_TEST_SHELLS";
const TIME_SCALE: &str = "BASH_BUILTINS_TEST_TIME_SCALE";
pub(crate) const UPDATE: &str = "BASH_BUILTINS_TEST_UPDATE";

pub(crate) const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(20);

/// One of the bashes to test on.
#[derive(Debug)]
pub(crate) struct Shell {
    pub(crate) path: PathBuf,
    pub(crate) version: (u32, u32),
}

impl fmt::Display for Shell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (major, minor) = self.version;
        write!(f, "bash {major}.{minor} ({})", self.path.display())
    }
}

/// The configured bashes: at least one, and each known to start.
pub(crate) fn shells() -> Result<&'static [Shell]> {
    static FOUND: OnceLock<Result<Vec<Shell>>> = OnceLock::new();
    let found = FOUND.get_or_init(|| match env::var_os(SHELLS) {
        Some(list) => env::split_paths(&list)
            .map(|entry| probe(&entry).context(SHELLS))
            .collect(),
        None => Ok(vec![probe(Path::new("bash"))?]),
    });
    found.as_deref().map_err(Error::clone)
}

fn probe(program: &Path) -> Result<Shell> {
    if program.as_os_str().is_empty() {
        bail!("an entry is empty");
    }
    let path = find_program(program)?;
    let mut command = Command::new(&path);
    command
        .args(["-c", r#"echo "${BASH_VERSINFO[0]}.${BASH_VERSINFO[1]}""#])
        .env_clear()
        .envs(env::var_os("PATH").map(|path| ("PATH", path)))
        .stdin(Stdio::null());
    let answer = capture(command, Streams::Separate, scaled(DEFAULT_TIME_LIMIT)?)?;
    match parse_version(String::from_utf8_lossy(&answer.stdout).trim()) {
        Some(version) => Ok(Shell { path, version }),
        None => bail!(
            "{} is not a working bash\n{}",
            path.display(),
            String::from_utf8_lossy(&answer.stderr)
        ),
    }
}

/// Reads `MAJOR.MINOR`.
pub fn parse_version(text: &str) -> Option<(u32, u32)> {
    let (major, minor) = text.split_once('.')?;
    Some((major.parse().ok()?, minor.parse().ok()?))
}

/// The absolute path of a program. A name without a slash is looked up on `PATH`.
pub fn find_program(program: &Path) -> Result<PathBuf> {
    let is_runnable = |path: &PathBuf| path.is_file() && access(path, Access::EXEC_OK).is_ok();
    let name = program.display();
    let found = if program.as_os_str().as_encoded_bytes().contains(&b'/') {
        Some(program.to_owned())
            .filter(is_runnable)
            .ok_or_else(|| Error::new(format!("{name} is missing or not executable")))?
    } else {
        env::split_paths(&env::var_os("PATH").unwrap_or_default())
            .map(|folder| folder.join(program))
            .find(is_runnable)
            .ok_or_else(|| Error::new(format!("{name} is not on PATH")))?
    };
    std::path::absolute(found).context(name)
}

/// A time limit, stretched for slow machines and for valgrind.
pub(crate) fn scaled(limit: Duration) -> Result<Duration> {
    let Some(text) = env::var_os(TIME_SCALE) else {
        return Ok(limit);
    };
    match text.to_str().and_then(|text| text.parse::<f64>().ok()) {
        Some(scale) if scale > 0.0 && scale.is_finite() => {
            Ok(Duration::try_from_secs_f64(limit.as_secs_f64() * scale).unwrap_or(Duration::MAX))
        }
        _ => bail!("{TIME_SCALE} must be a positive number, not {text:?}"),
    }
}

/// Whether transcripts are to be rewritten.
pub(crate) fn updating() -> Result<bool> {
    match env::var_os(UPDATE).as_deref().map(OsStr::to_str) {
        None | Some(Some("" | "0")) => Ok(false),
        Some(Some("1")) => Ok(true),
        Some(_) => bail!("{UPDATE} must be 1 or 0"),
    }
}
