//! A query whose rows are fetched over several calls.

use crate::request::{self, Request};
use crate::statement::{self, Access, Outcome};
use bash_builtins::Error;
use rusqlite::{CachedStatement, Connection, Rows};
use self_cell::{MutBorrow, self_cell};
use std::rc::Rc;

/// Rows are read ahead up to this many bytes. If that is all of them, the query holds no
/// lock while the script's function runs, and does not see what that function changes.
const READ_AHEAD: usize = 1 << 20;

// The rows borrow the statement, which borrows the connection.
self_cell!(
    struct Prepared {
        owner: Rc<Connection>,
        #[covariant]
        dependent: CachedStatement,
    }
);

self_cell!(
    struct Running {
        owner: MutBorrow<Prepared>,
        #[covariant]
        dependent: Rows,
    }
);

pub struct Cursor {
    running: Running,
    connection: Rc<Connection>,
    read_ahead: usize,
}

impl Cursor {
    pub fn open(connection: Rc<Connection>, request: &Request, access: Access) -> Outcome<Cursor> {
        let prepared = Prepared::try_new(connection.clone(), |it| {
            statement::prepare(it, &request.sql, access)
        })?;
        // A statement that writes is committed after its last row, and may have to be tried again.
        let read_ahead: usize = match prepared.borrow_dependent().readonly() {
            true => READ_AHEAD,
            false => usize::MAX,
        };
        let running = Running::try_new(MutBorrow::new(prepared), |prepared| {
            (prepared.borrow_mut())
                .with_dependent_mut(|_, statement| statement.query(request.params()))
        })?;
        Ok(Cursor {
            running,
            connection,
            read_ahead,
        })
    }

    pub fn connection(&self) -> &Rc<Connection> {
        &self.connection
    }

    pub fn next_rows(&mut self) -> Outcome<request::Rows> {
        self.running.with_dependent_mut(|_, rows| {
            let (mut width, mut words): (usize, Vec<u8>) = (0, Vec::new());
            while words.len() <= self.read_ahead
                && let Some(row) = rows.next()?
            {
                width = row.as_ref().column_count();
                for column in 0..width {
                    let start: usize = words.len();
                    statement::push_value(&mut words, row.get_ref(column)?);
                    if words[start..].contains(&0) {
                        let text: String = format!(
                            "column {} has a NUL byte, which bash cannot hold",
                            column + 1
                        );
                        return Err(Error::new(text).into());
                    }
                    words.push(0);
                }
            }
            let has_more: bool = words.len() > self.read_ahead;
            Ok(request::Rows {
                width,
                words,
                has_more,
            })
        })
    }
}
