/* The private `write` and `writev`, and the steps around each write.

   Rust's standard output has no hook, yet the SDK must order it with its own
   buffer, learn of its failures, and drop what it failed to write. */

#include <fcntl.h>
#include <signal.h>
#include <stdint.h>
#include <sys/uio.h>
#include <unistd.h>

/* One call that writes to `fd`. */
struct writing {
  int fd;
  bool is_masked;
  bool is_cancelled;
  /* How many bytes may be written. */
  size_t room;
  sigset_t mask;
  bool has_set_nosigpipe;
};

static bool is_standard(int fd) { return fd == 1 || fd == 2; }

/* Gives false if the data is to be dropped. SIGPIPE is blocked during a write to
   any descriptor but 1 and 2: Rust code expects EPIPE from a closed pipe, as in an
   executable, while bash does not ignore the signal and would die of it. */
static bool begin_writing(struct writing *writing, int fd) {
  writing->fd = fd;
  writing->is_masked = bash_sys_dist_version && !bash_sys_is_service && !is_standard(fd);
  writing->is_cancelled = false;
  writing->room = SIZE_MAX;
  if (is_standard(fd)) {
    if (!bash_sys_on_loading_thread()) {
      writing->is_cancelled = hooks.is_abandoned && hooks.is_abandoned();
    } else if (hooks.before_write && !hooks.before_write(fd)) {
      return false;
    } else if (hooks.room_to_write) {
      writing->room = hooks.room_to_write(fd);
      writing->is_cancelled = writing->room == 0;
    }
    return true;
  }

  HOOK(before_other_write);
  if (writing->is_masked) {
    sigset_t sigpipe;
    sigemptyset(&sigpipe);
    sigaddset(&sigpipe, SIGPIPE);
    bash_sys_sigmask_unobserved(SIG_BLOCK, &sigpipe, &writing->mask);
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
    bash_sys_sigmask_unobserved(SIG_SETMASK, &writing->mask, NULL);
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

/* Ends a `write` or a `writev`. It gives false if the write has failed, but the caller is
   to be told that all was written. */
static bool end_print(struct writing *writing, ssize_t written) {
  if (end_writing(writing, written, true) >= 0 || errno == EINTR || !is_standard(writing->fd))
    return true;
  int error = errno;
  bool is_hidden = hooks.hides_failed_print && hooks.hides_failed_print();
  errno = error;
  return !is_hidden;
}

PRIVATE(ssize_t, write, (int fd, const void *data, size_t size)) {
  struct writing writing;
  if (!begin_writing(&writing, fd))
    return size;
  ssize_t written = UNLESS_CANCELLED(NEXT(write, (fd, data, size < writing.room ? size : writing.room)));
  return end_print(&writing, written) ? written : (ssize_t)size;
}

static size_t total_size(const struct iovec *parts, int count) {
  size_t size = 0;
  for (int i = 0; i < count; i++)
    size += parts[i].iov_len;
  return size;
}

/* As much of the first part that is not empty as there is room for. */
static struct iovec first_part(const struct iovec *parts, size_t room) {
  while (parts->iov_len == 0)
    parts++;
  return (struct iovec){parts->iov_base, parts->iov_len < room ? parts->iov_len : room};
}

PRIVATE(ssize_t, writev, (int fd, const struct iovec *parts, int count)) {
  struct writing writing;
  if (!begin_writing(&writing, fd))
    return total_size(parts, count);
  bool fits = writing.room == SIZE_MAX || total_size(parts, count) <= writing.room;
  struct iovec first = fits ? (struct iovec){0} : first_part(parts, writing.room);
  ssize_t written = UNLESS_CANCELLED(NEXT(writev, (fd, fits ? parts : &first, fits ? count : 1)));
  return end_print(&writing, written) ? written : (ssize_t)total_size(parts, count);
}

ssize_t bash_sys_write_unobserved(int fd, const void *data, size_t size) {
  return UNOBSERVED(write, (fd, data, size));
}

ssize_t bash_sys_writev_unobserved(int fd, const struct iovec *parts, int count) {
  return UNOBSERVED(writev, (fd, parts, count));
}

/* For splice and its kin, which move data between two descriptors. */
__attribute__((unused)) static void begin_transfer(struct writing *writing, int fd) {
  HOOK(before_other_read);
  begin_writing(writing, fd);
}

/* Ends what begin_transfer has begun. Only these errors count as a failed write: after any other,
   the standard library falls back to another system call. */
__attribute__((unused)) static ssize_t end_attempt(struct writing *writing, ssize_t written) {
  bool is_final = errno == EPIPE || errno == ENOSPC || errno == EFBIG || errno == EDQUOT;
  return end_writing(writing, written, is_final || errno == EINTR);
}
