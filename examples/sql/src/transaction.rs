//! Which processes of the script a transaction belongs to.

use crate::request::{History, Step};
use bash_builtins::service::Caller;
use std::iter;

/// The caller and its ancestors, up to the job or the shell that it is a part of.
pub fn up_to_job(caller: &Caller) -> impl Iterator<Item = &Caller> {
    iter::successors(Some(caller), |caller| {
        caller.parent().filter(|_| !caller.is_job())
    })
}

pub fn job_of(caller: &Caller) -> &Caller {
    up_to_job(caller).last().unwrap_or(caller)
}

/// The process that has sent a statement.
pub struct Sender<'a> {
    pub caller: Caller,
    pub history: &'a History,
}

pub struct Transaction {
    pub owner: Caller,
    begun_at: Step,
}

impl Transaction {
    /// It includes its owner, and the subshells that the owner has forked since, except jobs.
    pub fn includes(&self, sender: &Sender<'_>) -> bool {
        up_to_job(&sender.caller).any(|it| *it == self.owner)
            && sender.history.contains(self.begun_at)
    }
}

/// The transactions of one connection.
#[derive(Default)]
pub struct Transactions {
    pub open: Option<Transaction>,
    /// One that has been rolled back, although not all that it includes know of that.
    pub lost: Option<Transaction>,
    /// One that this subshell has ended. If it begins another, as to commit in batches, the
    /// owner is to end that one.
    ended_by: Option<(Caller, Transaction)>,
}

impl Transactions {
    /// Comes after each statement.
    pub fn update(&mut self, sender: &Sender<'_>, is_open: bool, has_failed: bool) {
        let caller: &Caller = &sender.caller;
        self.open = match (self.open.take(), is_open) {
            (Some(ended), false) if ended.owner != *caller => {
                match has_failed {
                    true => self.lost = Some(ended),
                    false => self.ended_by = Some((caller.clone(), ended)),
                }
                None
            }
            (None, true) => Some(match self.ended_by.take() {
                Some((subshell, ended)) if subshell == *caller => ended,
                _ => Transaction {
                    owner: caller.clone(),
                    begun_at: sender.history.last(),
                },
            }),
            (open, _) => open.filter(|_| is_open),
        };
    }

    /// It tells whether the open transaction has lost its owner, and must be rolled back.
    pub fn forget(&mut self, gone: &Caller) -> bool {
        self.ended_by.take_if(|(_, ended)| ended.owner == *gone);
        self.lost = self.open.take_if(|open| open.owner == *gone);
        self.lost.is_some()
    }
}
