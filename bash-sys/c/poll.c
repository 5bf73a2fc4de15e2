/* The private `poll` for macOS. The system's `poll` reports a terminal or any other
   device as an invalid descriptor, so a wait for one would end at once, and the read
   after it would block. */

#ifdef __APPLE__

#include <fcntl.h>
#include <poll.h>
#include <sys/select.h>

static int poll_by_select(struct pollfd *requests, nfds_t count, int milliseconds) {
  fd_set readable, writable;
  FD_ZERO(&readable);
  FD_ZERO(&writable);
  for (struct pollfd *request = requests; request < requests + count; request++) {
    if (request->fd >= 0 && request->events & POLLIN)
      FD_SET(request->fd, &readable);
    if (request->fd >= 0 && request->events & POLLOUT)
      FD_SET(request->fd, &writable);
  }
  struct timeval limit = {milliseconds / 1000, milliseconds % 1000 * 1000};
  if (select(FD_SETSIZE, &readable, &writable, NULL, milliseconds < 0 ? NULL : &limit) < 0)
    return -1;
  int ready = 0;
  for (struct pollfd *request = requests; request < requests + count; request++) {
    int fd = request->fd;
    request->revents = fd < 0 ? 0 : (FD_ISSET(fd, &readable) ? POLLIN : 0) | (FD_ISSET(fd, &writable) ? POLLOUT : 0);
    ready += request->revents != 0;
  }
  return ready;
}

PRIVATE(int, poll, (struct pollfd *requests, nfds_t count, int milliseconds)) {
  int ready = NEXT(poll, (requests, count, milliseconds));
  bool has_device = false;
  for (struct pollfd *request = requests; ready > 0 && request < requests + count; request++) {
    bool is_refused = request->revents & POLLNVAL;
    if (request->fd >= FD_SETSIZE || (is_refused && fcntl(request->fd, F_GETFD) < 0))
      return ready;
    has_device |= is_refused;
  }
  return has_device ? poll_by_select(requests, count, milliseconds) : ready;
}

#endif
