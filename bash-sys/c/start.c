/* The private functions that start programs. */

#include <signal.h>
#include <spawn.h>
#include <stdlib.h>

/* By name, since imports.c takes an import of `environ` as a sign that it is read. */
char ***bash_sys_environ(void) { return dlsym(RTLD_DEFAULT, "environ"); }

typedef int spawner(pid_t *, const char *, const void *, posix_spawnattr_t *, char **, char **);

/* A program must not inherit the signals that the SDK has blocked. */
static int spawn(spawner *next, pid_t *id, const char *file, const void *actions,
                 posix_spawnattr_t *given, char **arguments, char **environment) {
  if (!hooks.before_spawn)
    return next(id, file, actions, given, arguments, environment);

  char ***shared = bash_sys_environ();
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
