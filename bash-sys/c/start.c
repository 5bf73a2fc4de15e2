/* The private functions that start threads and programs, join the threads, or
   read the environment. */

#include <pthread.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/mman.h>

/* This struct comes from mmap, not malloc, because the new thread releases it. Bash's
   own malloc is not thread-safe, and the shell may be using it at that moment. */
struct thread_start {
  void *(*main)(void *);
  void *argument;
  int owner;
};

/* Only other threads touch it, so the shell's thread allocates no room for it. */
static __thread int thread_owner;

static void end_thread(void *unused) {
  (void)unused;
  HOOK(after_thread, thread_owner);
}

static void *run_thread(void *boxed) {
  struct thread_start start = *(struct thread_start *)boxed;
  void *result;
  munmap(boxed, sizeof start);
  thread_owner = start.owner;
  pthread_cleanup_push(end_thread, NULL);
  result = start.main(start.argument);
  pthread_cleanup_pop(1);
  return result;
}

PRIVATE(int, pthread_create, (pthread_t *thread, const pthread_attr_t *attributes, void *(*main)(void *), void *argument)) {
  if (!hooks.before_thread)
    return next_pthread_create()(thread, attributes, main, argument);
  int owner = hooks.before_thread(bash_sys_on_loading_thread() ? 0 : thread_owner);
  if (owner < 0)
    return ENOSYS;

  /* The new thread inherits this mask, so that bash's handlers run only on the shell's
     thread. A signal that the thread itself causes must still reach a handler. */
  static const int faults[] = {SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGSEGV, SIGSYS, SIGTRAP};
  sigset_t blocked, before;
  sigfillset(&blocked);
  for (size_t i = 0; i < sizeof faults / sizeof *faults; i++)
    sigdelset(&blocked, faults[i]);
  pthread_sigmask(SIG_BLOCK, &blocked, &before);

  struct thread_start *start =
      mmap(NULL, sizeof *start, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
  int error = EAGAIN;
  if (start != MAP_FAILED) {
    *start = (struct thread_start){main, argument, owner};
    error = next_pthread_create()(thread, attributes, run_thread, start);
    if (error)
      munmap(start, sizeof *start);
  }
  if (error)
    HOOK(after_thread, owner);
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  return error;
}

PRIVATE(int, pthread_join, (pthread_t thread, void **result)) {
  HOOK(waits_for_thread, true);
  int error = next_pthread_join()(thread, result);
  HOOK(waits_for_thread, false);
  return error;
}

typedef int spawner(pid_t *, const char *, const void *, posix_spawnattr_t *, char **, char **);

/* A program must not inherit the signals that the SDK has blocked. */
static int spawn(spawner *next, pid_t *id, const char *file, const void *actions,
                 posix_spawnattr_t *given, char **arguments, char **environment) {
  if (!hooks.before_spawn)
    return next(id, file, actions, given, arguments, environment);

  char ***shared = dlsym(RTLD_DEFAULT, "environ");
  bool is_inherited = shared && environment == *shared;
  hooks.before_spawn();

  posix_spawnattr_t own, *attributes = given ? given : &own;
  short flags = 0;
  if (!given && posix_spawnattr_init(&own) != 0)
    return ENOMEM;
  posix_spawnattr_getflags(attributes, &flags);
  if (!(flags & POSIX_SPAWN_SETSIGMASK)) {
    sigset_t none;
    sigemptyset(&none);
    posix_spawnattr_setsigmask(attributes, &none);
    posix_spawnattr_setflags(attributes, flags | POSIX_SPAWN_SETSIGMASK);
  }
  int error = next(id, file, actions, attributes, arguments, is_inherited ? *shared : environment);
  if (given)
    posix_spawnattr_setflags(given, flags);
  else
    posix_spawnattr_destroy(&own);
  return error;
}

#define SPAWNS(name)                                                           \
  PRIVATE(int, name, (pid_t *id, const char *file, const void *actions,        \
                      posix_spawnattr_t *attributes, char **arguments, char **environment)) { \
    return spawn(next_##name(), id, file, actions, attributes, arguments, environment); \
  }

SPAWNS(posix_spawn)
SPAWNS(posix_spawnp)

/* Bash has a getenv of its own, which comes before libc's. */
char *bash_sys_shell_getenv(const char *name) {
  static char *(*_Atomic first)(const char *);
  if (!first)
    first = (char *(*)(const char *))dlsym(RTLD_DEFAULT, "getenv");
  return first(name);
}

PRIVATE(char *, getenv, (const char *name)) {
  if (hooks.getenv)
    return hooks.getenv(name);
  return bash_sys_dist_version ? bash_sys_shell_getenv(name) : next_getenv()(name);
}
