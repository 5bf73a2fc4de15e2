/* The private functions that write.

   Rust's standard output has no hook, yet the SDK must order it with its own
   buffer, learn of its failures, and drop what it failed to write. */

#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/socket.h>
#include <sys/uio.h>
#include <unistd.h>

/* One call that writes to `fd`. */
struct writing {
  int fd;
  bool is_masked;
  bool is_cancelled;
  sigset_t mask;
  bool has_set_nosigpipe;
};

static bool is_standard(int fd) { return fd == 1 || fd == 2; }

/* Gives false if the data is to be dropped. SIGPIPE is blocked during a write to
   any descriptor but 1 and 2: Rust code expects EPIPE from a closed pipe, as in an
   executable, while bash does not ignore the signal and would die of it. */
static bool begin_writing(struct writing *writing, int fd) {
  writing->fd = fd;
  writing->is_masked = bash_sys_dist_version && !is_standard(fd);
  writing->is_cancelled =
      hooks.is_abandoned && is_standard(fd) && !bash_sys_on_loading_thread() && hooks.is_abandoned();
  if (is_standard(fd))
    return !hooks.before_write || !bash_sys_on_loading_thread() || hooks.before_write(fd);

  HOOK(before_other_write);
  if (writing->is_masked) {
    sigset_t sigpipe;
    sigemptyset(&sigpipe);
    sigaddset(&sigpipe, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &sigpipe, &writing->mask);
  }
#ifdef __APPLE__
  /* There the signal goes to the process, and so to the shell's thread. */
  writing->has_set_nosigpipe = writing->is_masked && !bash_sys_on_loading_thread() &&
                               fcntl(fd, F_GETNOSIGPIPE) == 0 && fcntl(fd, F_SETNOSIGPIPE, 1) == 0;
#endif
  return true;
}

#define UNLESS_CANCELLED(call) (writing.is_cancelled ? (errno = ECANCELED, -1) : (call))

static ssize_t end_writing(struct writing *writing, ssize_t written, bool is_reported) {
  int error = errno, taken;
  if (writing->is_masked) {
    sigset_t sigpipe, pending;
    sigemptyset(&sigpipe);
    sigaddset(&sigpipe, SIGPIPE);
    /* Even a write that succeeds in part raises SIGPIPE, if the reader exits. */
    if (!sigismember(&writing->mask, SIGPIPE) && sigpending(&pending) == 0 &&
        sigismember(&pending, SIGPIPE))
      sigwait(&sigpipe, &taken);
    pthread_sigmask(SIG_SETMASK, &writing->mask, NULL);
#ifdef __APPLE__
    if (writing->has_set_nosigpipe)
      fcntl(writing->fd, F_SETNOSIGPIPE, 0);
#endif
  }
  if (written < 0 && is_reported && !writing->is_cancelled && hooks.write_failed) {
    if (bash_sys_on_loading_thread())
      error = hooks.write_failed(writing->fd, error);
    else if (writing->fd == 1 && error != EINTR)
      HOOK(write_failed_on_thread, error);
  }
  errno = error;
  return written;
}

PRIVATE(ssize_t, write, (int fd, const void *data, size_t size)) {
  struct writing writing;
  if (!begin_writing(&writing, fd))
    return size;
  return end_writing(&writing, UNLESS_CANCELLED(NEXT(write, (fd, data, size))), true);
}

PRIVATE(ssize_t, writev, (int fd, const struct iovec *parts, int count)) {
  struct writing writing;
  if (begin_writing(&writing, fd))
    return end_writing(&writing, UNLESS_CANCELLED(NEXT(writev, (fd, parts, count))), true);
  ssize_t size = 0;
  for (int i = 0; i < count; i++)
    size += parts[i].iov_len;
  return size;
}

#ifdef STATIC_LIBC
#define UNOBSERVED(name, arguments) name arguments
#else
#define UNOBSERVED NEXT
#endif

ssize_t bash_sys_write_unobserved(int fd, const void *data, size_t size) {
  return UNOBSERVED(write, (fd, data, size));
}

ssize_t bash_sys_writev_unobserved(int fd, const struct iovec *parts, int count) {
  return UNOBSERVED(writev, (fd, parts, count));
}

/* For splice and its kin. Only these errors count as a failed write: after any other,
   the standard library falls back to another system call. */
__attribute__((unused)) static ssize_t end_attempt(struct writing *writing, ssize_t written) {
  bool is_final = errno == EPIPE || errno == ENOSPC || errno == EFBIG || errno == EDQUOT;
  return end_writing(writing, written, is_final || errno == EINTR);
}

#define TRANSFERS(...) TRANSFERS_AS(ssize_t, __VA_ARGS__)
#define TRANSFERS_AS(type, name, parameters, arguments)                        \
  PRIVATE(type, name, parameters) {                                            \
    struct writing writing;                                                    \
    begin_writing(&writing, to);                                               \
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
WRITES(ssize_t, pwrite, (int fd, const void *data, size_t size, off_t at), (fd, data, size, at))
WRITES(int, ftruncate, (int fd, off_t size), (fd, size))

#ifdef __linux__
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
#endif

/* C's streams call libc's own `write`, not ours, so the hooks run before them. */
#define STREAMS(type, name, parameters, arguments)                             \
  PRIVATE(type, name, parameters) {                                            \
    if (stream && stream != stdout && stream != stderr)                        \
      HOOK(before_stream_write);                                               \
    if (stream)                                                                \
      HOOK(before_other_write);                                                \
    return NEXT(name, arguments);                                              \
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
TRANSFERS_AS(int, vdprintf, (int to, const char *format, va_list rest), (to, format, rest))
PRINTS(dprintf, (int fd, const char *format, ...), format, private_vdprintf(fd, format, rest))
WRITES(int, vprintf, (const char *format, va_list rest), (format, rest))
PRINTS(printf, (const char *format, ...), format, private_vprintf(format, rest))
PRINTS(fprintf, (void *stream, const char *format, ...), format, private_vfprintf(stream, format, rest))

#ifdef __GLIBC__
STREAMS(int, __vfprintf_chk, (void *stream, int level, const char *format, va_list rest), (stream, level, format, rest))
PRINTS(__dprintf_chk, (int fd, int level, const char *format, ...), format,
       ((void)level, private_vdprintf(fd, format, rest)))
PRINTS(__printf_chk, (int level, const char *format, ...), format, private___vfprintf_chk(stdout, level, format, rest))
PRINTS(__fprintf_chk, (void *stream, int level, const char *format, ...), format,
       private___vfprintf_chk(stream, level, format, rest))
#endif
