//! The service's value: which connection each process of the script uses, and when it may.

use crate::cursor::Cursor;
use crate::request::{Attempt, Request, Rows};
use crate::session::Session;
use crate::statement::{self, Access, Failure, Outcome};
use crate::transaction::{Sender, Transaction, job_of, up_to_job};
use bash_builtins::service::{self, Caller};
use bash_builtins::{Error, Result};
use std::collections::HashMap;
use std::path::Path;
use std::{env, iter};

pub struct Database {
    /// The process that has opened it. It always has a session, whose settings others copy.
    opener: Caller,
    /// The unfinished queries of `each`, by the process and the number of its statement.
    cursors: HashMap<(Caller, u64), Cursor>,
    /// Each is used by this process and its subshells.
    sessions: HashMap<Caller, Session>,
    /// The rest of such a transaction must not run, since each statement would be committed.
    lost: Vec<Transaction>,
}

impl Database {
    pub fn open(file: &Path) -> Result<Database> {
        let opener: Caller = service::caller()?;
        let session: Session = Session::open(file).map_err(Failure::into_error)?;
        Ok(Database {
            sessions: HashMap::from([(opener.clone(), session)]),
            cursors: HashMap::new(),
            lost: Vec::new(),
            opener,
        })
    }

    /// Comes before a process lets go. The file is closed now, even if a job holds the service.
    pub fn close(&mut self, (): ()) -> Result<()> {
        service::caller().map(|caller| self.forget(caller))
    }

    /// Undoes what a process that has ended has left unfinished.
    pub fn forget(&mut self, gone: Caller) {
        self.cursors.retain(|(owner, _), _| *owner != gone);
        for session in self.sessions.values_mut() {
            self.lost.extend(session.roll_back_if_begun_by(&gone));
        }
        // A subshell that has outlived it may still be at work on its connection.
        if let Some(session) = self.sessions.get_mut(&gone)
            && session.transaction().is_none()
        {
            match gone == self.opener {
                true => session.release_file(),
                false => drop(self.sessions.remove(&gone)),
            }
        }
    }

    pub fn run(&mut self, request: Request) -> Result<Attempt<()>> {
        let mut rest: &str = &request.sql;
        let attempt: Attempt<()> = self.attempt(
            &request,
            |session, sender, access| match request.params[..] {
                [] => session.run_all(sender, &mut rest, access),
                _ => session.step(sender, |connection| {
                    statement::run(connection, &request, access)
                }),
            },
        )?;
        let finished: usize = request.sql.len() - rest.len();
        Ok(match attempt {
            Attempt::Locked { limit, .. } => Attempt::Locked { finished, limit },
            done => done,
        })
    }

    pub fn first_value(&mut self, request: Request) -> Result<Attempt<Option<Vec<u8>>>> {
        self.attempt(&request, |session, sender, access| {
            // It is the shell that waits, so SQLite's own limit is 0.
            if request.is(&["pragma", "busy_timeout"]) {
                return Ok(Some(session.wait_limit().as_millis().to_string().into()));
            }
            session.step(sender, |connection| {
                statement::first_value(connection, &request, access)
            })
        })
    }

    pub fn first_rows(&mut self, request: Request) -> Result<Attempt<Rows>> {
        let mut kept: Option<Cursor> = None;
        let attempt: Attempt<Rows> = self.attempt(&request, |session, sender, access| {
            session.step(sender, |connection| {
                let mut cursor: Cursor = Cursor::open(connection.clone(), &request, access)?;
                let rows: Rows = cursor.next_rows()?;
                kept = rows.has_more.then_some(cursor);
                Ok(rows)
            })
        })?;
        let key: (Caller, u64) = (service::caller()?, request.history.last().number);
        self.cursors.extend(kept.map(|cursor| (key, cursor)));
        Ok(attempt)
    }

    pub fn next_rows(&mut self, number: u64) -> Result<Attempt<Rows>> {
        let key: (Caller, u64) = (service::caller()?, number);
        let session: &Session = &self.sessions[&self.opener];
        let is_of_other_job = |open: &Transaction| job_of(&open.owner) != job_of(&key.0);
        if session.is_in_memory() && session.transaction().is_some_and(is_of_other_job) {
            return Ok(Attempt::locked(session.wait_limit()));
        }
        let closed = || Error::new("the query has been closed");
        let mut cursor: Cursor = self.cursors.remove(&key).ok_or_else(closed)?;
        let rows: Rows = cursor.next_rows().map_err(Failure::into_error)?;
        self.cursors.extend(rows.has_more.then_some((key, cursor)));
        Ok(Attempt::Done(rows))
    }

    pub fn close_cursor(&mut self, number: u64) -> Result<()> {
        self.cursors.remove(&(service::caller()?, number));
        Ok(())
    }

    /// Runs `work` on the caller's session.
    fn attempt<R: Default>(
        &mut self,
        request: &Request,
        work: impl FnOnce(&mut Session, &Sender<'_>, Access) -> Outcome<R>,
    ) -> Result<Attempt<R>> {
        let sender: Sender<'_> = Sender {
            caller: service::caller()?,
            history: &request.history,
        };
        if let Some(index) = self.lost.iter().position(|lost| lost.includes(&sender)) {
            let ended: Result<()> = self.end_lost(index, &sender.caller, request);
            return ended.map(|()| Attempt::Done(R::default()));
        }
        let session: &mut Session = self.session_of(&sender).map_err(Failure::into_error)?;
        let outcome: Outcome<R> = access(session, &sender).and_then(|access| {
            session.make_ready(&sender)?;
            (request.directory.iter()).try_for_each(env::set_current_dir)?;
            work(session, &sender, access)
        });
        let (limit, lost) = (session.wait_limit(), session.take_lost());
        self.lost.extend(lost);
        match outcome {
            Ok(result) => Ok(Attempt::Done(result)),
            Err(Failure::Locked) => Ok(Attempt::locked(limit)),
            Err(failure) => Err(failure.into_error()),
        }
    }

    /// Only its owner's ROLLBACK succeeds. COMMIT fails, but ends it too.
    fn end_lost(&mut self, index: usize, caller: &Caller, request: &Request) -> Result<()> {
        let is = |word: &str| request.is(&[word]) || request.is(&[word, "transaction"]);
        if self.lost[index].owner != *caller {
            return Err(Error::new("the transaction has been rolled back"));
        }
        if is("rollback") || is("commit") || is("end") {
            self.lost.swap_remove(index);
        }
        match is("rollback") {
            true => Ok(()),
            false => Err(Error::new(
                "a subshell has failed in the transaction, which only ROLLBACK can end",
            )),
        }
    }

    fn session_of(&mut self, sender: &Sender<'_>) -> Outcome<&mut Session> {
        let user: Caller = self.user_of_session(sender)?.clone();
        if !self.sessions.contains_key(&user) {
            let mut ancestors = iter::successors(user.parent(), |caller| caller.parent());
            let nearest: Option<&Session> = ancestors.find_map(|caller| self.sessions.get(caller));
            let session: Session = nearest.unwrap_or(&self.sessions[&self.opener]).another()?;
            self.sessions.insert(user.clone(), session);
        }
        Ok(self.sessions.get_mut(&user).expect("it has been inserted"))
    }

    /// The process whose session the sender is to use. It may not have one yet.
    fn user_of_session<'a>(&'a self, sender: &'a Sender<'_>) -> Outcome<&'a Caller> {
        let caller: &Caller = &sender.caller;
        if self.sessions[&self.opener].is_in_memory() {
            return Ok(&self.opener);
        }
        let nearest = up_to_job(caller).find_map(|it| self.sessions.get_key_value(it));
        let Some((user, session)) = nearest else {
            return Ok(job_of(caller));
        };
        // Another part of a pipeline may be at work there. Then the sender is better off with a
        // connection of its own, unless that would lack temporary tables.
        let is_taken: bool = match session.transaction() {
            Some(open) => !open.includes(sender),
            // Without a write-ahead log, a query would lock out a second connection.
            None => {
                let mut others = (self.cursors.iter())
                    .filter(|((owner, _), _)| !up_to_job(caller).any(|it| it == owner));
                others.any(|(_, cursor)| session.runs(cursor)) && session.has_log()
            }
        };
        match is_taken && !session.has_temporary_tables()? {
            true => Ok(caller),
            false => Ok(user),
        }
    }
}

/// What the sender may do on a connection that it has to share.
fn access(session: &Session, sender: &Sender<'_>) -> Outcome<Access> {
    match session.transaction() {
        Some(open) if job_of(&open.owner) != job_of(&sender.caller) => Err(Failure::Locked),
        // A reader that waited for another part of its pipeline could leave that one
        // waiting for the pipe.
        Some(open) if !open.includes(sender) => Ok(Access::Read),
        _ => Ok(Access::Any),
    }
}
