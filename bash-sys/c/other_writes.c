/* The other private functions that write: to sockets, at offsets, between
   descriptors, and through C's streams. */

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/socket.h>

#define TRANSFERS(...) TRANSFERS_AS(ssize_t, __VA_ARGS__)
#define TRANSFERS_AS(type, name, parameters, arguments)                        \
  PRIVATE(type, name, parameters) {                                            \
    struct writing writing;                                                    \
    begin_transfer(&writing, to);                                              \
    return end_attempt(&writing, UNLESS_CANCELLED(NEXT(name, arguments)));     \
  }

#ifndef MSG_NOSIGNAL
#define MSG_NOSIGNAL 0
#endif

/* These raise no SIGPIPE. The hook only has to write older output first, and to
   prepare for `ulimit -f`. */
#define WRITES(type, name, parameters, arguments)                              \
  PRIVATE(type, name, parameters) {                                            \
    HOOK(before_other_write);                                                  \
    return NEXT(name, arguments);                                              \
  }

#define QUIETLY(flags) (hooks.before_other_write ? (flags) | MSG_NOSIGNAL : (flags))

WRITES(ssize_t, send, (int fd, const void *data, size_t size, int flags), (fd, data, size, QUIETLY(flags)))
WRITES(ssize_t, sendto, (int fd, const void *data, size_t size, int flags, const void *to, socklen_t length),
       (fd, data, size, QUIETLY(flags), to, length))
WRITES(ssize_t, sendmsg, (int fd, const void *message, int flags), (fd, message, QUIETLY(flags)))

ssize_t bash_sys_sendmsg_unobserved(int fd, const void *message, int flags) {
  return UNOBSERVED(sendmsg, (fd, message, flags));
}

WRITES(ssize_t, pwrite, (int fd, const void *data, size_t size, off_t at), (fd, data, size, at))
WRITES(int, ftruncate, (int fd, off_t size), (fd, size))
WRITES(int, truncate, (const char *path, off_t size), (path, size))
WRITES(ssize_t, pwritev, (int fd, const void *parts, int count, off_t at), (fd, parts, count, at))

#ifndef __APPLE__
WRITES(int, posix_fallocate, (int fd, off_t at, off_t size), (fd, at, size))
#endif

#ifdef __linux__
WRITES(int, fallocate, (int fd, int mode, off_t at, off_t size), (fd, mode, at, size))
WRITES(int, sendmmsg, (int fd, void *messages, unsigned count, int flags), (fd, messages, count, QUIETLY(flags)))
/* At the offset -1 this is writev, and so can raise SIGPIPE. */
TRANSFERS(pwritev2, (int to, const void *parts, int count, off_t at, int flags), (to, parts, count, at, flags))
TRANSFERS(copy_file_range, (int from, void *from_at, int to, void *to_at, size_t size, unsigned flags),
          (from, from_at, to, to_at, size, flags))
TRANSFERS(splice, (int from, void *from_at, int to, void *to_at, size_t size, unsigned flags),
          (from, from_at, to, to_at, size, flags))
TRANSFERS(sendfile, (int to, int from, void *at, size_t size), (to, from, at, size))
TRANSFERS(vmsplice, (int to, const void *parts, size_t count, unsigned flags), (to, parts, count, flags))
#endif

#ifdef __GLIBC__
TRANSFERS(sendfile64, (int to, int from, void *at, size_t size), (to, from, at, size))
WRITES(ssize_t, pwrite64, (int fd, const void *data, size_t size, int64_t at), (fd, data, size, at))
WRITES(int, ftruncate64, (int fd, int64_t size), (fd, size))
WRITES(int, truncate64, (const char *path, int64_t size), (path, size))
WRITES(ssize_t, pwritev64, (int fd, const void *parts, int count, int64_t at), (fd, parts, count, at))
TRANSFERS(pwritev64v2, (int to, const void *parts, int count, int64_t at, int flags), (to, parts, count, at, flags))
WRITES(int, fallocate64, (int fd, int mode, int64_t at, int64_t size), (fd, mode, at, size))
WRITES(int, posix_fallocate64, (int fd, int64_t at, int64_t size), (fd, at, size))
#endif

/* Code that is compiled with _TIME_BITS=64 calls these. */
#if defined __GLIBC__ && __SIZEOF_POINTER__ == 4
WRITES(ssize_t, __sendmsg64, (int fd, const void *message, int flags), (fd, message, QUIETLY(flags)))
WRITES(int, __sendmmsg64, (int fd, void *messages, unsigned count, int flags), (fd, messages, count, QUIETLY(flags)))
#endif

/* C's streams call libc's own `write`, not ours, so the hooks run before them. */
static void before_stream(void *stream) {
  if (stream && stream != stdout && stream != stderr)
    HOOK(before_stream_write);
  if (stream)
    HOOK(before_other_write);
}

#define STREAMS(type, name, parameters, arguments)                             \
  PRIVATE(type, name, parameters) {                                            \
    before_stream(stream);                                                     \
    return NEXT(name, arguments);                                              \
  }

/* This flushes the stream, and then replaces or closes its descriptor, which may have been
   a placeholder. */
#define REOPENS(name)                                                          \
  PRIVATE(void *, name, (const char *path, const char *mode, FILE *stream)) {  \
    int old = fileno(stream);                                                  \
    before_stream(stream);                                                     \
    HOOK(before_open_in_place);                                                \
    FILE *result = next_##name()(path, mode, stream);                          \
    if (old >= 0)                                                              \
      HOOK(after_dup2, old);                                                   \
    return result;                                                             \
  }

#define PRINTS(name, parameters, last, with_list)                              \
  PRIVATE(int, name, parameters) {                                             \
    va_list rest;                                                              \
    va_start(rest, last);                                                      \
    int count = with_list;                                                     \
    va_end(rest);                                                              \
    return count;                                                              \
  }

WRITES(int, puts, (const char *text), (text))
WRITES(int, putchar, (int byte), (byte))
STREAMS(int, fputs, (const char *text, void *stream), (text, stream))
STREAMS(int, fputc, (int byte, void *stream), (byte, stream))
STREAMS(int, putc, (int byte, void *stream), (byte, stream))
STREAMS(ssize_t, fwrite, (const void *data, size_t size, size_t count, void *stream), (data, size, count, stream))
STREAMS(int, vfprintf, (void *stream, const char *format, va_list rest), (stream, format, rest))
STREAMS(int, fflush, (void *stream), (stream))
STREAMS(int, fclose, (void *stream), (stream))
STREAMS(int, pclose, (void *stream), (stream))
REOPENS(freopen)
TRANSFERS_AS(int, vdprintf, (int to, const char *format, va_list rest), (to, format, rest))
PRINTS(dprintf, (int fd, const char *format, ...), format, private_vdprintf(fd, format, rest))
WRITES(int, vprintf, (const char *format, va_list rest), (format, rest))
PRINTS(printf, (const char *format, ...), format, private_vprintf(format, rest))
PRINTS(fprintf, (void *stream, const char *format, ...), format, private_vfprintf(stream, format, rest))

int bash_sys_fflush_unobserved(void *stream) { return UNOBSERVED(fflush, (stream)); }

#ifdef __GLIBC__
REOPENS(freopen64)
STREAMS(int, __vfprintf_chk, (void *stream, int level, const char *format, va_list rest), (stream, level, format, rest))
PRINTS(__dprintf_chk, (int fd, int level, const char *format, ...), format,
       ((void)level, private_vdprintf(fd, format, rest)))
PRINTS(__printf_chk, (int level, const char *format, ...), format, private___vfprintf_chk(stdout, level, format, rest))
PRINTS(__fprintf_chk, (void *stream, int level, const char *format, ...), format,
       private___vfprintf_chk(stream, level, format, rest))
#endif
