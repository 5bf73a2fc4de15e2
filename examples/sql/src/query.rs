//! Runs a statement, and turns its values into words.

use crate::database::{Database, explain};
use bash_builtins::{Error, Handle, Result, State};
use rusqlite::fallible_iterator::FallibleIterator;
use rusqlite::types::ValueRef;
use rusqlite::{Batch, Row, Rows, Statement, params_from_iter};
use std::ffi::CStr;
use std::io::Write;

/// Rows are read ahead up to this many bytes. If that is all of them, the connection
/// is free while the script's function runs, and so can be closed for its subshells.
const READ_AHEAD: usize = 1 << 20;

pub struct Query<'a> {
    pub db: Handle<Database>,
    pub sql: &'a str,
    pub params: &'a [&'a CStr],
}

impl Query<'_> {
    pub fn run(&self) -> Result<()> {
        let db: State<Database> = self.db.get()?;
        if !self.params.is_empty() {
            let mut statement = db
                .connection_for(self.sql)?
                .prepare_cached(self.sql)
                .map_err(explain)?;
            return finish(self.start(&mut statement)?);
        }
        let mut batch: Batch<'_, '_> = Batch::new(db.connection_for(self.sql)?, self.sql);
        while let Some(mut statement) = batch.next().map_err(explain)? {
            finish(self.start(&mut statement)?)?;
        }
        Ok(())
    }

    pub fn first_value(&self) -> Result<Option<Vec<u8>>> {
        let db: State<Database> = self.db.get()?;
        let mut statement = db
            .connection_for(self.sql)?
            .prepare_cached(self.sql)
            .map_err(explain)?;
        let writes: bool = !statement.readonly();
        let mut rows: Rows<'_> = self.start(&mut statement)?;
        let Some(row) = rows.next().map_err(explain)? else {
            return Ok(None);
        };
        let mut value: Vec<u8> = Vec::new();
        push_value(&mut value, row.get_ref(0)?)?;
        if writes {
            // The commit comes after the last row, and may fail.
            finish(rows)?;
        }
        Ok(Some(value))
    }

    pub fn for_each_row(&self, mut visit: impl FnMut(&[&[u8]]) -> Result<()>) -> Result<()> {
        let db: State<Database> = self.db.get()?;
        let mut statement = db
            .connection_for(self.sql)?
            .prepare_cached(self.sql)
            .map_err(explain)?;
        let width: usize = statement.column_count();
        // Each word ends in NUL.
        let mut words: Vec<u8> = Vec::new();
        let mut visit_all = |words: &[u8]| -> Result<()> {
            let mut rest = words
                .split_inclusive(|&byte| byte == 0)
                .map(|word| &word[..word.len() - 1])
                .peekable();
            while rest.peek().is_some() {
                visit(&rest.by_ref().take(width).collect::<Vec<&[u8]>>())?;
            }
            Ok(())
        };

        let mut rows: Rows<'_> = self.start(&mut statement)?;
        while let Some(row) = rows.next().map_err(explain)? {
            push_row(&mut words, row, width)?;
            if words.len() > READ_AHEAD {
                visit_all(&words)?;
                words.clear();
            }
        }
        drop(rows);
        drop(statement);
        drop(db);
        visit_all(&words)
    }

    fn start<'s>(&self, statement: &'s mut Statement<'_>) -> Result<Rows<'s>> {
        let params = self.params.iter().map(|word| match word.to_str() {
            Ok(text) => ValueRef::Text(text.as_bytes()),
            Err(_) => ValueRef::Blob(word.to_bytes()),
        });
        statement.query(params_from_iter(params)).map_err(explain)
    }
}

fn finish(mut rows: Rows<'_>) -> Result<()> {
    while rows.next().map_err(explain)?.is_some() {}
    Ok(())
}

fn push_row(words: &mut Vec<u8>, row: &Row<'_>, width: usize) -> Result<()> {
    for column in 0..width {
        let start: usize = words.len();
        push_value(words, row.get_ref(column)?)?;
        if words[start..].contains(&0) {
            return Err(Error::new(format!(
                "column {} has a NUL byte, which bash cannot hold",
                column + 1
            )));
        }
        words.push(0);
    }
    Ok(())
}

fn push_value(out: &mut Vec<u8>, value: ValueRef<'_>) -> Result<()> {
    match value {
        ValueRef::Null => {}
        ValueRef::Integer(number) => write!(out, "{number}")?,
        ValueRef::Real(number) => write!(out, "{number:?}")?,
        ValueRef::Text(bytes) | ValueRef::Blob(bytes) => out.extend(bytes),
    }
    Ok(())
}
