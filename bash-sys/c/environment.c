/* The private functions that read and change the environment.

   Bash defines these too, and its definitions come before libc's. They work on its
   variables, which a service does not use, so there the calls go to libc. */

#include <stdlib.h>

char *bash_sys_shell_getenv(const char *name) {
  static char *(*_Atomic first)(const char *);
  if (!first)
    first = (char *(*)(const char *))dlsym(RTLD_DEFAULT, "getenv");
  return first(name);
}

static struct {
  char *(*getenv)(const char *);
  int (*setenv)(const char *, const char *, int);
  int (*unsetenv)(const char *);
} of_libc;

static void use_environment_of_libc(void) {
  /* Bash has no execve, so that leads to libc, or to a preloaded library that needs libc. */
  Dl_info place;
  void *libc = dladdr(dlsym(RTLD_DEFAULT, "execve"), &place) ? dlopen(place.dli_fname, RTLD_LAZY | RTLD_NOLOAD) : NULL;
  if (libc) {
    of_libc.getenv = (char *(*)(const char *))dlsym(libc, "getenv");
    of_libc.setenv = (int (*)(const char *, const char *, int))dlsym(libc, "setenv");
    of_libc.unsetenv = (int (*)(const char *))dlsym(libc, "unsetenv");
  }
}

PRIVATE(char *, getenv, (const char *name)) {
  if (hooks.getenv)
    return hooks.getenv(name);
  if (of_libc.getenv)
    return of_libc.getenv(name);
  return bash_sys_dist_version ? bash_sys_shell_getenv(name) : next_getenv()(name);
}

PRIVATE(int, setenv, (const char *name, const char *value, int replaces)) {
  return of_libc.setenv ? of_libc.setenv(name, value, replaces) : NEXT(setenv, (name, value, replaces));
}

PRIVATE(int, unsetenv, (const char *name)) {
  return of_libc.unsetenv ? of_libc.unsetenv(name) : NEXT(unsetenv, (name));
}
