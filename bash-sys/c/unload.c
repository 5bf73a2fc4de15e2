/* Takes back the library's atexit and pthread_atfork handlers when it is unloaded.

   A compiler's start-up files do that, but zig links none. The next fork or exit
   would then jump into a library that is gone. Where the start-up files are linked,
   their __dso_handle wins over this one, and our call finds nothing left to do. */

#include <stdlib.h>

#ifdef __ELF__
__attribute__((weak, visibility("hidden"))) void *__dso_handle = &__dso_handle;

extern void __cxa_finalize(void *) __attribute__((weak));

/* This runs after all destructors but one, which thread_locals.c gives the lowest priority
   that is open to programs. */
__attribute__((destructor(102))) static void take_back_handlers(void) {
  if (__cxa_finalize)
    __cxa_finalize(__dso_handle);
}
#endif

#if defined __GLIBC__ && !defined STATIC_LIBC
/* On i686 zig picks an obsolete atexit, which does not note whose handler it is. */
__attribute__((weak)) int atexit(void (*handler)(void)) {
  return private___cxa_atexit((void (*)(void *))handler, NULL, __dso_handle);
}
#endif
