/* The private `syscall`, through which Rust reaches what libc has no function
   for, and on which its locks and condition variables wait. */

#ifdef __linux__

#include <stdarg.h>
#include <sys/syscall.h>

/* From linux/futex.h, which a build need not have. */
enum { WAIT = 0, WAIT_BITSET = 9, PRIVATE_FLAG = 128 };

static bool may_be_stuck(void) { return hooks.may_be_stuck && hooks.may_be_stuck(); }

PRIVATE(long, syscall, (long number, ...)) {
  long a[6];
  va_list rest;
  va_start(rest, number);
  for (int i = 0; i < 6; i++)
    a[i] = va_arg(rest, long);
  va_end(rest);
#define PASS_ON NEXT(syscall, (number, a[0], a[1], a[2], a[3], a[4], a[5]))
  struct writing writing;

  /* Until a builtin is loaded, which sets all the hooks, every call is passed on. */
  switch (hooks.after_open ? number : -1) {
  case SYS_futex: {
    bool is_wait = (int)a[1] == (WAIT | PRIVATE_FLAG) || (int)a[1] == (WAIT_BITSET | PRIVATE_FLAG);
    if (!is_wait || a[3])
      return PASS_ON;
    HOOK(waits_for_thread, true);
    long second[2] = {1, 0};
    bool is_watched = may_be_stuck();
    long result = is_watched ? NEXT(syscall, (number, a[0], (long)(WAIT | PRIVATE_FLAG), a[2], second)) : PASS_ON;
    if (is_watched && result < 0 && errno == ETIMEDOUT) {
      HOOK(waited_long, true);
      result = PASS_ON;
    }
    HOOK(waits_for_thread, false);
    return result;
  }
#ifdef SYS_open
  case SYS_open:
    HOOK(before_open, AT_FDCWD, (const char *)a[0]);
    return opened(PASS_ON, true);
#endif
#ifdef SYS_openat2
  case SYS_openat2:
#endif
  case SYS_openat:
    HOOK(before_open, a[0], (const char *)a[1]);
    return opened(PASS_ON, true);
#ifdef SYS_memfd_create
  case SYS_memfd_create:
#endif
#ifdef SYS_pidfd_open
  case SYS_pidfd_open:
  case SYS_io_uring_setup:
#endif
#ifdef SYS_socket
  case SYS_socket:
  case SYS_accept4:
#endif
  case SYS_dup:
  case SYS_epoll_create1:
  case SYS_eventfd2:
  case SYS_inotify_init1:
  case SYS_perf_event_open:
  case SYS_timerfd_create:
    return opened(PASS_ON, false);
  case SYS_pipe2:
    return opened_pair(PASS_ON, (int *)a[0]);
  case SYS_write:
  case SYS_writev:
  case SYS_sendfile:
    begin_writing(&writing, a[0]);
    return end_attempt(&writing, UNLESS_CANCELLED(PASS_ON));
#ifdef SYS_copy_file_range
  case SYS_copy_file_range:
#endif
  case SYS_splice:
    begin_writing(&writing, a[2]);
    return end_attempt(&writing, UNLESS_CANCELLED(PASS_ON));
  default:
    return PASS_ON;
  }
}

/* An event loop may be waiting for a thread, too. */
PRIVATE(int, epoll_wait, (int fd, void *events, int count, int milliseconds)) {
  if (milliseconds < 0 && may_be_stuck()) {
    int ready = NEXT(epoll_wait, (fd, events, count, 1000));
    if (ready != 0)
      return ready;
    HOOK(waited_long, false);
  }
  return NEXT(epoll_wait, (fd, events, count, milliseconds));
}

#endif
