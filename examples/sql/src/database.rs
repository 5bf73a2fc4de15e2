//! A connection for each process.
//!
//! SQLite keeps a table of its locks in memory. A subshell that inherited it would
//! believe that it holds its parent's, and could lose rows. So connections are closed
//! before each fork, and a subshell stays off any file whose connection was not.

use bash_builtins::process::Interrupt;
use bash_builtins::{Error, PerProcess, Result, Shell};
use rusqlite::{Connection, OpenFlags};
use std::cell::{Cell, RefCell};
use std::fmt::Display;
use std::os::unix::fs::MetadataExt;
use std::path::{self, Path, PathBuf};
use std::rc::Rc;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{fs, process, thread};

/// The settings that belong to a connection, and are carried over to the next.
const SETTINGS: [&str; 9] = [
    "cache_size",
    "foreign_keys",
    "ignore_check_constraints",
    "query_only",
    "recursive_triggers",
    "secure_delete",
    "synchronous",
    "temp_store",
    "trusted_schema",
];

const RETRY: Duration = Duration::from_millis(2);
const RETRIES: i32 = 30_000;

/// A connection to a file, in this process or in one that it was forked from.
#[derive(Clone, Copy, PartialEq)]
struct Claim {
    /// `None` for one that may have attached any file.
    file: Option<(u64, u64)>,
    process: u32,
}

fn claims() -> MutexGuard<'static, Vec<Claim>> {
    static CLAIMS: Mutex<Vec<Claim>> = Mutex::new(Vec::new());
    CLAIMS.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Claim {
    fn on_any_file() -> Claim {
        Claim {
            file: None,
            process: process::id(),
        }
    }

    fn ensure_not_inherited(self, subject: impl Display) -> Result<()> {
        let overlaps = |other: &Claim| {
            self.file
                .zip(other.file)
                .is_none_or(|(ours, theirs)| ours == theirs)
        };
        match claims()
            .iter()
            .any(|other| other.process != self.process && overlaps(other))
        {
            true => Err(Error::new(format!(
                "{subject}: cannot be used in this subshell: the shell had to keep a connection open"
            ))),
            false => Ok(()),
        }
    }
}

fn claim_on(path: &Path) -> Option<Claim> {
    let file: fs::Metadata = fs::metadata(path).ok()?;
    Some(Claim {
        file: Some((file.dev(), file.ino())),
        process: process::id(),
    })
}

pub struct Database {
    connection: Connection,
    may_have_settings: Cell<bool>,
    may_have_attached: Cell<bool>,
    /// `None` in memory.
    claim: Option<Claim>,
}

impl Database {
    pub fn per_process(file: &Path) -> Result<PerProcess<Database>> {
        let path: Option<PathBuf> = (file != Path::new(":memory:"))
            .then(|| path::absolute(file))
            .transpose()?;
        let settings: Rc<RefCell<String>> = Rc::default();
        let saved: Rc<RefCell<String>> = settings.clone();
        let is_first: Cell<bool> = Cell::new(true);

        let open = move |sh: &Shell| -> Result<Database> {
            let db: Database = Database::open(sh, path.as_deref(), is_first.replace(false))?;
            db.connection
                .execute_batch(&settings.borrow())
                .map_err(explain)?;
            Ok(db)
        };
        Ok(PerProcess::new(open).close_before_fork(move |db| {
            db.ensure_closable()?;
            // Reading them may wait for a lock, so most forks are spared that.
            if db.may_have_settings.get() {
                saved.replace(db.settings()?);
            }
            Ok(())
        }))
    }

    /// A file that has gone since the first time is not quietly made anew.
    fn open(sh: &Shell, path: Option<&Path>, may_create: bool) -> Result<Database> {
        if let Some((path, claim)) = path.zip(path.and_then(claim_on)) {
            claim.ensure_not_inherited(path.display())?;
        }
        if let Some(path) = path.filter(|path| !may_create && !path.exists()) {
            return Err(Error::new(format!("{}: the file has gone", path.display())));
        }
        let flags: OpenFlags = OpenFlags::default() - OpenFlags::SQLITE_OPEN_URI;
        let mut connection: Connection =
            Connection::open_with_flags(path.unwrap_or(Path::new(":memory:")), flags)
                .map_err(explain)?;

        let interrupt: Interrupt = sh.interrupt_token();
        connection.progress_handler(10_000, Some(move || interrupt.is_requested()))?;
        connection.busy_handler(Some(wait_for_lock))?;
        let claim: Option<Claim> = path.and_then(claim_on);
        claims().extend(claim);
        Ok(Database {
            connection,
            may_have_settings: Cell::new(false),
            may_have_attached: Cell::new(false),
            claim,
        })
    }

    /// The connection, on which `sql` is about to run.
    pub fn connection_for(&self, sql: &str) -> Result<&Connection> {
        let mentions = |keyword: &[u8]| {
            let mut words = sql
                .as_bytes()
                .split(|byte| !byte.is_ascii_alphanumeric() && *byte != b'_');
            words.any(|word| word.eq_ignore_ascii_case(keyword))
        };
        if mentions(b"pragma") {
            self.may_have_settings.set(true);
        }
        if mentions(b"attach") && !self.may_have_attached.get() {
            Claim::on_any_file().ensure_not_inherited("ATTACH")?;
            claims().push(Claim::on_any_file());
            self.may_have_attached.set(true);
        }
        Ok(&self.connection)
    }

    fn ensure_closable(&self) -> Result<()> {
        let exists = |sql: &str| self.connection.prepare(sql)?.exists([]);
        let reason: &str = if self.claim.is_none() {
            "the database is in memory"
        } else if !self.connection.is_autocommit() {
            "a transaction is open"
        } else if self.connection.db_name(2).is_ok() {
            "another database is attached"
        } else if self.is_temp_open() && exists("select 1 from sqlite_temp_schema")? {
            "it has temporary tables"
        } else {
            return Ok(());
        };
        Err(Error::new(reason))
    }

    /// Asking for the temporary tables themselves may wait for a lock on the file.
    fn is_temp_open(&self) -> bool {
        let mut is_open: bool = false;
        let listed = self.connection.pragma_query(None, "database_list", |row| {
            is_open |= row.get::<_, i64>(0)? == 1;
            Ok(())
        });
        is_open || listed.is_err()
    }

    fn settings(&self) -> Result<String> {
        let setting = |name: &&str| -> Result<String> {
            let value: i64 = self
                .connection
                .pragma_query_value(None, name, |row| row.get(0))?;
            Ok(format!("pragma {name} = {value};"))
        };
        let journal: String = self
            .connection
            .pragma_query_value(None, "journal_mode", |row| row.get(0))?;
        // The other two are stored in the file.
        let journal: Option<Result<String>> = (journal != "wal" && journal != "delete")
            .then(|| Ok(format!("pragma journal_mode = {journal};")));
        journal
            .into_iter()
            .chain(SETTINGS.iter().map(setting))
            .collect()
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        let mut claims = claims();
        let attached: Option<Claim> = self.may_have_attached.get().then(Claim::on_any_file);
        for ours in self.claim.into_iter().chain(attached) {
            if let Some(position) = claims.iter().position(|&claim| claim == ours) {
                claims.swap_remove(position);
            }
        }
        claims.shrink_to_fit();
    }
}

fn wait_for_lock(tries: i32) -> bool {
    thread::sleep(RETRY);
    tries < RETRIES && Shell::get().is_ok_and(|sh| !sh.interrupt_token().is_requested())
}

/// SQLite's message alone: its cause only repeats it as a code.
pub fn explain(error: rusqlite::Error) -> Error {
    Error::new(error.to_string())
}
