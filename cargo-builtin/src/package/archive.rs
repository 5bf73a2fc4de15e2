//! Tar files whose bytes depend on nothing but what is put in them.

use std::collections::BTreeMap;
use std::env;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use flate2::Compression;
use flate2::write::GzEncoder;
use tar::{Builder, EntryType, Header};

/// The start of 2000. Several tools warn about a time of zero.
const DEFAULT_TIME: u64 = 946_684_800;

enum Node {
    Folder,
    File(Vec<u8>),
    Link(PathBuf),
}

/// Files by their paths, with the folders that lead to them.
#[derive(Default)]
pub struct Tree(BTreeMap<PathBuf, Node>);

impl Tree {
    pub fn add_file(&mut self, path: String, content: Vec<u8>) -> Result<()> {
        self.add(path.as_ref(), Node::File(content))
    }

    pub fn add_link(&mut self, path: String, target: String) -> Result<()> {
        self.add(path.as_ref(), Node::Link(target.into()))
    }

    fn add(&mut self, path: &Path, node: Node) -> Result<()> {
        for folder in path
            .ancestors()
            .skip(1)
            .filter(|folder| *folder != Path::new(""))
        {
            self.0.entry(folder.to_owned()).or_insert(Node::Folder);
        }
        let is_new: bool = self.0.insert(path.to_owned(), node).is_none();
        ensure!(
            is_new,
            "two files of the package would be called {}",
            path.display()
        );
        Ok(())
    }

    /// The path and the content of each regular file.
    pub fn files(&self) -> impl Iterator<Item = (&Path, &[u8])> {
        self.0.iter().filter_map(|(path, node)| match node {
            Node::File(content) => Some((path.as_path(), content.as_slice())),
            Node::Folder | Node::Link(_) => None,
        })
    }

    /// The space that it takes when unpacked, counted as dpkg does.
    pub fn kibibytes(&self) -> usize {
        let size = |node: &Node| match node {
            Node::File(content) => content.len().div_ceil(1024),
            Node::Folder | Node::Link(_) => 1,
        };
        self.0.values().map(size).sum()
    }

    pub fn to_tar_gz(&self, time: u64) -> io::Result<Vec<u8>> {
        let mut tar: Builder<Vec<u8>> = Builder::new(Vec::new());
        for (path, node) in &self.0 {
            let (kind, mode, content): (EntryType, u32, &[u8]) = match node {
                Node::Folder => (EntryType::Directory, 0o755, &[]),
                Node::File(content) => (EntryType::Regular, 0o644, content),
                Node::Link(_) => (EntryType::Symlink, 0o777, &[]),
            };
            let mut header: Header = Header::new_gnu();
            header.set_entry_type(kind);
            header.set_mode(mode);
            header.set_size(content.len() as u64);
            header.set_mtime(time);
            header.set_uid(0);
            header.set_gid(0);
            header.set_username("root")?;
            header.set_groupname("root")?;
            match node {
                Node::Folder => tar.append_data(&mut header, path.join(""), content)?,
                Node::File(_) => tar.append_data(&mut header, path, content)?,
                Node::Link(target) => tar.append_link(&mut header, path, target)?,
            }
        }
        gzip(&tar.into_inner()?)
    }
}

/// The header holds neither a name nor a time.
pub fn gzip(content: &[u8]) -> io::Result<Vec<u8>> {
    let mut encoder: GzEncoder<Vec<u8>> = GzEncoder::new(Vec::new(), Compression::best());
    encoder.write_all(content)?;
    encoder.finish()
}

/// `SOURCE_DATE_EPOCH`, or a fixed time.
pub fn timestamp() -> Result<u64> {
    let Some(text) = env::var_os("SOURCE_DATE_EPOCH").filter(|text| !text.is_empty()) else {
        return Ok(DEFAULT_TIME);
    };
    let seconds: Option<u32> = text.to_str().and_then(|text| text.parse().ok());
    (seconds.map(u64::from))
        .with_context(|| format!("SOURCE_DATE_EPOCH is {text:?}, not a number of seconds"))
}
