//! The kinds of machine that a library can be for, as Rust, bash and Debian name them.

use std::fmt;

use anyhow::{Context, Result};
use object::{Architecture, BinaryFormat};

use crate::binary::Binary;

#[derive(PartialEq)]
pub struct Processor {
    /// What the loader calls it.
    name: &'static str,
    /// How a Rust target starts.
    rust: &'static str,
    architecture: Architecture,
    pub debian: &'static str,
}

/// A processor also runs the libraries of an earlier one of the same architecture.
const PROCESSORS: [Processor; 10] = {
    use Architecture::{Aarch64, Arm, I386, LoongArch64, PowerPc64, Riscv64, S390x, X86_64};
    const fn processor(
        name: &'static str,
        rust: &'static str,
        architecture: Architecture,
        debian: &'static str,
    ) -> Processor {
        Processor {
            name,
            rust,
            architecture,
            debian,
        }
    }
    [
        processor("x86_64", "x86_64", X86_64, "amd64"),
        processor("i586", "i586", I386, "i386"),
        processor("i686", "i686", I386, "i386"),
        processor("aarch64", "aarch64", Aarch64, "arm64"),
        processor("armv6", "arm", Arm, "armhf"),
        processor("armv7", "armv7", Arm, "armhf"),
        processor("loongarch64", "loongarch64", LoongArch64, "loong64"),
        processor("powerpc64le", "powerpc64le", PowerPc64, "ppc64el"),
        processor("riscv64", "riscv64gc", Riscv64, "riscv64"),
        processor("s390x", "s390x", S390x, "s390x"),
    ]
};

#[derive(Clone, Copy, PartialEq)]
pub enum System {
    Glibc,
    Musl,
    MacOs,
    FreeBsd,
}

impl System {
    /// The system whose C library the file is linked with.
    pub fn of_binary(binary: &Binary) -> Option<Self> {
        if binary.format == BinaryFormat::MachO {
            return Some(Self::MacOs);
        }
        let mut needed = binary.links.needed.iter();
        needed.find_map(|name| match name.as_str() {
            "libc.so.6" => Some(Self::Glibc),
            "libc.so.7" => Some(Self::FreeBsd),
            // Android's has this name too.
            "libc.so" if !cfg!(target_os = "android") => Some(Self::Musl),
            _ => name.starts_with("libc.musl-").then_some(Self::Musl),
        })
    }
}

impl fmt::Display for System {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Glibc => "linux-gnu",
            Self::Musl => "linux-musl",
            Self::MacOs => "darwin",
            Self::FreeBsd => "freebsd",
        })
    }
}

/// What the loader tells apart. It is shown as the loader spells it.
#[derive(Clone, Copy, PartialEq)]
pub struct Platform {
    pub processor: &'static Processor,
    pub system: System,
}

impl Platform {
    pub fn of_triple(triple: &str) -> Result<Self> {
        let find = || -> Option<Self> {
            let (start, rest) = triple.split_once('-')?;
            let processor = PROCESSORS.iter().find(|p| p.rust == start)?;
            let system: System = match (rest, processor.architecture == Architecture::Arm) {
                ("unknown-linux-gnu", false) | ("unknown-linux-gnueabihf", true) => System::Glibc,
                ("unknown-linux-musl", false) | ("unknown-linux-musleabihf", true) => System::Musl,
                ("apple-darwin", _) => System::MacOs,
                ("unknown-freebsd", _) => System::FreeBsd,
                _ => return None,
            };
            Some(Self { processor, system })
        };
        find().with_context(|| {
            format!(
                "the target `{triple}` is not supported; give one for Linux with glibc or musl, \
                 macOS or FreeBSD, such as aarch64-unknown-linux-gnu"
            )
        })
    }

    /// The file does not tell ARMv6 from ARMv7, or i586 from i686. `triple` decides
    /// that, and if it names neither, the earlier processor is taken.
    pub fn of_binary(binary: &Binary, triple: &str) -> Option<Self> {
        let start: Option<&str> = triple.split('-').next();
        let fitting = PROCESSORS.iter().filter(|p| p.runs(binary));
        let processor = fitting.min_by_key(|p| Some(p.rust) != start)?;
        let system: System = System::of_binary(binary)?;
        Some(Self { processor, system })
    }

    /// The other platforms that run this one's libraries, as ARMv7 runs those of ARMv6.
    pub fn successors(self) -> impl Iterator<Item = Self> {
        (PROCESSORS.iter().skip_while(move |&p| p != self.processor))
            .skip(1)
            .filter(move |p| p.architecture == self.processor.architecture)
            .map(move |processor| Self { processor, ..self })
    }
}

impl Processor {
    pub fn runs(&self, binary: &Binary) -> bool {
        let is_big_endian: bool = self.architecture == Architecture::S390x;
        self.architecture == binary.architecture && is_big_endian != binary.is_little_endian
    }
}

impl fmt::Display for Platform {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", self.processor.name, self.system)
    }
}
