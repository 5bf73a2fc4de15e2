//! A `Cargo.toml` as it is written, for what `cargo metadata` does not tell, or would
//! have to download other crates for.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use toml_edit::{DocumentMut, Item, Value};

pub struct Manifest {
    pub folder: PathBuf,
    pub text: String,
    pub document: DocumentMut,
}

impl Manifest {
    pub fn read(folder: &Path) -> Result<Self> {
        let path: PathBuf = folder.join("Cargo.toml");
        let unreadable = || format!("cannot read {}", path.display());
        let text: String = fs::read_to_string(&path).with_context(unreadable)?;
        Ok(Self {
            folder: folder.to_owned(),
            document: text.parse().with_context(unreadable)?,
            text,
        })
    }

    /// The root of the workspace in which cargo expects a crate in `folder`. That is the
    /// nearest one that does not exclude it.
    pub fn of_workspace(folder: &Path) -> Result<Option<Self>> {
        let has_manifest = |above: &&Path| above.join("Cargo.toml").is_file();
        for above in folder.ancestors().filter(has_manifest) {
            let root: Self = Self::read(above)?;
            let lists = |key: &str| {
                let mut paths = root.strings(&["workspace", key]);
                paths.any(|path| folder.starts_with(above.join(path)))
            };
            if root.get(&["workspace"]).is_some() && (lists("members") || !lists("exclude")) {
                return Ok(Some(root));
            }
        }
        Ok(None)
    }

    /// The item that these keys lead to, one table after the other.
    pub fn get(&self, keys: &[&str]) -> Option<&Item> {
        (keys.iter()).try_fold(self.document.as_item(), |table, key| table.get(key))
    }

    /// The string that the keys lead to, or the strings of that array.
    pub fn strings(&self, keys: &[&str]) -> impl Iterator<Item = &str> + use<'_> {
        let value: Option<&Value> = self.get(keys).and_then(Item::as_value);
        let elements = value.and_then(Value::as_array).into_iter().flatten();
        value.into_iter().chain(elements).filter_map(Value::as_str)
    }
}
