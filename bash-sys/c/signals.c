/* The private functions that change what a signal does, or send one to the caller. */

#include <pthread.h>
#include <signal.h>

/* What a constructor has set, before there were hooks to keep it apart from the shell's. */
static struct {
  void (*handler)(int);
  struct sigaction replaced;
} early[NSIG];

PRIVATE(int, sigaction, (int number, const struct sigaction *action, struct sigaction *old)) {
  if (hooks.sigaction && hooks.sigaction(number, action, old))
    return 0;
  if (!hooks.sigaction && action && number > 0 && number < NSIG) {
    if (!early[number].handler)
      (void)NEXT(sigaction, (number, NULL, &early[number].replaced));
    early[number].handler = action->sa_handler;
  }
  return NEXT(sigaction, (number, action, old));
}

__attribute__((unused)) static void remove_early_handlers(void) {
  for (int number = 1; number < NSIG; number++) {
    struct sigaction now;
    if (early[number].handler && NEXT(sigaction, (number, NULL, &now)) == 0 && now.sa_handler == early[number].handler)
      (void)NEXT(sigaction, (number, &early[number].replaced, NULL));
  }
}

typedef void (*handler_t)(int);

static handler_t set_handler(int number, handler_t handler, int flags) {
  struct sigaction action = {.sa_handler = handler, .sa_flags = flags}, old;
  sigemptyset(&action.sa_mask);
  return private_sigaction(number, &action, &old) == 0 ? old.sa_handler : SIG_ERR;
}

PRIVATE(handler_t, signal, (int number, handler_t handler)) {
  return set_handler(number, handler, SA_RESTART);
}

#ifdef __GLIBC__
/* This is `signal` for a file that is compiled as strict C. */
PRIVATE(handler_t, __sysv_signal, (int number, handler_t handler)) {
  return set_handler(number, handler, SA_RESETHAND | SA_NODEFER);
}
#endif

#define CHANGES_MASK(name)                                                     \
  PRIVATE(int, name, (int how, const sigset_t *set, sigset_t *old)) {          \
    if (set && bash_sys_on_loading_thread())                                   \
      HOOK(before_sigmask);                                                    \
    return NEXT(name, (how, set, old));                                        \
  }

CHANGES_MASK(sigprocmask)
CHANGES_MASK(pthread_sigmask)

int bash_sys_sigaction_unobserved(int number, const struct sigaction *action, struct sigaction *old) {
  return UNOBSERVED(sigaction, (number, action, old));
}

int bash_sys_sigmask_unobserved(int how, const sigset_t *set, sigset_t *old) {
  return UNOBSERVED(pthread_sigmask, (how, set, old));
}

/* The library's threads block the shell's signals, so one that such a thread sends to
   itself would stay pending there for ever. */
static bool must_go_to_shell(int number) {
  sigset_t mask;
  return hooks.sigaction && !bash_sys_on_loading_thread() &&
         bash_sys_sigmask_unobserved(SIG_BLOCK, NULL, &mask) == 0 && sigismember(&mask, number) == 1;
}

PRIVATE(int, pthread_kill, (pthread_t thread, int number)) {
  if (pthread_equal(thread, pthread_self()) && must_go_to_shell(number))
    thread = loading_thread;
  return NEXT(pthread_kill, (thread, number));
}

PRIVATE(int, raise, (int number)) {
  return must_go_to_shell(number) ? NEXT(pthread_kill, (loading_thread, number)) : NEXT(raise, (number));
}
