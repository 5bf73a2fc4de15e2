//! Prints the records of the `log` crate.

use crate::error::{ErrorKind, Result};
use crate::unsafe_core::call::events::{Event, Listener};
use crate::unsafe_core::interpose::stdio::message;
use crate::unsafe_core::loader;
use crate::unsafe_core::shell::{Shell, ShellLocal};
use log::{Level, LevelFilter, Log, Metadata, Record};
use std::cell::Cell;

static VARIABLE: ShellLocal<Cell<Option<&'static str>>> = ShellLocal::new(Cell::new(None));
static READ_LEVEL: Listener = Listener::new(Event::Call, read_level);

struct Messages;

impl Log for Messages {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.level() <= log::max_level()
    }

    fn log(&self, record: &Record<'_>) {
        let text = record.args();
        match record.level() {
            _ if !self.enabled(record.metadata()) => {}
            Level::Error => message::error(text.to_string().as_bytes()),
            Level::Warn => message::warning(text.to_string().as_bytes()),
            level => {
                message::error(format!("{}: {text}", level.as_str().to_lowercase()).as_bytes())
            }
        }
    }

    fn flush(&self) {}
}

impl Shell {
    /// Prints the records of the `log` crate, from any crate and thread in the library,
    /// as messages of the running builtin. It needs the feature `log`.
    ///
    /// The shell variable is read at each call: `off`, `error`, `warn`, `info`, `debug`
    /// or `trace`. Unset or empty, it means `warn`.
    ///
    /// ```
    /// use bash_builtins::{Result, Shell, builtin};
    ///
    /// fn setup(sh: &Shell) -> Result<()> {
    ///     sh.forward_log("SYNC_LOG")
    /// }
    ///
    /// #[builtin(on_load = setup)]
    /// fn sync_all() {
    ///     log::info!("3 files");
    ///     log::warn!("1 was skipped");
    /// }
    /// ```
    ///
    /// ```console
    /// $ sync_all
    /// bash: sync_all: warning: 1 was skipped
    /// $ SYNC_LOG=info sync_all
    /// bash: sync_all: info: 3 files
    /// bash: sync_all: warning: 1 was skipped
    /// $ SYNC_LOG=off sync_all
    /// $ SYNC_LOG=loud sync_all
    /// bash: sync_all: warning: SYNC_LOG: "loud": expected off, error, warn, info, debug or trace
    /// bash: sync_all: warning: 1 was skipped
    /// ```
    pub fn forward_log(&self, variable: &'static str) -> Result<()> {
        self.var(variable).kind()?;
        if VARIABLE.on(self).get().is_none() && log::set_logger(&Messages).is_err() {
            return Err(ErrorKind::Unavailable
                .error(format_args!("the library has another logger already")));
        }
        VARIABLE.on(self).set(Some(variable));
        loader::listen(self, &READ_LEVEL);
        read_level(self);
        Ok(())
    }
}

fn read_level(sh: &Shell) {
    let Some(name) = VARIABLE.on(sh).get() else {
        return;
    };
    let text: Vec<u8> = sh.var(name).get().ok().flatten().unwrap_or_default();
    let text = String::from_utf8_lossy(&text);
    log::set_max_level(text.parse().unwrap_or_else(|_| {
        if !text.is_empty() {
            let complaint: String =
                format!("{name}: {text:?}: expected off, error, warn, info, debug or trace");
            message::warning(complaint.as_bytes());
        }
        LevelFilter::Warn
    }));
}
