//! Handles, forks and Ctrl-C with a real crate: SQLite for scripts.

#![forbid(unsafe_code)]

mod database;
mod query;

use bash_builtins::convert::FromWordPointer;
use bash_builtins::{Args, BuiltinOptions, Error, Handle, Result, Shell, builtin, error, log};
use database::Database;
use query::Query;
use std::ffi::CStr;
use std::io::Write;
use std::path::Path;

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

#[derive(BuiltinOptions)]
enum GetOption {
    #[opt = 'v']
    Var(String),
}

/// Use SQLite databases.
///
/// sql open VAR FILE
///     Store a handle in VAR. FILE is created, or is :memory:.
/// sql close HANDLE
/// sql exec HANDLE SQL [PARAM...]
///     Run SQL, and ignore any rows. Without PARAMs it may be several statements.
/// sql get [-v VAR] HANDLE SQL [PARAM...]
///     Print or store the first column of the first row.
/// sql each HANDLE FUNCTION SQL [PARAM...]
///     Call FUNCTION with the columns of each row, until it fails.
///
/// Each PARAM is bound to a ? as text. NULL reads as empty. A locked database is
/// waited for, up to a minute; start a transaction that writes with BEGIN IMMEDIATE.
///
/// A subshell has a connection of its own, and the shell's is closed whenever it
/// forks, so use RETURNING rather than last_insert_rowid(). It stays open, and the
/// subshell gets an error, during a transaction, with a database in memory, temporary
/// tables or attached files, and within an `each` over more than a megabyte of rows.
///
/// Exit Status:
/// 1 after an error, or if `get` finds no row. 2 for a wrong command line.
#[builtin(usage = "sql open|close|exec|get|each [arg ...]")]
fn sql(sh: &Shell, args: &mut Args) -> Result<bool> {
    let action: Option<Vec<u8>> = args
        .raw_arguments()
        .next()
        .map(|word| word.to_bytes().into());
    let mut var: Option<String> = None;
    if action.as_deref() == Some(b"get") {
        for option in args.options() {
            let GetOption::Var(name) = option?;
            var = Some(name);
        }
    }
    let words: Vec<&CStr> = args.raw_arguments().collect();
    match (action.as_deref(), &words[..]) {
        (Some(b"open"), [var, file]) => open(sh, word(var)?, word(file)?)?,
        (Some(b"close"), [db]) => word::<Handle<Database>>(db)?.close()?,
        (Some(b"exec"), [db, sql, params @ ..]) => query(db, sql, params)?.run()?,
        (Some(b"get"), [db, sql, params @ ..]) => return get(sh, var, &query(db, sql, params)?),
        (Some(b"each"), [db, function, sql, params @ ..]) => {
            each(sh, word(function)?, &query(db, sql, params)?)?
        }
        _ => {
            error!("wrong arguments: see `help sql`");
            log::show_usage();
            return Err(Error::Usage);
        }
    }
    Ok(true)
}

fn word<'a, T: FromWordPointer<'a>>(word: &'a CStr) -> Result<T> {
    T::from_cstr(word).map_err(|error| Error::new(format!("{}: {error}", word.to_string_lossy())))
}

fn query<'a>(db: &CStr, sql: &'a CStr, params: &'a [&'a CStr]) -> Result<Query<'a>> {
    Ok(Query {
        db: word(db)?,
        sql: word(sql)?,
        params,
    })
}

fn open(sh: &Shell, var: &str, file: &Path) -> Result<()> {
    // A malformed name is refused before it creates a file.
    sh.var(var).kind()?;
    let db: Handle<Database> = sh.insert_per_process_handle(Database::per_process(file)?)?;
    sh.var(var)
        .set(db)
        .or_else(|error| db.close().and(Err(error)))
}

fn get(sh: &Shell, var: Option<String>, query: &Query<'_>) -> Result<bool> {
    if let Some(var) = &var {
        sh.var(var).kind()?;
    }
    match (query.first_value()?, var) {
        (None, _) => return Ok(false),
        (Some(value), Some(var)) => sh.var(&var).set(value)?,
        (Some(value), None) => sh.stdout().write_all(&[&value[..], b"\n"].concat())?,
    }
    Ok(true)
}

fn each(sh: &Shell, function: &str, query: &Query<'_>) -> Result<()> {
    if !sh.has_function(function) {
        return Err(Error::new(format!("{function}: not a function")));
    }
    query.for_each_row(|columns| {
        sh.check_interrupt()?;
        sh.call(function, columns)?.check()
    })
}
