//! The files that would be in a bash's process once it has loaded a library.

use std::collections::BTreeSet;
use std::env;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail};
use bash_builtins_test::__private::parse_version;
use object::BinaryFormat;

use crate::binary::Binary;

/// Prints the version, then Linux's list of what is mapped. Asking the running
/// shell sees through launcher scripts, and finds a libc that is not the system's.
const PROBE: &str = r#"
echo "${BASH_VERSINFO[0]}.${BASH_VERSINFO[1]}"
if [[ -r /proc/self/maps ]]; then
    while read -r _ access _ _ _ file; do
        if [[ $access == *x* && $file == /* ]]; then printf '%s\n' "$file"; fi
    done </proc/self/maps
fi"#;

pub struct Host {
    pub version: (u32, u32),
    pub files: Vec<Binary>,
    /// How many of `files` bash has when it starts. The others come with the library.
    count_at_start: usize,
    /// Libraries that are needed, and that this bash's loader does not find.
    pub missing_libraries: BTreeSet<String>,
}

impl Host {
    pub fn inspect(bash: &Path, library: &Binary) -> Result<Self> {
        let mut host: Self = Self::at_start(bash)?;
        host.add_needs_of(library, bash)?;
        Ok(host)
    }

    pub fn at_start(bash: &Path) -> Result<Self> {
        let (version, mapped) = probe(bash, None)?;
        let mut host = Self {
            version,
            files: Vec::new(),
            count_at_start: 0,
            missing_libraries: BTreeSet::new(),
        };
        if mapped.is_empty() {
            host.add(bash).context(
                "this system does not show what a process has loaded, so --bash must be the \
                 executable itself, not a launcher script",
            )?;
        }
        for path in mapped {
            host.add(&path)?;
        }
        host.count_at_start = host.files.len();
        if let Some(obstacle) = host.obstacle() {
            bail!("{} {obstacle}; give another with --bash", bash.display());
        }
        Ok(host)
    }

    pub fn loaded_with_library(&self) -> &[Binary] {
        &self.files[self.count_at_start..]
    }

    /// Why this bash can load no builtin at all, as the rest of a sentence about it.
    fn obstacle(&self) -> Option<&'static str> {
        let programs: Vec<&Binary> = (self.files.iter())
            .filter(|file| file.format == BinaryFormat::Elf && !file.is_shared_library())
            .collect();
        // On macOS, the imports from the system's libraries are not read.
        if programs.is_empty() {
            return None;
        }
        let calls_dlopen = |file: &&Binary| file.imports.iter().any(|it| it.name == "dlopen");
        // A builtin can use only the symbols that bash exports, and every bash has this one.
        let exports_symbols = |file: &&Binary| file.exports("dist_version");
        match (
            programs.iter().any(calls_dlopen),
            programs.iter().any(exports_symbols),
        ) {
            (true, true) => None,
            (true, false) => Some("was built without loadables: it exports none of its symbols"),
            (false, _) if programs.iter().any(|file| file.links.needed.is_empty()) => {
                Some("is statically linked, so it can load no builtin")
            }
            (false, _) => Some("was built without loadables: it never calls dlopen"),
        }
    }

    pub fn find(&self, name: &str) -> Option<&Binary> {
        self.files.iter().find(|file| file.is_called(name))
    }

    fn add(&mut self, path: &Path) -> Result<()> {
        if !self.files.iter().any(|file| file.path == path) {
            self.files.push(Binary::read(path)?);
        }
        Ok(())
    }

    fn add_needs_of(&mut self, file: &Binary, bash: &Path) -> Result<()> {
        for name in &file.links.needed {
            if self.find(name).is_some() {
                continue;
            }
            if let Some(path) = file.find_needed(name) {
                // It goes on the list first, in case its own needs lead back to it.
                self.add(&path)?;
                self.add_needs_of(&Binary::read(&path)?, bash)?;
                continue;
            }
            // Only the shell's own loader knows where it searches. A library that it
            // finds but cannot link stops the probe, and counts as missing too.
            let (_, mapped) = probe(bash, Some(name)).unwrap_or_default();
            for path in mapped {
                self.add(&path)?;
            }
            if self.find(name).is_none() {
                self.missing_libraries.insert(name.clone());
            }
        }
        Ok(())
    }
}

fn probe(bash: &Path, preload: Option<&str>) -> Result<((u32, u32), Vec<PathBuf>)> {
    let kept = ["PATH", "HOME", "LD_LIBRARY_PATH"];
    let output = Command::new(bash)
        .args(["--norc", "-c", PROBE])
        .env_clear()
        .envs(kept.iter().filter_map(|key| Some((key, env::var_os(key)?))))
        .envs(preload.map(|name| ("LD_PRELOAD", name)))
        .stdin(Stdio::null())
        .output()
        .with_context(|| format!("cannot start {}", bash.display()))?;
    let mut lines = output.stdout.split(|&byte| byte == b'\n');
    let first = String::from_utf8_lossy(lines.next().unwrap_or_default());
    let Some(version) = parse_version(&first) else {
        let complaint = String::from_utf8_lossy(&output.stderr);
        bail!(
            "{} is not a working bash\n{}",
            bash.display(),
            complaint.trim_end()
        );
    };
    let files = lines.filter(|line| !line.is_empty());
    Ok((
        version,
        files.map(|line| OsStr::from_bytes(line).into()).collect(),
    ))
}
