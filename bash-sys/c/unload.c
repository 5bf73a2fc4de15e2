/* The last steps before the library is unmapped, after which nothing may point into it. */

#include <stdlib.h>

#ifdef __ELF__
__attribute__((weak, visibility("hidden"))) void *__dso_handle = &__dso_handle;

extern void __cxa_finalize(void *) __attribute__((weak));

/* The lowest priority that is open to programs runs after all other destructors. */
__attribute__((destructor(101))) static void unload(void) {
  /* This runs or removes the library's atexit and pthread_atfork handlers. A compiler's
     start-up files do that, but zig links none. Where they are linked, their __dso_handle
     wins over ours, and this call finds nothing left to do. */
  if (__cxa_finalize)
    __cxa_finalize(__dso_handle);
#ifdef __GLIBC__
  if (is_unmapping) {
    delete_keys();
    remove_early_handlers();
    HOOK(last_before_unmap);
  }
#endif
}
#endif

#if defined __GLIBC__ && !defined STATIC_LIBC
/* On i686 zig picks an obsolete atexit, which does not note whose handler it is. */
__attribute__((weak)) int atexit(void (*handler)(void)) {
  return private___cxa_atexit((void (*)(void *))handler, NULL, __dso_handle);
}
#endif
