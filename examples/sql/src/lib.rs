//! A service with a real crate: SQLite for scripts.
//!
//! `client` runs in the shell, and sends a `request`. All other modules run in the service.

#![forbid(unsafe_code)]

mod client;
mod cursor;
mod database;
mod file;
mod math;
mod request;
mod session;
mod settings;
mod statement;
mod transaction;

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

/// Use SQLite databases.
///
/// Each PARAM is bound to a ? as text, and in SQL `count(*) > '2'` is false. So name
/// the numbers with -n, and with -z those that are NULL if they are empty:
///
///   sql get -n 1 "$db" 'select count(*) > ? from users' 2
///   sql exec -z 2 "$db" 'insert into users values(?, ?)' "$name" "$phone"
///
/// NULL reads as empty. A locked database is waited for, up to a minute or as set by
/// `pragma busy_timeout`. Start a transaction that writes with BEGIN IMMEDIATE.
///
/// $(...), ( ) and pipelines use the connection of the shell, with its temporary
/// tables and its settings. A transaction includes the subshells that start while it
/// is open, and is rolled back when the process that has begun it ends.
///
/// A background job has a connection of its own, which starts with the same settings
/// and attached files. So does a subshell that meets a transaction which does not
/// include it, unless there are temporary tables: then it reads in that transaction,
/// and waits to write. In memory there is only one connection, so a job waits while
/// another has a transaction open.
///
/// The statements on one handle run one at a time. For long queries side by side,
/// open the file in each job. Copy an open database with VACUUM INTO, since cp misses
/// what is in a write-ahead log.
///
/// Exit Status:
/// 1 after an error, or if `get` finds no row. 2 for a wrong command line.
#[bash_builtins::builtin]
mod sql {
    use crate::client::Client;
    use crate::database::Database;
    use crate::request::Request;
    use bash_builtins::{Error, Handle, Output, Result, Service, Shell};
    use std::io::Write;
    use std::path::{Path, PathBuf};

    /// Open a database, and store its handle in VAR.
    ///
    /// FILE is created if it is missing. It may also be :memory:, or a URI such as
    /// file:app.db?mode=ro.
    pub fn open(sh: &Shell, var: &str, file: &Path) -> Result<()> {
        // A malformed name is refused before it creates a file.
        sh.var(var).kind()?;
        let file: PathBuf = file.into();
        let service: Service<Database> = sh.start_service(move || Database::open(&file))?;
        let db = sh.insert_handle(service.on_caller_gone(Database::forget))?;
        sh.var(var)
            .set(db)
            .or_else(|error| db.close().and(Err(error)))
    }

    /// Close a database.
    pub fn close(handle: &str) -> Result<()> {
        let db: Handle<Service<Database>> = parse(handle)?;
        let service: Service<Database> = db.get()?.clone();
        db.close()?;
        service.call((), Database::close)
    }

    /// Run SQL, and ignore any rows.
    ///
    /// Without PARAMs it may be several statements.
    pub fn exec(
        sh: &Shell,
        /// Bind the PARAM at this position, from 1, as a number.
        #[opt = 'n']
        #[long]
        number: Vec<usize>,
        /// Bind the PARAM at this position as NULL if it is empty.
        #[opt = 'z']
        #[long]
        null: Vec<usize>,
        handle: &str,
        sql: &str,
        param: Vec<&[u8]>,
    ) -> Result<()> {
        client(sh, handle)?.run(Request::new(sql, &param, &number, &null)?)
    }

    /// Print or store the first column of the first row.
    pub fn get(
        sh: &Shell,
        out: &mut Output,
        /// Bind the PARAM at this position, from 1, as a number.
        #[opt = 'n']
        #[long]
        number: Vec<usize>,
        /// Bind the PARAM at this position as NULL if it is empty.
        #[opt = 'z']
        #[long]
        null: Vec<usize>,
        handle: &str,
        sql: &str,
        param: Vec<&[u8]>,
    ) -> Result<bool> {
        match client(sh, handle)?.first_value(Request::new(sql, &param, &number, &null)?)? {
            None => return Ok(false),
            // A blob may have a NUL byte, which can be printed although it is no value.
            Some(blob) if blob.contains(&0) => out.write_all(&[&blob[..], b"\n"].concat())?,
            Some(value) => out.set(&value[..])?,
        }
        Ok(true)
    }

    /// Call FUNCTION with the columns of each row, until it fails.
    ///
    /// A result of more than 1 MB may include rows that the script adds meanwhile.
    pub fn each(
        sh: &Shell,
        /// Bind the PARAM at this position, from 1, as a number.
        #[opt = 'n']
        #[long]
        number: Vec<usize>,
        /// Bind the PARAM at this position as NULL if it is empty.
        #[opt = 'z']
        #[long]
        null: Vec<usize>,
        handle: &str,
        function: &str,
        sql: &str,
        param: Vec<&[u8]>,
    ) -> Result<()> {
        let client: Client<'_> = client(sh, handle)?;
        if !sh.has_function(function) {
            return Err(Error::new(format!("{function}: not a function")));
        }
        client.for_each_row(Request::new(sql, &param, &number, &null)?, |columns| {
            sh.check_interrupt()?;
            sh.call(function, columns)?.check()
        })
    }

    /// As a parameter, a closed handle would be a wrong command line, with status 2.
    fn parse(handle: &str) -> Result<Handle<Service<Database>>> {
        (handle.parse()).map_err(|error| Error::new(format!("{handle}: {error}")))
    }

    fn client<'a>(sh: &'a Shell, handle: &str) -> Result<Client<'a>> {
        Ok(Client::new(sh, parse(handle)?.get()?.clone()))
    }
}
