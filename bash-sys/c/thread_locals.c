/* The thread-locals of the shell's thread.

   libc would run their destructors before any exit handler, when state is still to be
   dropped, and would keep the library mapped until then. So we keep them in a list, which
   the exit handler empties. Those of other threads are left to libc. */

#include <limits.h>
#include <pthread.h>
#include <stdlib.h>

struct destructor {
  void (*function)(void *);
  void *value;
  unsigned forks;
  struct destructor *older;
};

static struct destructor *newest_destructor;

__attribute__((unused)) static bool keep_destructor(void (*function)(void *), void *value) {
  struct destructor *kept = hooks.at_exit && bash_sys_on_loading_thread() ? malloc(sizeof *kept) : NULL;
  if (kept) {
    *kept = (struct destructor){function, value, bash_sys_forks, newest_destructor};
    newest_destructor = kept;
  }
  return kept;
}

bool bash_sys_has_thread_locals(void) { return newest_destructor; }

/* A value that a subshell has inherited is not dropped, or the parent's buffer would be
   written twice. */
void bash_sys_drop_thread_local(void) {
  struct destructor destructor = *newest_destructor;
  free(newest_destructor);
  newest_destructor = destructor.older;
  if (destructor.forks == bash_sys_forks)
    destructor.function(destructor.value);
}

#ifdef __APPLE__
PRIVATE(void, _tlv_atexit, (void (*function)(void *), void *value)) {
  if (!keep_destructor(function, value))
    next__tlv_atexit()(function, value);
}
#endif

#ifdef __GLIBC__

/* glibc 2.17 has no such function. There a key's destructor stands in for it. */
static void run_destructors_of_thread(void *list) {
  for (struct destructor *next = list, current; next; next = current.older) {
    current = *next;
    free(next);
    current.function(current.value);
  }
}

static pthread_key_t destructors_key;

static void make_destructors_key(void) { pthread_key_create(&destructors_key, run_destructors_of_thread); }

static int add_destructor_of_thread(void (*function)(void *), void *value) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  struct destructor *added = malloc(sizeof *added);
  if (!added)
    return -1;
  pthread_once(&once, make_destructors_key);
  *added = (struct destructor){function, value, 0, pthread_getspecific(destructors_key)};
  return pthread_setspecific(destructors_key, added);
}

PRIVATE(int, __cxa_thread_atexit_impl, (void (*function)(void *), void *value, void *owner)) {
  if (keep_destructor(function, value))
    return 0;
  if (!next___cxa_thread_atexit_impl())
    return add_destructor_of_thread(function, value);
  return next___cxa_thread_atexit_impl()(function, value, owner);
}

/* A process has few keys, and one that is kept in a static is never deleted. So those
   that the library still has when it is unmapped are deleted here. */
static struct {
  bool is_ours;
  void (*destructor)(void *);
} keys[PTHREAD_KEYS_MAX];

PRIVATE(int, pthread_key_create, (pthread_key_t *key, void (*destructor)(void *))) {
  int error = NEXT(pthread_key_create, (key, destructor));
  if (!error && *key < PTHREAD_KEYS_MAX) {
    keys[*key].is_ours = true;
    keys[*key].destructor = destructor;
  }
  return error;
}

PRIVATE(int, pthread_key_delete, (pthread_key_t key)) {
  if (key < PTHREAD_KEYS_MAX)
    keys[key].is_ours = false;
  return NEXT(pthread_key_delete, (key));
}

/* As at the end of a thread, a destructor may set its value again for a further round. */
static void delete_keys(void) {
  bool has_run = true;
  for (int round = 0; has_run && round < PTHREAD_DESTRUCTOR_ITERATIONS; round++) {
    has_run = false;
    for (pthread_key_t key = 0; key < PTHREAD_KEYS_MAX; key++) {
      void *value = keys[key].is_ours && keys[key].destructor ? pthread_getspecific(key) : NULL;
      if (value) {
        pthread_setspecific(key, NULL);
        keys[key].destructor(value);
        has_run = true;
      }
    }
  }
  for (pthread_key_t key = 0; key < PTHREAD_KEYS_MAX; key++)
    if (keys[key].is_ours)
      private_pthread_key_delete(key);
}

#endif
