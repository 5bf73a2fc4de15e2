/* The private `read`, and the other functions that take input, move in it, or ask whether
   there is any. */

#include <stdint.h>
#include <sys/uio.h>
#include <unistd.h>

PRIVATE(ssize_t, read, (int fd, void *buffer, size_t size)) {
  ssize_t count;
  if (fd == 0 && hooks.read_stdin && hooks.read_stdin(buffer, size, &count))
    return count;
  return NEXT(read, (fd, buffer, size));
}

ssize_t bash_sys_read_unobserved(int fd, void *buffer, size_t size) {
  return UNOBSERVED(read, (fd, buffer, size));
}

void bash_sys_before_other_read(void) { HOOK(before_other_read); }

#define SEES_INPUT(type, name, parameters, arguments)                          \
  PRIVATE(type, name, parameters) {                                            \
    HOOK(before_other_read);                                                   \
    return NEXT(name, arguments);                                              \
  }

SEES_INPUT(ssize_t, readv, (int fd, const struct iovec *parts, int count), (fd, parts, count))
SEES_INPUT(ssize_t, recv, (int fd, void *buffer, size_t size, int flags), (fd, buffer, size, flags))
SEES_INPUT(off_t, lseek, (int fd, off_t offset, int from), (fd, offset, from))
SEES_INPUT(int, system, (const char *command), (command))

#ifdef __GLIBC__
SEES_INPUT(int64_t, lseek64, (int fd, int64_t offset, int from), (fd, offset, from))
#endif

/* Elsewhere a pipe is not looked at before it is read, and a file is always ready. */
#ifdef __linux__
SEES_INPUT(int, poll, (void *requests, unsigned long count, int milliseconds), (requests, count, milliseconds))

#define WAITS_FOR_INPUT(ppoll, select)                                         \
  SEES_INPUT(int, ppoll, (void *requests, unsigned long count, const void *limit, const void *mask), \
             (requests, count, limit, mask))                                   \
  SEES_INPUT(int, select, (int count, void *in, void *out, void *errors, void *limit), (count, in, out, errors, limit))

/* With 32 bits, musl's dlsym gives the forms for 64-bit time under these names. */
#if defined __GLIBC__ || __SIZEOF_POINTER__ == 8
WAITS_FOR_INPUT(ppoll, select)
#endif

/* Code that is compiled with _TIME_BITS=64 calls these. */
#if defined __GLIBC__ && __SIZEOF_POINTER__ == 4
WAITS_FOR_INPUT(__ppoll64, __select64)
#endif
#endif
