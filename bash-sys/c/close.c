/* The private functions after which a descriptor is no longer the caller's. */

#define TAKES_DESCRIPTOR(type, failure, name, parameters, arguments)           \
  PRIVATE(type, name, parameters) {                                            \
    HOOK(before_close, fd);                                                    \
    return next_##name() ? next_##name() arguments : failure;                  \
  }

/* Only with glibc are a library's descriptors closed when it is unmapped. */
#ifdef __GLIBC__
TAKES_DESCRIPTOR(int, -1, close, (int fd), (fd))
TAKES_DESCRIPTOR(int, -1, mq_close, (int fd), (fd))
TAKES_DESCRIPTOR(void *, NULL, fdopen, (int fd, const char *mode), (fd, mode))
TAKES_DESCRIPTOR(void *, NULL, fdopendir, (int fd), (fd))
#endif
