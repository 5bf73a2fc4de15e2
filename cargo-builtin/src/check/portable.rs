//! What can be known of a library without a bash of its own platform.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::Result;

use super::host::Host;
use super::static_tls;
use crate::binary::Binary;
use crate::platform::System;
use crate::target::Target;

/// The starts of the names under which a C library and its compiler's runtime come.
const SYSTEM_LIBRARIES: [&str; 14] = [
    "ld-",
    "ld64.",
    "libc.",
    "libdl.",
    "libexecinfo.",
    "libgcc_s.",
    "libm.",
    "libpthread.",
    "libresolv.",
    "librt.",
    "libsys.",
    "libthr.",
    "libutil.",
    "libanl.",
];

/// FreeBSD defines these in each executable.
const IN_EVERY_PROGRAM: [&str; 2] = ["environ", "__progname"];

/// The shared libraries that a machine does not have merely by having bash.
pub fn extra_libraries(library: &Binary) -> Vec<&str> {
    let is_extra = |name: &&str| !SYSTEM_LIBRARIES.iter().any(|start| name.starts_with(start));
    library
        .links
        .needed
        .iter()
        .map(String::as_str)
        .filter(is_extra)
        .collect()
}

/// `bash` may be for any platform: it only shows which symbols are bash's.
pub fn problems(library: &Binary, target: &Target, bash: &Path) -> Result<Vec<String>> {
    let (triple, platform) = (&target.triple, target.platform);
    if !platform.processor.runs(library) {
        let found = library.architecture;
        return Ok(vec![format!(
            "wrong architecture: the library is {found:?}, not for {triple}"
        )]);
    }
    if let Some(found) = System::of_binary(library).filter(|&found| found != platform.system) {
        return Ok(vec![format!(
            "wrong libc: the library is for {found}, not for {triple}"
        )]);
    }

    let mut problems: Vec<String> = Vec::new();
    let versions = library.needed_glibc().zip(target.glibc.as_ref());
    if let Some((needed, allowed)) = versions.filter(|(needed, allowed)| needed > allowed) {
        problems.push(format!(
            "missing version: the library needs glibc {needed}, not {allowed}"
        ));
    }
    problems.extend(static_tls::problem(platform.system, library, &[]));
    for name in &library.links.needed {
        if let Some(path) = library.find_needed(name).filter(|path| is_private(path)) {
            let path = path.display();
            problems.push(format!(
                "missing library: other machines lack {path}; link it statically"
            ));
        }
    }

    // Except for musl, the linker has marked each symbol that it found in the system's
    // libraries, so the others must be bash's. A function that an old glibc lacks shows here.
    if platform.system != System::Musl && extra_libraries(library).is_empty() {
        let mut host: Host = Host::at_start(bash)?;
        host.files.retain(|file| !file.is_shared_library());
        let missing: BTreeSet<String> = (library.imports.iter())
            .filter(|import| !import.is_weak && import.version.is_none())
            .filter(|import| !IN_EVERY_PROGRAM.contains(&import.name.as_str()))
            .filter(|import| !host.files.iter().any(|file| file.provides(import)))
            .map(|import| format!("missing symbol: {}", import.name))
            .collect();
        problems.extend(missing);
    }
    Ok(problems)
}

fn is_private(path: &Path) -> bool {
    !["/lib", "/lib64", "/usr/lib", "/usr/lib64"]
        .iter()
        .any(|folder| path.starts_with(folder))
}
