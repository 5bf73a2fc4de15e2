//! The shell's side: sends a statement, and waits while the database is locked.

use crate::database::Database;
use crate::request::{Attempt, Request, Rows};
use bash_builtins::{Error, Result, Service, Shell};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::time::{Duration, Instant};

const SHORTEST_PAUSE: Duration = Duration::from_millis(1);
const LONGEST_PAUSE: Duration = Duration::from_millis(25);

pub struct Client<'a> {
    sh: &'a Shell,
    service: Service<Database>,
}

impl<'a> Client<'a> {
    pub fn new(sh: &'a Shell, service: Service<Database>) -> Client<'a> {
        Client { sh, service }
    }

    pub fn run(&self, mut request: Request) -> Result<()> {
        self.until_unlocked(|finished| {
            request.sql.drain(..finished);
            self.service.call(request.clone(), Database::run)
        })
    }

    pub fn first_value(&self, request: Request) -> Result<Option<Vec<u8>>> {
        self.call(request, Database::first_value)
    }

    pub fn for_each_row(
        &self,
        request: Request,
        mut visit: impl FnMut(&[&[u8]]) -> Result<()>,
    ) -> Result<()> {
        let mut cursor = OpenCursor {
            service: &self.service,
            number: request.history.last().number,
            is_open: true,
        };
        let mut rows: Rows = self.call(request, Database::first_rows)?;
        loop {
            cursor.is_open = rows.has_more;
            let words = rows.words.split_inclusive(|&byte| byte == 0);
            let mut words = words.map(|word| &word[..word.len() - 1]).peekable();
            while words.peek().is_some() {
                visit(&words.by_ref().take(rows.width).collect::<Vec<&[u8]>>())?;
            }
            if !rows.has_more {
                return Ok(());
            }
            // So that only one batch is in memory at a time.
            drop(rows);
            rows = self.call(cursor.number, Database::next_rows)?;
        }
    }

    fn call<A, R>(
        &self,
        arguments: A,
        function: fn(&mut Database, A) -> Result<Attempt<R>>,
    ) -> Result<R>
    where
        A: Clone + Serialize + DeserializeOwned,
        R: Serialize + DeserializeOwned,
    {
        self.until_unlocked(|_| self.service.call(arguments.clone(), function))
    }

    /// `attempt` is told how much of the SQL the one before has finished.
    fn until_unlocked<R>(&self, mut attempt: impl FnMut(usize) -> Result<Attempt<R>>) -> Result<R> {
        let (mut since, mut skipped): (Option<Instant>, usize) = (None, 0);
        loop {
            let (finished, limit) = match attempt(skipped)? {
                Attempt::Done(result) => return Ok(result),
                Attempt::Locked { finished, limit } => (finished, limit),
            };
            skipped = finished;
            // Each statement may wait as long.
            since = since.filter(|_| finished == 0);
            let waited: Duration = since.get_or_insert_with(Instant::now).elapsed();
            if waited >= limit {
                return Err(Error::new("database is locked"));
            }
            self.sh
                .sleep((waited / 4).clamp(SHORTEST_PAUSE, LONGEST_PAUSE))?;
        }
    }
}

/// An unfinished query holds a lock, so it is closed however `each` ends.
struct OpenCursor<'a> {
    service: &'a Service<Database>,
    number: u64,
    is_open: bool,
}

impl Drop for OpenCursor<'_> {
    fn drop(&mut self) {
        let close = || self.service.call(self.number, Database::close_cursor);
        // If Ctrl-C cancels the first call, the second is a clean-up, which nothing cancels.
        if self.is_open {
            let _ = close().or_else(|_| close());
        }
    }
}
