//! Whether the `initial-exec` thread-locals of a library fit in a running bash.

use crate::binary::Binary;
use crate::platform::System;

/// The bytes that glibc keeps free for all the libraries that a program loads later.
const GLIBC_ROOM: u64 = 1664;
/// The most to which glibc aligns that room.
const GLIBC_ALIGNMENT: u64 = 64;

const REMEDY: &str = "for jemalloc, turn on its feature `disable_initial_exec_tls`, and for \
    mimalloc, `local_dynamic_tls`; compile other C code without `-ftls-model=initial-exec`";

/// `needed` are the libraries that are loaded with `library`, and not before.
pub fn problem(system: System, library: &Binary, needed: &[Binary]) -> Option<String> {
    let files = || [library].into_iter().chain(needed);
    let needs_room = |file: &&Binary| {
        let mut imports = files().flat_map(|user| &user.thread_locals.initial_exec_imports);
        file.thread_locals.has_initial_exec || imports.any(|name| file.exports(name))
    };
    let placed: Vec<&Binary> = files().filter(needs_room).collect();
    let size: u64 = placed.iter().map(|file| file.thread_locals.size).sum();
    let alignment: u64 = (placed.iter().map(|file| file.thread_locals.alignment)).max()?;
    let limit: String = match system {
        System::Musl => "musl loads none".to_owned(),
        System::Glibc if size > GLIBC_ROOM => format!("glibc has room for {GLIBC_ROOM}"),
        System::Glibc if alignment > GLIBC_ALIGNMENT => {
            format!("glibc cannot align them to {alignment}")
        }
        _ => return None,
    };
    let name = |file: &&Binary| match file.path == library.path {
        true => "the library".to_owned(),
        false => file.path.display().to_string(),
    };
    let names: Vec<String> = placed.iter().map(name).collect();
    Some(format!(
        "wrong thread-local storage: {size} bytes of {} are `initial-exec`, and {limit}; {REMEDY}",
        names.join(" and ")
    ))
}
