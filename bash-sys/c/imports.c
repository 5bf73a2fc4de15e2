/* Reads this library's own dynamic section, to learn which libraries it links and
   whether it imports `environ`. */

#include <string.h>

#ifdef __ELF__

#include <link.h>
#include <stdint.h>

#ifndef ElfW
#define ElfW(type) Elf_##type
#endif

extern ElfW(Dyn) _DYNAMIC[];

/* Only some loaders add the library's base to the addresses in the dynamic section. */
static const void *dynamic_table(long tag) {
  Dl_info own;
  for (ElfW(Dyn) *entry = _DYNAMIC; entry->d_tag != DT_NULL; entry++)
    if (entry->d_tag == tag && dladdr(_DYNAMIC, &own)) {
      uintptr_t base = (uintptr_t)own.dli_fbase, address = entry->d_un.d_ptr;
      return (const void *)(address < base ? base + address : address);
    }
  return NULL;
}

bool bash_sys_needs_other_libraries(void) {
  static const char *const runtime[] = {
      "ld-",       "libc.",  "libdl.",     "libexecinfo.", "libgcc_s.", "libm.",
      "libpthread.", "librt.", "libthr.", "libunwind.",   "libutil.",  NULL};
  const char *names = dynamic_table(DT_STRTAB);
  for (ElfW(Dyn) *entry = _DYNAMIC; names && entry->d_tag != DT_NULL; entry++) {
    if (entry->d_tag != DT_NEEDED)
      continue;
    const char *const *known = runtime;
    while (*known && strncmp(names + entry->d_un.d_val, *known, strlen(*known)) != 0)
      known++;
    if (!*known)
      return true;
  }
  return false;
}

bool bash_sys_reads_environ(void) {
  const char *names = dynamic_table(DT_STRTAB);
  const ElfW(Sym) *symbols = dynamic_table(DT_SYMTAB);
  /* The second word of either table is past the last undefined symbol. */
  const uint32_t *hash = dynamic_table(DT_GNU_HASH);
  if (!hash)
    hash = dynamic_table(DT_HASH);
  if (!names || !symbols || !hash)
    return true;
  for (uint32_t i = 0; i < hash[1]; i++) {
    const char *name = names + symbols[i].st_name;
    if (strcmp(name + strspn(name, "_"), "environ") == 0)
      return true;
  }
  return false;
}

#elif defined __APPLE__

#include <mach-o/loader.h>

bool bash_sys_needs_other_libraries(void) {
  Dl_info own;
  if (!dladdr((const void *)bash_sys_needs_other_libraries, &own))
    return true;
  const struct mach_header_64 *header = own.dli_fbase;
  const char *next = (const char *)(header + 1);
  for (uint32_t i = 0; i < header->ncmds; i++) {
    const struct dylib_command *command = (const struct dylib_command *)next;
    if (command->cmd == LC_LOAD_DYLIB || command->cmd == LC_LOAD_WEAK_DYLIB) {
      const char *name = next + command->dylib.name.offset;
      if (!strstr(name, "/libSystem.") && !strstr(name, "/libiconv.") && !strstr(name, "/libcharset."))
        return true;
    }
    next += command->cmdsize;
  }
  return false;
}

bool bash_sys_reads_environ(void) { return true; }

#endif
