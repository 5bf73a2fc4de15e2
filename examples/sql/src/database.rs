//! The service's value: which connection each process of the script uses, and when it may.

use crate::cursor::Cursor;
use crate::request::{Attempt, Request, Rows};
use crate::session::Session;
use crate::statement::{self, Access, Failure, Outcome};
use bash_builtins::service::{self, Caller};
use bash_builtins::{Error, Result};
use std::collections::HashMap;
use std::path::Path;
use std::{env, iter};

pub struct Database {
    /// The process that has opened it. Its session is kept even if it ends, for its settings.
    opener: Caller,
    /// The unfinished queries of `each`, by the process and a number that it has chosen.
    cursors: HashMap<(Caller, u64), Cursor>,
    /// One for the opener, and for a file one for each background job.
    sessions: HashMap<Caller, Session>,
}

/// The caller and its ancestors, up to the job or the shell that it is a part of.
fn up_to_job(caller: &Caller) -> impl Iterator<Item = &Caller> {
    iter::successors(Some(caller), |caller| {
        caller.parent().filter(|_| !caller.is_job())
    })
}

fn job_of(caller: &Caller) -> &Caller {
    up_to_job(caller).last().unwrap_or(caller)
}

impl Database {
    pub fn open(file: &Path) -> Result<Database> {
        let opener: Caller = service::caller()?;
        Ok(Database {
            sessions: HashMap::from([(
                opener.clone(),
                Session::open(file).map_err(Failure::into_error)?,
            )]),
            cursors: HashMap::new(),
            opener,
        })
    }

    /// Undoes what a process that has ended has left unfinished.
    pub fn forget(&mut self, gone: Caller) {
        self.cursors.retain(|(owner, _), _| *owner != gone);
        for session in self.sessions.values_mut() {
            session.roll_back_if_begun_by(&gone);
        }
        if gone != self.opener {
            self.sessions.remove(&gone);
        }
    }

    pub fn run(&mut self, request: Request) -> Result<Attempt<()>> {
        let mut rest: &str = &request.sql;
        let attempt: Attempt<()> = self.attempt(Some(&request), |session, caller, access| {
            match request.params[..] {
                [] => session.run_all(caller, &mut rest, access),
                _ => session.step(caller, |connection| {
                    statement::run(connection, &request, access)
                }),
            }
        })?;
        let finished: usize = request.sql.len() - rest.len();
        Ok(match attempt {
            Attempt::Locked { limit, .. } => Attempt::Locked { finished, limit },
            done => done,
        })
    }

    pub fn first_value(&mut self, request: Request) -> Result<Attempt<Option<Vec<u8>>>> {
        self.attempt(Some(&request), |session, caller, access| {
            session.step(caller, |connection| {
                statement::first_value(connection, &request, access)
            })
        })
    }

    pub fn first_rows(&mut self, (number, request): (u64, Request)) -> Result<Attempt<Rows>> {
        let mut kept: Option<Cursor> = None;
        let attempt: Attempt<Rows> = self.attempt(Some(&request), |session, caller, access| {
            session.step(caller, |connection| {
                let mut cursor: Cursor = Cursor::open(connection.clone(), &request, access)?;
                let rows: Rows = cursor.next_rows()?;
                kept = rows.has_more.then_some(cursor);
                Ok(rows)
            })
        })?;
        self.keep_cursor(number, kept).map(|()| attempt)
    }

    pub fn next_rows(&mut self, number: u64) -> Result<Attempt<Rows>> {
        let mut kept: Option<Cursor> = self.cursors.remove(&(service::caller()?, number));
        let attempt: Attempt<Rows> = self.attempt(None, |session, caller, _| {
            let mut cursor: Cursor = kept
                .take()
                .ok_or_else(|| Error::new("the query has been closed"))?;
            // Its first rows have been used, so it cannot be tried again.
            let rows: Rows = session
                .step(caller, |_| cursor.next_rows())
                .map_err(Failure::into_error)?;
            kept = rows.has_more.then_some(cursor);
            Ok(rows)
        })?;
        self.keep_cursor(number, kept).map(|()| attempt)
    }

    fn keep_cursor(&mut self, number: u64, cursor: Option<Cursor>) -> Result<()> {
        let key: (Caller, u64) = (service::caller()?, number);
        self.cursors.extend(cursor.map(|cursor| (key, cursor)));
        Ok(())
    }

    pub fn close_cursor(&mut self, number: u64) -> Result<()> {
        self.cursors.remove(&(service::caller()?, number));
        Ok(())
    }

    /// Runs `work` on the caller's session. `request` is `None` for a query that is under way.
    fn attempt<R>(
        &mut self,
        request: Option<&Request>,
        work: impl FnOnce(&mut Session, &Caller, Access) -> Outcome<R>,
    ) -> Result<Attempt<R>> {
        let caller: Caller = service::caller()?;
        let session: &mut Session = self.session_of(&caller).map_err(Failure::into_error)?;
        let access: Outcome<Access> = match session.transaction() {
            Some(owner) if job_of(owner) != job_of(&caller) => Err(Failure::Locked),
            // Another part of the same pipeline has begun it. A reader that waited for that one
            // could leave it waiting for the pipe.
            Some(owner) if !up_to_job(&caller).any(|it| it == owner) => Ok(Access::Read),
            _ => Ok(Access::Any),
        };
        let outcome: Outcome<R> = access.and_then(|access| {
            if let Some(request) = request {
                session.make_ready(&caller)?;
                (request.directory.iter()).try_for_each(env::set_current_dir)?;
            }
            work(session, &caller, access)
        });
        match outcome {
            Ok(result) => Ok(Attempt::Done(result)),
            Err(Failure::Locked) => Ok(Attempt::Locked {
                finished: 0,
                limit: session.wait_limit(),
            }),
            Err(failure) => Err(failure.into_error()),
        }
    }

    fn session_of(&mut self, caller: &Caller) -> Outcome<&mut Session> {
        let job: &Caller = match self.sessions[&self.opener].is_in_memory() {
            true => &self.opener,
            false => job_of(caller),
        };
        if !self.sessions.contains_key(job) {
            let mut ancestors = iter::successors(job.parent(), |caller| caller.parent());
            let nearest: Option<&Session> = ancestors.find_map(|caller| self.sessions.get(caller));
            let session: Session = nearest.unwrap_or(&self.sessions[&self.opener]).another()?;
            self.sessions.insert(job.clone(), session);
        }
        Ok(self.sessions.get_mut(job).expect("it has been inserted"))
    }
}
