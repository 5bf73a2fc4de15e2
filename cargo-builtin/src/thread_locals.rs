//! Thread-locals of the `initial-exec` model.
//!
//! Code finds such a variable at a fixed distance from the thread's pointer. So all the
//! thread-locals of the file that defines it must fit in the room that the loader has
//! left there when the program started.

use anyhow::Result;
use object::read::elf::{ElfFile, FileHeader, ProgramHeader};
use object::{
    Architecture, Object, ObjectSymbol, ObjectSymbolTable, RelocationFlags, RelocationTarget, elf,
};

#[derive(Default)]
pub struct ThreadLocals {
    /// The size and the alignment of all that the file defines, in any model.
    pub size: u64,
    pub alignment: u64,
    /// Whether the file uses one of its own as `initial-exec`.
    pub has_initial_exec: bool,
    /// Those of other files that it uses so.
    pub initial_exec_imports: Vec<String>,
}

impl ThreadLocals {
    /// This goes by relocations, as the loader does. Not every linker sets the flag
    /// `DF_STATIC_TLS`, and the flag does not say whose variable is meant.
    pub fn parse<Elf: FileHeader>(file: &ElfFile<Elf>) -> Result<Self> {
        let mut found = Self::default();
        let (endian, mut segments) = (file.endian(), file.elf_program_headers().iter());
        if let Some(segment) = segments.find(|segment| segment.p_type(endian) == elf::PT_TLS) {
            found.size = segment.p_memsz(endian).into();
            found.alignment = segment.p_align(endian).into();
        }

        let kinds: &[elf::RelocationType] = initial_exec_relocations(file.architecture());
        for (_, relocation) in file.dynamic_relocations().into_iter().flatten() {
            let RelocationFlags::Elf { r_type } = relocation.flags() else {
                continue;
            };
            if !kinds.contains(&r_type) {
                continue;
            }
            let symbol = match (relocation.target(), file.dynamic_symbol_table()) {
                (RelocationTarget::Symbol(index), Some(table)) => {
                    Some(table.symbol_by_index(index)?)
                }
                _ => None,
            };
            match symbol.filter(ObjectSymbol::is_undefined) {
                Some(symbol) => found.initial_exec_imports.push(symbol.name()?.to_owned()),
                None => found.has_initial_exec = true,
            }
        }
        Ok(found)
    }
}

fn initial_exec_relocations(architecture: Architecture) -> &'static [elf::RelocationType] {
    match architecture {
        Architecture::Aarch64 => &[elf::R_AARCH64_TLS_TPREL],
        Architecture::Arm => &[elf::R_ARM_TLS_TPOFF32],
        Architecture::I386 => &[elf::R_386_TLS_TPOFF, elf::R_386_TLS_TPOFF32],
        Architecture::LoongArch64 => &[elf::R_LARCH_TLS_TPREL64],
        Architecture::PowerPc64 => &[elf::R_PPC64_TPREL64],
        Architecture::Riscv64 => &[elf::R_RISCV_TLS_TPREL64],
        Architecture::S390x => &[elf::R_390_TLS_TPOFF],
        Architecture::X86_64 => &[elf::R_X86_64_TPOFF64],
        _ => &[],
    }
}
