//! One connection, with its settings and its transaction.

use crate::cursor::Cursor;
use crate::file::{File, read_only_uri};
use crate::math;
use crate::settings::{Changes, Settings};
use crate::statement::{self, Access, Failure, Outcome};
use crate::transaction::{Sender, Transaction, Transactions};
use bash_builtins::Error;
use bash_builtins::service::{self, Caller};
use rusqlite::{Connection, ErrorCode};
use std::env;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{self, Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

/// What it takes to open a database again.
#[derive(Clone)]
struct Source {
    /// An absolute path, a URI or `:memory:`.
    name: PathBuf,
    /// Where a relative URI starts.
    directory: Option<PathBuf>,
}

pub struct Session {
    connection: Rc<Connection>,
    source: Source,
    /// `None` in memory.
    file: Option<File>,
    settings: Settings,
    changes: Changes,
    /// The names and files that are still to be attached, before the settings are applied.
    to_attach: Option<Vec<(String, Vec<u8>)>>,
    /// Whether SQLite would have waited for a lock. It would not where that is a deadlock.
    would_wait: Arc<AtomicBool>,
    has_busy_handler: bool,
    transactions: Transactions,
}

/// The name and the file of each database of a connection, from the main one on.
fn databases(connection: &Connection) -> rusqlite::Result<Vec<(String, Vec<u8>)>> {
    let mut found: Vec<(String, Vec<u8>)> = Vec::new();
    connection.pragma_query(None, "database_list", |row| {
        found.push((row.get(1)?, row.get_ref(2)?.as_bytes()?.into()));
        Ok(())
    })?;
    Ok(found)
}

impl Session {
    pub fn open(name: &Path) -> Outcome<Session> {
        let is_uri: bool = name.as_os_str().as_bytes().starts_with(b"file:");
        Session::connect(Source {
            name: match is_uri || name == Path::new(":memory:") {
                true => name.into(),
                false => path::absolute(name)?,
            },
            directory: env::current_dir().ok().filter(|_| is_uri),
        })
    }

    fn connect(source: Source) -> Outcome<Session> {
        source.directory.iter().try_for_each(env::set_current_dir)?;
        let mut connection: Connection = Connection::open(&source.name)?;
        connection.progress_handler(10_000, Some(service::is_cancelled))?;
        math::add_functions(&connection)?;
        let (_, path) = databases(&connection)?.swap_remove(0);
        let mut session: Session = Session {
            source,
            file: File::at(OsStr::from_bytes(&path).into()),
            settings: Settings::default(),
            changes: Changes::watch(&mut connection)?,
            to_attach: None,
            would_wait: Arc::default(),
            has_busy_handler: false,
            transactions: Transactions::default(),
            connection: Rc::new(connection),
        };
        session.never_wait()?;
        Ok(session)
    }

    /// A new connection to the same file, which gets the same settings and attached files.
    pub fn another(&self) -> Outcome<Session> {
        // A file that has gone is not quietly made anew.
        self.file.as_ref().map(File::as_it_is_now).transpose()?;
        let mut attached: Vec<(String, Vec<u8>)> = databases(&self.connection)?.split_off(1);
        attached.retain(|(_, file)| !file.is_empty());
        for (name, file) in &mut attached {
            if self.connection.is_readonly(&**name)? {
                *file = read_only_uri(file);
            }
        }
        attached.extend(self.to_attach.iter().flatten().cloned());
        Ok(Session {
            settings: self.settings.clone(),
            to_attach: Some(attached),
            ..Session::connect(self.source.clone())?
        })
    }

    /// Changes to a new connection, which has no lock and no log until it is used.
    pub fn release_file(&mut self) {
        if let Some(Ok(unused)) = self.file.is_some().then(|| self.another()) {
            *self = unused;
        }
    }

    /// Makes SQLite give up at once where it would wait. `pragma busy_timeout` undoes that.
    fn never_wait(&mut self) -> rusqlite::Result<()> {
        if !self.has_busy_handler {
            self.connection.busy_timeout(Duration::ZERO)?;
            // While a query of `each` is open, this has to wait for a later statement.
            if let Some(connection) = Rc::get_mut(&mut self.connection) {
                let would_wait: Arc<AtomicBool> = self.would_wait.clone();
                connection.busy_handler(Some(move |_| {
                    would_wait.store(true, Relaxed);
                    false
                }))?;
                self.has_busy_handler = true;
            }
        }
        Ok(())
    }

    pub fn is_in_memory(&self) -> bool {
        self.file.is_none()
    }

    pub fn has_log(&self) -> bool {
        self.file.as_ref().is_some_and(File::has_log)
    }

    pub fn has_temporary_tables(&self) -> Outcome<bool> {
        let query: &str = "select exists(select 1 from temp.sqlite_schema)";
        Ok(self.connection.query_row(query, [], |row| row.get(0))?)
    }

    pub fn runs(&self, cursor: &Cursor) -> bool {
        Rc::ptr_eq(&self.connection, cursor.connection())
    }

    pub fn transaction(&self) -> Option<&Transaction> {
        self.transactions.open.as_ref()
    }

    pub fn take_lost(&mut self) -> Option<Transaction> {
        self.transactions.lost.take()
    }

    pub fn wait_limit(&self) -> Duration {
        self.settings.wait_limit()
    }

    pub fn roll_back_if_begun_by(&mut self, gone: &Caller) -> Option<Transaction> {
        if self.transactions.forget(gone) {
            // If this fails, an error has rolled it back already.
            let _ = self.connection.execute_batch("rollback");
        }
        self.take_lost()
    }

    /// Comes before a new statement. It may have to wait for a lock too.
    pub fn make_ready(&mut self, sender: &Sender<'_>) -> Outcome<()> {
        if self.transaction().is_none() {
            self.follow_file()?;
        }
        let Some(mut to_attach) = self.to_attach.take() else {
            return Ok(());
        };
        let settings: Settings = self.settings.clone();
        let outcome: Outcome<()> = self.step(sender, |connection| {
            while let Some((name, file)) = to_attach.first() {
                connection.execute("attach cast(? as text) as ?", (file, name))?;
                to_attach.remove(0);
            }
            Ok(settings.apply(connection)?)
        });
        outcome.inspect_err(|_| self.to_attach = Some(to_attach))
    }

    /// If the script has moved or copied another file to the path, that is the database now.
    fn follow_file(&mut self) -> Outcome<()> {
        let Some(file) = &self.file else {
            return Ok(());
        };
        let now: File = file.as_it_is_now()?;
        if now.identity != file.identity {
            if file.has_log() {
                let problem: &str = "the file was replaced while it had a write-ahead log";
                return Err(file.error(problem).into());
            }
            *self = self.another()?;
        } else if now.version != file.version && Rc::strong_count(&self.connection) == 1 {
            // SQLite goes by a counter in the file, which another file can have too.
            let forget: &str = "pragma shrink_memory; pragma writable_schema = reset";
            self.connection.execute_batch(forget)?;
        }
        Ok(())
    }

    /// Runs one statement, and notes what it has changed.
    pub fn step<R>(
        &mut self,
        sender: &Sender<'_>,
        work: impl FnOnce(&Rc<Connection>) -> Outcome<R>,
    ) -> Outcome<R> {
        self.would_wait.store(false, Relaxed);
        let outcome: Outcome<R> = work(&self.connection);
        let is_in_transaction: bool = !self.connection.is_autocommit();
        (self.transactions).update(sender, is_in_transaction, outcome.is_err());
        if let (Some(file), false) = (&mut self.file, is_in_transaction) {
            file.version = file.as_it_is_now().map_or(file.version, |now| now.version);
        }
        self.has_busy_handler &=
            !self
                .settings
                .update(&self.changes, outcome.is_ok(), is_in_transaction);
        self.never_wait()?;
        outcome.map_err(|failure| match failure {
            Failure::Sqlite(error)
                if error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy)
                    && self.would_wait.load(Relaxed) =>
            {
                Failure::Locked
            }
            other => other,
        })
    }

    /// Runs several statements, and leaves in `sql` those that have not run.
    pub fn run_all(&mut self, sender: &Sender<'_>, sql: &mut &str, access: Access) -> Outcome<()> {
        while let Some(rest) = self.step(sender, |connection| {
            statement::run_first(connection, sql, access)
        })? {
            *sql = rest;
            if service::is_cancelled() {
                return Err(Error::new("interrupted").into());
            }
        }
        Ok(())
    }
}
