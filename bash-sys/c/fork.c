/* The library's only pthread_atfork handlers. They count the forks that have led to
   this process, and tell the hooks of each. */

#include <pthread.h>
#include <setjmp.h>
#include <string.h>

unsigned bash_sys_forks;

/* Bash's return_catch as this process has inherited it, for guard.c. */
static sigjmp_buf return_catch_of_parent;

static void before_fork(void) { HOOK(before_fork); }

static void in_parent(void) { HOOK(after_fork, false); }

static void in_child(void) {
  bash_sys_forks++;
  if (bash_sys_return_catch)
    memcpy(return_catch_of_parent, bash_sys_return_catch, sizeof(sigjmp_buf));
  HOOK(after_fork, true);
}

__attribute__((constructor)) static void watch_forks(void) {
  if (bash_sys_dist_version)
    pthread_atfork(before_fork, in_parent, in_child);
}

#ifdef __GLIBC__
extern void *__dso_handle __attribute__((weak, visibility("hidden")));
extern int __register_atfork(void (*)(void), void (*)(void), void (*)(void), void *);

/* For glibc before 2.34 zig picks an obsolete version, which does not note whose handlers
   they are. They would outlive the library, and the next fork would crash. */
PRIVATE(int, pthread_atfork, (void (*before)(void), void (*parent)(void), void (*child)(void))) {
  return __register_atfork(before, parent, child, __dso_handle);
}
#endif
