/* The private functions that make descriptors: none may land on 0 to 9. */

#include <fcntl.h>
#include <stdarg.h>
#include <stdint.h>
#include <sys/socket.h>
#include <unistd.h>

#ifdef __linux__
#include <sys/syscall.h>
#endif

static int opened(int fd, bool is_file) {
  return fd >= 0 && hooks.after_open ? hooks.after_open(fd, is_file) : fd;
}

static int opened_pair(int result, int fds[2]) {
  if (result < 0)
    return result;
  for (int i = 0; i < 2; i++)
    if ((fds[i] = opened(fds[i], false)) < 0) {
      close(fds[1 - i]);
      errno = EMFILE;
      return -1;
    }
  return result;
}

/* Stands in for the parameter of openat in the functions below that lack it. */
enum { at_fd = AT_FDCWD };

#define OPENS_FILE(name, parameters, arguments)                                \
  PRIVATE(int, name, parameters) {                                             \
    HOOK(before_open, at_fd, path);                                            \
    return opened(NEXT(name, arguments), true);                                \
  }

#ifdef O_TMPFILE
#define TAKES_MODE(flags) ((flags) & O_CREAT || ((flags) & O_TMPFILE) == O_TMPFILE)
#else
#define TAKES_MODE(flags) ((flags) & O_CREAT)
#endif

#define OPENS_WITH_MODE(name, parameters, arguments)                           \
  PRIVATE(int, name, parameters) {                                             \
    va_list rest;                                                              \
    va_start(rest, flags);                                                     \
    int mode = TAKES_MODE(flags) ? va_arg(rest, int) : 0;                      \
    va_end(rest);                                                              \
    HOOK(before_open, at_fd, path);                                            \
    return opened(NEXT(name, arguments), true);                                \
  }

#define OPENS(name, parameters, arguments)                                     \
  PRIVATE(int, name, parameters) { return opened(NEXT(name, arguments), false); }

#define OPENS_PAIR(name, parameters, arguments)                                \
  PRIVATE(int, name, parameters) { return opened_pair(NEXT(name, arguments), fds); }

/* Where libc keeps the number, or stores it somewhere, it cannot be moved. */
#define OPENS_IN_PLACE(type, failure, name, parameters, arguments)             \
  PRIVATE(type, name, parameters) {                                            \
    HOOK(before_open_in_place);                                                \
    return next_##name() ? next_##name() arguments : failure;                  \
  }

/* Placeholders come first here: if no high number were free after the accept, the
   connection would be lost. */
#define ACCEPTS(name, parameters, arguments)                                   \
  PRIVATE(int, name, parameters) {                                             \
    HOOK(before_open_in_place);                                                \
    return opened(NEXT(name, arguments), false);                               \
  }

#define REPLACES(name, parameters, arguments)                                  \
  PRIVATE(int, name, parameters) {                                             \
    HOOK(before_other_read);                                                   \
    int result = NEXT(name, arguments);                                        \
    if (result >= 0 && from != to)                                             \
      HOOK(after_dup2, to);                                                    \
    return result;                                                             \
  }

static bool sets_lock(int command) {
#if defined __linux__ && __SIZEOF_POINTER__ == 4
  /* The forms for small and for large files, whichever the headers name. */
  return command == 6 || command == 7 || command == 13 || command == 14;
#else
  return command == F_SETLK || command == F_SETLKW;
#endif
}

#define CONTROLS(name)                                                         \
  PRIVATE(int, name, (int fd, int command, ...)) {                             \
    va_list rest;                                                              \
    va_start(rest, command);                                                   \
    void *argument = va_arg(rest, void *);                                     \
    va_end(rest);                                                              \
    bool duplicates = command == F_DUPFD || command == F_DUPFD_CLOEXEC;        \
    if (hooks.duplicate && duplicates && (unsigned)(size_t)argument < 10)      \
      return hooks.duplicate(fd, command);                                     \
    if (sets_lock(command))                                                    \
      HOOK(before_lock, fd);                                                   \
    return NEXT(name, (fd, command, argument));                                \
  }

#define LOCKS(name, offset)                                                    \
  PRIVATE(int, name, (int fd, int command, offset length)) {                   \
    HOOK(before_lock, fd);                                                     \
    return NEXT(name, (fd, command, length));                                  \
  }

/* A message can bring descriptors. */
#define RECEIVES(name)                                                         \
  PRIVATE(ssize_t, name, (int fd, struct msghdr *message, int flags)) {        \
    if (message && message->msg_controllen > 0)                                \
      HOOK(before_open_in_place);                                              \
    return NEXT(name, (fd, message, flags));                                   \
  }

#define RECEIVES_MANY(name)                                                    \
  PRIVATE(int, name, (int fd, struct mmsghdr *messages, unsigned count, int flags, void *limit)) { \
    for (unsigned i = 0; messages && i < count; i++)                           \
      if (messages[i].msg_hdr.msg_controllen > 0)                              \
        HOOK(before_open_in_place);                                            \
    return NEXT(name, (fd, messages, count, flags, limit));                    \
  }

PRIVATE(int, dup, (int fd)) {
  return hooks.duplicate ? hooks.duplicate(fd, F_DUPFD) : NEXT(dup, (fd));
}

PRIVATE(void *, popen, (const char *command, const char *mode)) {
  HOOK(before_other_read);
  HOOK(before_open_in_place);
  return next_popen() ? next_popen()(command, mode) : NULL;
}

PRIVATE(void *, dlopen, (const char *file, int flags)) {
  if (file && !(flags & RTLD_NOLOAD))
    HOOK(before_dlopen);
  return next_dlopen()(file, flags);
}

OPENS_WITH_MODE(open, (const char *path, int flags, ...), (path, flags, mode))
OPENS_WITH_MODE(openat, (int at_fd, const char *path, int flags, ...), (at_fd, path, flags, mode))
OPENS_FILE(creat, (const char *path, int mode), (path, mode))
OPENS(mkstemp, (char *name), (name))
OPENS(mkostemp, (char *name, int flags), (name, flags))
OPENS(mkstemps, (char *name, int length), (name, length))
OPENS(mkostemps, (char *name, int length, int flags), (name, length, flags))
OPENS(posix_openpt, (int flags), (flags))
OPENS(socket, (int domain, int type, int protocol), (domain, type, protocol))
OPENS_PAIR(pipe, (int fds[2]), (fds))
OPENS_PAIR(socketpair, (int domain, int type, int protocol, int fds[2]), (domain, type, protocol, fds))
OPENS_IN_PLACE(void *, NULL, fopen, (const char *path, const char *mode), (path, mode))
OPENS_IN_PLACE(void *, NULL, opendir, (const char *path), (path))
OPENS_IN_PLACE(void *, NULL, tmpfile, (void), ())
ACCEPTS(accept, (int fd, void *address, void *length), (fd, address, length))
REPLACES(dup2, (int from, int to), (from, to))
CONTROLS(fcntl)
LOCKS(lockf, off_t)
RECEIVES(recvmsg)

#if defined __APPLE__ && defined __x86_64__
OPENS_IN_PLACE(void *, NULL, opendir$INODE64, (const char *path), (path))
#endif

#ifndef __APPLE__
OPENS_IN_PLACE(int, -1, shm_open, (const char *name, int flags, int mode), (name, flags, mode))
OPENS_PAIR(pipe2, (int fds[2], int flags), (fds, flags))
OPENS_IN_PLACE(int, -1, openpty, (int *a, int *b, char *name, void *modes, void *size), (a, b, name, modes, size))
OPENS_IN_PLACE(pid_t, -1, forkpty, (int *fd, char *name, void *modes, void *size), (fd, name, modes, size))
ACCEPTS(accept4, (int fd, void *address, void *length, int flags), (fd, address, length, flags))
REPLACES(dup3, (int from, int to, int flags), (from, to, flags))
#endif

#ifdef __linux__
OPENS(epoll_create, (int size), (size))
OPENS(epoll_create1, (int flags), (flags))
OPENS(eventfd, (unsigned count, int flags), (count, flags))
OPENS(inotify_init, (void), ())
OPENS(inotify_init1, (int flags), (flags))
OPENS(memfd_create, (const char *name, unsigned flags), (name, flags))
OPENS(timerfd_create, (int clock, int flags), (clock, flags))
OPENS_IN_PLACE(int, -1, signalfd, (int fd, const void *mask, int flags), (fd, mask, flags))

PRIVATE(int, mq_open, (const char *name, int flags, ...)) {
  va_list rest;
  va_start(rest, flags);
  int mode = flags & O_CREAT ? va_arg(rest, int) : 0;
  void *attributes = flags & O_CREAT ? va_arg(rest, void *) : NULL;
  va_end(rest);
  return opened(NEXT(mq_open, (name, flags, mode, attributes)), false);
}

/* The kernel has had these two for longer than libc, and a library that uses ours loads
   with any libc. */
#ifdef SYS_pidfd_getfd
PRIVATE(int, pidfd_open, (pid_t id, unsigned flags)) {
  return next_pidfd_open() ? opened(next_pidfd_open()(id, flags), false) : syscall(SYS_pidfd_open, id, flags);
}

/* The copy may be of a locked file, which must get a high number at once. */
PRIVATE(int, pidfd_getfd, (int process, int fd, unsigned flags)) {
  HOOK(before_open_in_place);
  return opened(next_pidfd_getfd() ? next_pidfd_getfd()(process, fd, flags)
                                   : syscall(SYS_pidfd_getfd, process, fd, flags),
                true);
}
#endif

/* With 32 bits, musl's dlsym gives the form for 64-bit time under this name. */
#if defined __GLIBC__ || __SIZEOF_POINTER__ == 8
RECEIVES_MANY(recvmmsg)
#endif
#else
OPENS_IN_PLACE(int, -1, kqueue, (void), ())
#endif

#ifdef __GLIBC__
OPENS_WITH_MODE(open64, (const char *path, int flags, ...), (path, flags, mode))
OPENS_WITH_MODE(openat64, (int at_fd, const char *path, int flags, ...), (at_fd, path, flags, mode))
OPENS_FILE(__open_2, (const char *path, int flags), (path, flags))
OPENS_FILE(__open64_2, (const char *path, int flags), (path, flags))
OPENS_FILE(__openat_2, (int at_fd, const char *path, int flags), (at_fd, path, flags))
OPENS_FILE(__openat64_2, (int at_fd, const char *path, int flags), (at_fd, path, flags))
OPENS_FILE(creat64, (const char *path, int mode), (path, mode))
OPENS(mkstemp64, (char *name), (name))
OPENS(mkstemps64, (char *name, int length), (name, length))
OPENS(mkostemp64, (char *name, int flags), (name, flags))
OPENS(mkostemps64, (char *name, int length, int flags), (name, length, flags))
OPENS(getpt, (void), ())
OPENS(__mq_open_2, (const char *name, int flags), (name, flags))
LOCKS(lockf64, int64_t)
OPENS_IN_PLACE(void *, NULL, fopen64, (const char *path, const char *mode), (path, mode))
OPENS_IN_PLACE(void *, NULL, tmpfile64, (void), ())

/* fcntl64 is new in glibc 2.28, and the same as fcntl where offsets have 64 bits. */
CONTROLS(fcntl64)
#endif

/* Code that is compiled with _TIME_BITS=64 calls these. */
#if defined __GLIBC__ && __SIZEOF_POINTER__ == 4
CONTROLS(__fcntl_time64)
RECEIVES(__recvmsg64)
RECEIVES_MANY(__recvmmsg64)
#endif

/* Copies `fd` to a number above `floor` that scripts leave alone. `command` is
   F_DUPFD or F_DUPFD_CLOEXEC. `MINIMA` in src/private_libc.rs has the same numbers,
   and the reasons for them. */
int bash_sys_duplicate_high(int fd, int command, int floor) {
  static const int minima[] = {256, 64, 10};
  for (size_t i = 0; i < sizeof minima / sizeof *minima && minima[i] > floor; i++) {
    int copy = fcntl(fd, command, minima[i]);
    if (copy >= 0 || errno == EBADF)
      return copy;
  }
  errno = EMFILE;
  return -1;
}

/* Takes the lowest free number: with a copy of `model`, or for -1 with a descriptor
   on which reads and writes fail, as on a closed one. */
int bash_sys_placeholder(int model) {
#ifdef O_PATH
  int access = O_PATH;
#else
  int access = O_RDONLY;
#endif
  return model >= 0 ? NEXT(fcntl, (model, F_DUPFD_CLOEXEC, 0)) : NEXT(open, ("/", access | O_CLOEXEC));
}
