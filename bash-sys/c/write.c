/* This library's own write and writev.

   Rust's standard output has no hook, yet the SDK must order it with its own
   buffer, learn of its failures, and drop what it failed to write. The linker
   binds the standard library to these definitions, and a cdylib does not export
   them, so bash and other libraries keep those of libc. */

#include <dlfcn.h>
#include <errno.h>
#include <signal.h>
#include <stdbool.h>
#include <sys/uio.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/syscall.h>
#endif

struct observer {
  bool (*before)(int fd);
  int (*failed)(int fd, int error);
};

static const struct observer *observer;

void bash_sys_observe_writes(const struct observer *new_observer) {
  observer = new_observer;
}

static ssize_t system_write(int fd, const struct iovec *parts, int count) {
#ifdef __linux__
  return count == 1 ? syscall(SYS_write, fd, parts->iov_base, parts->iov_len)
                    : syscall(SYS_writev, fd, parts, count);
#else
  static ssize_t (*_Atomic next)(int, const struct iovec *, int);
  if (!next)
    next = (ssize_t (*)(int, const struct iovec *, int))dlsym(RTLD_NEXT, "writev");
  return next(fd, parts, count);
#endif
}

ssize_t bash_sys_write_unobserved(int fd, const void *data, size_t size) {
  struct iovec part = {(void *)data, size};
  return system_write(fd, &part, 1);
}

/* Rust code expects EPIPE from a closed pipe, as in an executable. Bash does
   not ignore SIGPIPE, and would die of it. */
static ssize_t write_without_sigpipe(int fd, const struct iovec *parts, int count) {
  sigset_t sigpipe, before, pending;
  sigemptyset(&sigpipe);
  sigaddset(&sigpipe, SIGPIPE);
  pthread_sigmask(SIG_BLOCK, &sigpipe, &before);

  ssize_t written = system_write(fd, parts, count);
  int error = errno, taken;

  /* A write that the reader's exit cut short raises it too. */
  if (!sigismember(&before, SIGPIPE) && sigpending(&pending) == 0 &&
      sigismember(&pending, SIGPIPE))
    sigwait(&sigpipe, &taken);
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  errno = error;
  return written;
}

static ssize_t observed_write(int fd, const struct iovec *parts, int count) {
  if (!bash_sys_dist_version)
    return system_write(fd, parts, count);

  const struct observer *watching = bash_sys_on_loading_thread() ? observer : NULL;
  bool standard = fd == 1 || fd == 2;
  ssize_t written = 0;

  if (watching && standard && !watching->before(fd)) {
    for (int i = 0; i < count; i++)
      written += parts[i].iov_len;
    return written;
  }
  written = (standard ? system_write : write_without_sigpipe)(fd, parts, count);
  if (written < 0 && watching)
    errno = watching->failed(fd, errno);
  return written;
}

__attribute__((weak)) ssize_t write(int fd, const void *data, size_t size) {
  struct iovec part = {(void *)data, size};
  return observed_write(fd, &part, 1);
}

__attribute__((weak)) ssize_t writev(int fd, const struct iovec *parts, int count) {
  return observed_write(fd, parts, count);
}
