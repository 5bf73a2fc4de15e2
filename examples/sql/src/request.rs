//! What passes between the shell and the service.

use bash_builtins::{Error, Result, Status};
use rusqlite::types::ValueRef;
use rusqlite::{Params, params_from_iter};
use serde::{Deserialize, Serialize};
use std::cell::RefCell;
use std::ffi::OsString;
use std::time::Duration;
use std::{env, process};

#[derive(Clone, Serialize, Deserialize)]
pub struct Request {
    pub sql: String,
    pub params: Vec<Param>,
    /// The script's directory, if the statement may name a file.
    pub directory: Option<OsString>,
    pub history: History,
}

/// A process, and the number of one of its statements.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Step {
    process: u32,
    pub number: u64,
}

/// The last statement of each ancestor before it forked, and then that of the process itself.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct History(Vec<Step>);

impl History {
    /// Adds a statement of this process. A subshell starts with a copy of its parent's history.
    fn next() -> History {
        thread_local!(static HISTORY: RefCell<History> = RefCell::default());
        HISTORY.with_borrow_mut(|history| {
            let process: u32 = process::id();
            match history.0.last_mut() {
                Some(last) if last.process == process => last.number += 1,
                _ => history.0.push(Step { process, number: 0 }),
            }
            history.clone()
        })
    }

    pub fn last(&self) -> Step {
        self.0[self.0.len() - 1]
    }

    pub fn contains(&self, step: Step) -> bool {
        (self.0.iter()).any(|it| it.process == step.process && it.number >= step.number)
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Param {
    Null,
    Integer(i64),
    Real(f64),
    Text(String),
    Blob(Vec<u8>),
}

/// The service never waits for a lock, since the caller that has it could not release it
/// meanwhile. The shell waits, and asks again.
#[derive(Serialize, Deserialize)]
pub enum Attempt<T> {
    Done(T),
    Locked {
        /// How many bytes of the SQL have been run, and must not be sent again.
        finished: usize,
        limit: Duration,
    },
}

impl<T> Attempt<T> {
    pub fn locked(limit: Duration) -> Attempt<T> {
        Attempt::Locked { finished: 0, limit }
    }
}

/// Some of the rows of a query.
#[derive(Default, Serialize, Deserialize)]
pub struct Rows {
    pub width: usize,
    /// The values, each of which ends in NUL.
    pub words: Vec<u8>,
    pub has_more: bool,
}

impl Request {
    /// `numbers` and `nulls` are positions among the words, from 1.
    pub fn new(sql: &str, words: &[&[u8]], numbers: &[usize], nulls: &[usize]) -> Result<Request> {
        let is_wrong = |position: &&usize| !(1..=words.len()).contains(position);
        if let Some(position) = numbers.iter().chain(nulls).find(is_wrong) {
            let error: Error = Error::new(format!(
                "{position}: there is no parameter at this position"
            ));
            return Err(error.with_status(Status::USAGE));
        }
        let bind = |(position, word): (usize, &&[u8])| match str::from_utf8(word) {
            Ok("") if nulls.contains(&position) => Ok(Param::Null),
            _ if numbers.contains(&position) => number(&String::from_utf8_lossy(word)),
            Ok(text) => Ok(Param::Text(text.into())),
            Err(_) => Ok(Param::Blob(word.to_vec())),
        };
        let mentions = |keyword: &str| {
            let mut parts = sql.as_bytes().windows(keyword.len());
            parts.any(|part| part.eq_ignore_ascii_case(keyword.as_bytes()))
        };
        let directory = (mentions("attach") || mentions("vacuum")).then(env::current_dir);
        Ok(Request {
            sql: sql.into(),
            params: (1..).zip(words).map(bind).collect::<Result<_>>()?,
            directory: directory.and_then(|found| found.ok()).map(OsString::from),
            history: History::next(),
        })
    }

    /// Whether the SQL is just these keywords.
    pub fn is(&self, keywords: &[&str]) -> bool {
        let words = self.sql.trim_end().trim_end_matches(';').split_whitespace();
        words
            .map(str::to_ascii_lowercase)
            .eq(keywords.iter().copied())
    }

    pub fn params(&self) -> impl Params {
        params_from_iter(self.params.iter().map(|param| match param {
            Param::Null => ValueRef::Null,
            Param::Integer(number) => ValueRef::Integer(*number),
            Param::Real(number) => ValueRef::Real(*number),
            Param::Text(text) => ValueRef::Text(text.as_bytes()),
            Param::Blob(bytes) => ValueRef::Blob(bytes),
        }))
    }
}

fn number(word: &str) -> Result<Param> {
    let is_whole: bool = !word.contains(['.', 'e', 'E']);
    match (word.parse::<i64>(), word.parse::<f64>()) {
        (Ok(integer), _) => Ok(Param::Integer(integer)),
        (_, Ok(real)) if real.is_finite() && !is_whole => Ok(Param::Real(real)),
        // As a real, it would lose digits.
        (_, Ok(real)) if real.is_finite() => {
            Err(Error::new(format!("{word}: does not fit 64 bits")))
        }
        _ => Err(Error::new(format!("`{word}': not a number"))),
    }
}
