//! The pragmas that a script has set on a connection, so that a job's can start with them.

use rusqlite::Connection;
use rusqlite::hooks::{AuthAction, AuthContext, Authorization};
use std::collections::BTreeMap;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

/// Those that belong to a connection. The others are stored in the file, or are commands.
const OF_CONNECTION: [&str; 24] = [
    "analysis_limit",
    "automatic_index",
    "busy_timeout",
    "cache_size",
    "cache_spill",
    "case_sensitive_like",
    "cell_size_check",
    "checkpoint_fullfsync",
    "foreign_keys",
    "fullfsync",
    "ignore_check_constraints",
    "journal_mode",
    "journal_size_limit",
    "legacy_alter_table",
    "max_page_count",
    "mmap_size",
    "query_only",
    "recursive_triggers",
    "reverse_unordered_selects",
    "secure_delete",
    "synchronous",
    "temp_store",
    "trusted_schema",
    "wal_autocheckpoint",
];

const DEFAULT_WAIT: Duration = Duration::from_secs(60);

/// The database, if one was named, and the pragma.
type Key = (Option<String>, &'static str);

#[derive(Clone, Default)]
pub struct Settings(BTreeMap<Key, String>);

/// The pragmas that SQLite has been given since the last look.
pub struct Changes(Receiver<(Key, String)>);

impl Changes {
    pub fn watch(connection: &mut Connection) -> rusqlite::Result<Changes> {
        let (sender, receiver) = mpsc::channel();
        connection.authorizer(Some(move |context: AuthContext<'_>| {
            if let AuthAction::Pragma {
                pragma_name,
                pragma_value: Some(value),
            } = context.action
                && let Some(name) = OF_CONNECTION
                    .iter()
                    .find(|name| name.eq_ignore_ascii_case(pragma_name))
            {
                let _ = sender.send((
                    (context.database_name.map(String::from), *name),
                    value.into(),
                ));
            }
            Authorization::Allow
        }))?;
        Ok(Changes(receiver))
    }
}

impl Settings {
    /// Comes after a statement. It tells whether that has given any pragma a value.
    pub fn update(
        &mut self,
        changes: &Changes,
        has_succeeded: bool,
        is_in_transaction: bool,
    ) -> bool {
        let mut has_any: bool = false;
        for (key, value) in changes.0.try_iter() {
            has_any = true;
            // SQLite ignores that one in a transaction.
            if has_succeeded && !(is_in_transaction && key.1 == "foreign_keys") {
                self.0.insert(key, value);
            }
        }
        has_any
    }

    pub fn apply(&self, connection: &Connection) -> rusqlite::Result<()> {
        for ((database, name), value) in &self.0 {
            let database: Option<&str> = database.as_deref();
            let is_detached: bool =
                database.is_some_and(|name| connection.is_readonly(name).is_err());
            // The file itself says whether it has a write-ahead log.
            let is_in_file: bool = *name == "journal_mode"
                && ["wal", "delete"]
                    .iter()
                    .any(|it| it.eq_ignore_ascii_case(value));
            if !is_detached && !is_in_file && *name != "busy_timeout" {
                connection.pragma_update(database, name, value)?;
            }
        }
        Ok(())
    }

    /// How long to wait for a lock.
    pub fn wait_limit(&self) -> Duration {
        let set: Option<&String> = self.0.get(&(None, "busy_timeout"));
        set.map_or(DEFAULT_WAIT, |value| {
            Duration::from_millis(value.parse().unwrap_or(0))
        })
    }
}
