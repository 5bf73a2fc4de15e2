//! Runs a statement, and turns its values into words.

use crate::request::Request;
use bash_builtins::Error;
use rusqlite::fallible_iterator::FallibleIterator;
use rusqlite::types::ValueRef;
use rusqlite::{Batch, CachedStatement, Connection, Rows, Statement};
use std::io;

pub type Outcome<T> = Result<T, Failure>;

pub enum Failure {
    /// Nothing has been changed, and the statement may be tried again.
    Locked,
    Sqlite(rusqlite::Error),
    Other(Error),
}

impl From<rusqlite::Error> for Failure {
    fn from(error: rusqlite::Error) -> Failure {
        Failure::Sqlite(error)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::Other(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        Failure::Other(error.into())
    }
}

impl Failure {
    pub fn into_error(self) -> Error {
        match self {
            Failure::Locked => Error::new("database is locked"),
            // SQLite's message alone: its cause only repeats it as a code.
            Failure::Sqlite(error) => Error::new(error.to_string()),
            Failure::Other(error) => error,
        }
    }
}

/// What a caller may run on a connection now.
#[derive(Clone, Copy, PartialEq)]
pub enum Access {
    Any,
    /// Only a query, because the open transaction is not its own.
    Read,
}

impl Access {
    fn check(self, statement: &Statement<'_>) -> Outcome<()> {
        // BEGIN and COMMIT count as read-only too, but have no columns.
        match self == Access::Any || (statement.readonly() && statement.column_count() > 0) {
            true => Ok(()),
            false => Err(Failure::Locked),
        }
    }
}

pub fn prepare<'c>(
    connection: &'c Connection,
    sql: &str,
    access: Access,
) -> Outcome<CachedStatement<'c>> {
    let statement: CachedStatement<'c> = connection.prepare_cached(sql)?;
    access.check(&statement).map(|()| statement)
}

/// Runs the first statement of `sql`, and gives the rest. That is `None` if there was none.
pub fn run_first<'s>(
    connection: &Connection,
    sql: &'s str,
    access: Access,
) -> Outcome<Option<&'s str>> {
    let Some(mut statement) = Batch::new(connection, sql).next()? else {
        return Ok(None);
    };
    access.check(&statement)?;
    let text: Option<String> = statement.expanded_sql();
    let rows: Rows<'_> = statement.query([])?;
    // Without parameters, that is the text as it was written, with any comment before it.
    let rest: Option<&str> = text.and_then(|text| sql.strip_prefix(&text));
    let rest: &str = rest.ok_or_else(|| Error::new("cannot find the end of the statement"))?;
    finish(rows).map(|()| Some(rest))
}

pub fn run(connection: &Connection, request: &Request, access: Access) -> Outcome<()> {
    finish(prepare(connection, &request.sql, access)?.query(request.params())?)
}

pub fn first_value(
    connection: &Connection,
    request: &Request,
    access: Access,
) -> Outcome<Option<Vec<u8>>> {
    let mut statement: CachedStatement<'_> = prepare(connection, &request.sql, access)?;
    let writes: bool = !statement.readonly();
    let mut rows: Rows<'_> = statement.query(request.params())?;
    let Some(row) = rows.next()? else {
        return Ok(None);
    };
    let mut value: Vec<u8> = Vec::new();
    push_value(&mut value, row.get_ref(0)?);
    if writes {
        // The commit comes after the last row, and may fail.
        finish(rows)?;
    }
    Ok(Some(value))
}

fn finish(mut rows: Rows<'_>) -> Outcome<()> {
    while rows.next()?.is_some() {}
    Ok(())
}

pub fn push_value(out: &mut Vec<u8>, value: ValueRef<'_>) {
    match value {
        ValueRef::Null => {}
        ValueRef::Integer(number) => out.extend(number.to_string().bytes()),
        ValueRef::Real(number) => out.extend(format!("{number:?}").bytes()),
        ValueRef::Text(bytes) | ValueRef::Blob(bytes) => out.extend(bytes),
    }
}
