/* A shared library whose calls of libc no builtin can see. */

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

static void say(const char *text, size_t size) {
  if (write(1, text, size) < 0)
    _exit(1);
}

static void handler(int number) {
  (void)number;
  say("foreign handler\n", 16);
}

static void shut_down(void) { say("foreign shut down\n", 18); }

void take_over(int number) {
  sigset_t set;
  sigemptyset(&set);
  sigaddset(&set, SIGUSR2);
  sigprocmask(SIG_BLOCK, &set, NULL);
  signal(number, handler);
  atexit(shut_down);
}
