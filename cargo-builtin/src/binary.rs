//! What the dynamic loader sees in an executable or a shared library.

use std::collections::{BTreeSet, HashMap};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use object::read::elf::{ElfFile, FileHeader};
use object::{Architecture, BinaryFormat, ExportFlags, File, ImportFlags, Object, elf};

use crate::glibc::Glibc;
use crate::thread_locals::ThreadLocals;

pub struct Binary {
    pub path: PathBuf,
    pub format: BinaryFormat,
    pub architecture: Architecture,
    pub is_little_endian: bool,
    pub imports: Vec<Import>,
    /// The versions of each exported symbol.
    exports: HashMap<String, Vec<Option<String>>>,
    pub links: Links,
    pub thread_locals: ThreadLocals,
}

pub struct Import {
    pub name: String,
    pub version: Option<String>,
    pub is_weak: bool,
}

/// How an ELF file refers to other files. Empty in other formats.
#[derive(Default)]
pub struct Links {
    soname: Option<String>,
    pub needed: Vec<String>,
    run_path: Vec<String>,
    /// Pairs of a needed library and a version that it must define.
    pub needed_versions: Vec<(String, String)>,
    pub defined_versions: BTreeSet<String>,
}

impl Binary {
    pub fn read(path: &Path) -> Result<Self> {
        let read = || Self::parse(path, &fs::read(path)?);
        read().with_context(|| format!("cannot read the symbols of {}", path.display()))
    }

    fn parse(path: &Path, bytes: &[u8]) -> Result<Self> {
        let file = File::parse(bytes)?;
        let is_mach_o = file.format() == BinaryFormat::MachO;
        let c_name = |name: &[u8]| match name {
            [b'_', rest @ ..] if is_mach_o => text(rest),
            _ => text(name),
        };

        let mut imports = Vec::new();
        for import in file.imports()? {
            let import = import?;
            // The macOS linker has already found these, in libraries that are not on disk.
            if is_mach_o && !import.library().is_empty() {
                continue;
            }
            imports.extend(import.name().into_name().map(|name| Import {
                name: c_name(name),
                version: match import.flags() {
                    ImportFlags::Elf { version, .. } => version.map(text),
                    _ => None,
                },
                is_weak: import.is_weak(),
            }));
        }

        let mut exports = HashMap::<_, Vec<_>>::new();
        for export in file.exports()? {
            let export = export?;
            let version = match export.flags() {
                ExportFlags::Elf { version, .. } => version.map(text),
                _ => None,
            };
            if let Some(name) = export.name().into_name() {
                exports.entry(c_name(name)).or_default().push(version);
            }
        }

        let (links, thread_locals): (Links, ThreadLocals) = match &file {
            File::Elf32(file) => (Links::parse(file)?, ThreadLocals::parse(file)?),
            File::Elf64(file) => (Links::parse(file)?, ThreadLocals::parse(file)?),
            _ => Default::default(),
        };
        Ok(Self {
            path: path.to_owned(),
            format: file.format(),
            architecture: file.architecture(),
            is_little_endian: file.is_little_endian(),
            imports,
            exports,
            links,
            thread_locals,
        })
    }

    pub fn exports(&self, name: &str) -> bool {
        self.exports.contains_key(name)
    }

    pub fn provides(&self, import: &Import) -> bool {
        let fits = |version: &Option<_>| {
            version.is_none() || import.version.is_none() || *version == import.version
        };
        self.exports
            .get(&import.name)
            .is_some_and(|versions| versions.iter().any(fits))
    }

    pub fn needed_glibc(&self) -> Option<Glibc> {
        Glibc::newest(
            self.links
                .needed_versions
                .iter()
                .map(|(_, version)| version),
        )
    }

    pub fn is_shared_library(&self) -> bool {
        self.links.soname.is_some()
    }

    /// Whether this is the file that an entry of [`Links::needed`] asks for.
    pub fn is_called(&self, name: &str) -> bool {
        self.links.soname.as_deref() == Some(name) || self.path.ends_with(name)
    }

    /// Looks for a needed library where this file itself says to look.
    pub fn find_needed(&self, name: &str) -> Option<PathBuf> {
        if name.contains('/') {
            return Some(PathBuf::from(name)).filter(|path| path.is_file());
        }
        let origin = self.path.parent()?.to_string_lossy();
        let folders = self.links.run_path.iter();
        folders
            .map(|folder| {
                folder
                    .replace("${ORIGIN}", "$ORIGIN")
                    .replace("$ORIGIN", &origin)
            })
            .map(|folder| Path::new(&folder).join(name))
            .find(|path| path.is_file())
    }
}

impl Links {
    fn parse<Elf: FileHeader>(file: &ElfFile<Elf>) -> Result<Self> {
        let mut links = Self::default();
        let table = file.elf_dynamic_table()?;
        for entry in &table {
            let value = || table.string(entry).map(text);
            match entry.tag {
                elf::DT_SONAME => links.soname = Some(value()?),
                elf::DT_NEEDED => links.needed.push(value()?),
                elf::DT_RPATH | elf::DT_RUNPATH => {
                    links
                        .run_path
                        .extend(value()?.split(':').map(str::to_owned));
                }
                _ => {}
            }
        }

        // The loader goes by these tables, even for a version that only a weak
        // symbol uses, or none.
        let (endian, data, sections) = (file.endian(), file.data(), file.elf_section_table());
        if let Some((mut libraries, names)) = sections.gnu_verneed(endian, data)? {
            let names = sections.strings(endian, data, names)?;
            while let Some((library, mut versions)) = libraries.next()? {
                let library = text(library.file(endian, names)?);
                while let Some(version) = versions.next()? {
                    if !version.vna_flags.get(endian).contains(elf::VER_FLG_WEAK) {
                        let version = text(version.name(endian, names)?);
                        links.needed_versions.push((library.clone(), version));
                    }
                }
            }
        }
        if let Some((mut definitions, names)) = sections.gnu_verdef(endian, data)? {
            let names = sections.strings(endian, data, names)?;
            while let Some((_, mut spellings)) = definitions.next()? {
                if let Some(version) = spellings.next()? {
                    links
                        .defined_versions
                        .insert(text(version.name(endian, names)?));
                }
            }
        }
        Ok(links)
    }
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}
