/* Looks for the symbols that the SDK requires. It goes by their names, so that
   the linker can drop the references to those that a library does not use. */

#include <dlfcn.h>
#include <string.h>

const char *bash_sys_missing_symbol(void) {
  for (const char *name = required_symbols; *name; name += strlen(name) + 1)
    if (!dlsym(RTLD_DEFAULT, name))
      return name;
  return NULL;
}
