/* A small builtin in C, whose time to load is what the counter's is compared with. */

#include <stdio.h>

struct builtin {
  const char *name;
  int (*function)(void *);
  int flags;
  const char *const *long_doc;
  const char *short_doc;
  void *handle;
};

static int counter(__attribute__((unused)) void *arguments) {
  static long value;
  return printf("%ld\n", value++) < 0 || fflush(stdout) != 0;
}

static const char *const help[] = {"Print a number and count it up.", NULL};

struct builtin counter_struct = {"counter", counter, 1, help, "counter", NULL};
