/* The private `syscall`, through which Rust reaches what libc has no function
   for, and on which its locks and condition variables wait. */

#ifdef __linux__

#include <stdarg.h>
#include <sys/syscall.h>

PRIVATE(long, syscall, (long number, ...)) {
  long a[6];
  va_list rest;
  va_start(rest, number);
  for (int i = 0; i < 6; i++)
    a[i] = va_arg(rest, long);
  va_end(rest);
#define PASS_ON NEXT(syscall, (number, a[0], a[1], a[2], a[3], a[4], a[5]))
  struct writing writing;

  /* Until a builtin is loaded, which sets all the hooks, calls are passed on. In a service too. */
  switch (hooks.after_open || must_not_wait() ? number : -1) {
#ifdef SYS_futex_time64
  case SYS_futex_time64:
#endif
  case SYS_futex:
    return futex(next_syscall(), number, a);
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
  case SYS_close:
    HOOK(before_close, a[0]);
    return PASS_ON;
  case SYS_pipe2:
    return opened_pair(PASS_ON, (int *)a[0]);
  case SYS_write:
  case SYS_writev:
    begin_writing(&writing, a[0]);
    return end_attempt(&writing, UNLESS_CANCELLED(PASS_ON));
  case SYS_sendfile:
    begin_transfer(&writing, a[0]);
    return end_attempt(&writing, UNLESS_CANCELLED(PASS_ON));
#ifdef SYS_copy_file_range
  case SYS_copy_file_range:
#endif
  case SYS_splice:
    begin_transfer(&writing, a[2]);
    return end_attempt(&writing, UNLESS_CANCELLED(PASS_ON));
  default:
    return PASS_ON;
  }
}

#endif
