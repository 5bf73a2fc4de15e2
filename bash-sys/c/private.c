/* The private libc: this library's own definitions of some of libc's functions.

   The linker binds the standard library, every crate and bundled C to them, and
   a cdylib does not export them, so bash and other libraries keep those of libc.
   Until the hooks are set, as in a test executable, they only pass the call on. */

#include <errno.h>
#include <stdbool.h>
#include <stddef.h>

void bash_sys_set_errno(int error) { errno = error; }

/* PRIVATE starts our definition of NAME, and defines next_NAME(), which gives the
   definition that ours stands in for, or null. In C ours is called private_NAME, because
   the headers redeclare and rename these functions; only the linker sees NAME. A static
   executable has no next definition to call, so there ours does not take the name. */
#ifdef STATIC_LIBC
#define LINKED_AS(name)
#else
#define LINKED_AS(name) __asm__(LABEL(__USER_LABEL_PREFIX__, name))
#endif
/* Our definitions are weak, so that one by the library's author wins. On macOS they
   are not, because zig's linker would prefer libc's to a weak one. */
#ifdef __APPLE__
#define BINDING visibility("hidden")
#else
#define BINDING weak
#endif
#define PRIVATE(type, name, parameters)                                        \
  type private_##name parameters LINKED_AS(name) __attribute__((BINDING));     \
  __attribute__((unused)) static __typeof__(&private_##name) next_##name(void) { \
    static void *_Atomic cache;                                                \
    return (__typeof__(&private_##name))find_next(&cache, #name, (void *)private_##name); \
  }                                                                            \
  type private_##name parameters
#define NEXT(name, arguments) (next_##name() ? next_##name() arguments : -1)

/* Calls libc's definition, for the SDK's own work. */
#ifdef STATIC_LIBC
#define UNOBSERVED(name, arguments) name arguments
#else
#define UNOBSERVED NEXT
#endif
