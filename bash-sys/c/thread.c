/* Remembers the thread that loaded the library. The symbol table comes first in
   the translation unit, and declares each symbol of bash as bash_NAME. */

#include <pthread.h>

static pthread_t loading_thread;

__attribute__((constructor)) static void remember_thread(void) {
  loading_thread = pthread_self();
}

/* What the hook before_thread has given for this thread. Only other threads touch it,
   so the shell's thread allocates no room for it. */
static __thread int thread_owner;

int bash_sys_on_loading_thread(void) {
  return pthread_equal(pthread_self(), loading_thread);
}

static int owner_of_this_thread(void) { return bash_sys_on_loading_thread() ? 0 : thread_owner; }
