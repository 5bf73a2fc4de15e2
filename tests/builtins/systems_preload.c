/* For LD_PRELOAD. As fakechroot does, it changes the path that `open` is given. Its
   builtin prints how often it has done so. */

#define _GNU_SOURCE
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static int count;

#define REDIRECTS(name, at)                                                    \
  int name(const char *path, int flags, ...) {                                 \
    va_list rest;                                                              \
    va_start(rest, flags);                                                     \
    int mode = flags & O_CREAT ? va_arg(rest, int) : 0;                        \
    va_end(rest);                                                              \
    int is_virtual = strcmp(path, "virtual") == 0;                             \
    count += is_virtual;                                                       \
    return at(AT_FDCWD, is_virtual ? "real" : path, flags, mode);              \
  }

REDIRECTS(open, openat)
#ifdef __GLIBC__
REDIRECTS(open64, openat64)
#endif

static int print_count(void *words) { return printf("%d\n", count) < 0 || fflush(stdout); }

struct {
  const char *name;
  int (*function)(void *);
  int flags;
  void *rest[3];
} redirected_struct = {"redirected", print_count, 1};
