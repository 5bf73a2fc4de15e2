/* The private functions that start and join threads. */

#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/mman.h>

/* This struct comes from mmap, not malloc, because any thread may release it. Bash's own
   malloc is not thread-safe, and the shell may be using it at that moment. */
struct thread {
  void *(*main)(void *);
  void *argument;
  int owner;
  /* After its function has returned, a thread still runs the library's code, such as the
     destructors of its thread-locals. So it locks this robust mutex and never unlocks it,
     and the system tells us when the owner is gone. */
  pthread_mutex_t until_gone;
  struct thread *next;
  unsigned forks;
  pthread_t id;
  /* How many threads had been started before it. */
  unsigned long serial;
};

static _Atomic unsigned long started_threads;

#ifdef __APPLE__

/* There are no robust mutexes, and no library is ever unmapped. */
static void note_ending(struct thread *thread) { munmap(thread, sizeof *thread); }

static bool release_gone(const struct thread *joined) {
  (void)joined;
  return false;
}

#else

static struct thread *_Atomic ending_threads;
/* It also counts those that a caller has taken off the list to look at them. */
static _Atomic unsigned ending_count;

static void add_ending(struct thread *thread) {
  thread->next = ending_threads;
  while (!atomic_compare_exchange_weak(&ending_threads, &thread->next, thread))
    continue;
}

static void note_ending(struct thread *thread) {
  pthread_mutexattr_t robust;
  pthread_mutexattr_init(&robust);
  pthread_mutexattr_setrobust(&robust, PTHREAD_MUTEX_ROBUST);
  pthread_mutex_init(&thread->until_gone, &robust);
  pthread_mutexattr_destroy(&robust);
  pthread_mutex_lock(&thread->until_gone);
  thread->forks = bash_sys_forks;
  thread->id = pthread_self();
  ending_count++;
  add_ending(thread);
}

static bool is_gone(struct thread *thread, const struct thread *joined) {
  if (thread->forks != bash_sys_forks)
    return true;
  /* This is for qemu, which has no robust mutexes. A later thread can get the same id. */
  if (joined && pthread_equal(thread->id, joined->id) && thread->serial < joined->serial)
    return true;
  if (pthread_mutex_trylock(&thread->until_gone) != EOWNERDEAD)
    return false;
  pthread_mutex_unlock(&thread->until_gone);
  return true;
}

/* Releases the threads that are gone, and tells whether any other is left. `joined` is null,
   or has the id of a thread that has been joined, and the next serial as of before the join. */
static bool release_gone(const struct thread *joined) {
  for (struct thread *thread = atomic_exchange(&ending_threads, NULL), *next; thread; thread = next) {
    next = thread->next;
    if (is_gone(thread, joined)) {
      munmap(thread, sizeof *thread);
      ending_count--;
    } else {
      add_ending(thread);
    }
  }
  return ending_count > 0;
}

#endif

bool bash_sys_threads_are_ending(void) { return release_gone(NULL); }

static void end_thread(void *thread) {
  note_ending(thread);
  HOOK(after_thread, thread_owner);
}

static void *run_thread(void *boxed) {
  struct thread *thread = boxed;
  void *result;
  thread_owner = thread->owner;
  pthread_cleanup_push(end_thread, thread);
  result = thread->main(thread->argument);
  pthread_cleanup_pop(1);
  return result;
}

PRIVATE(int, pthread_create, (pthread_t *thread, const pthread_attr_t *attributes, void *(*main)(void *), void *argument)) {
  if (!hooks.before_thread)
    return next_pthread_create()(thread, attributes, main, argument);
  int owner = hooks.before_thread(owner_of_this_thread());
  if (owner < 0)
    return ENOSYS;
  release_gone(NULL);

  /* The new thread inherits this mask, so that bash's handlers run only on the shell's
     thread. A signal that the thread itself causes must still reach a handler. */
  static const int faults[] = {SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGSEGV, SIGSYS, SIGTRAP};
  sigset_t blocked, before;
  sigfillset(&blocked);
  for (size_t i = 0; i < sizeof faults / sizeof *faults; i++)
    sigdelset(&blocked, faults[i]);
  bash_sys_sigmask_unobserved(SIG_BLOCK, &blocked, &before);

  struct thread *start =
      mmap(NULL, sizeof *start, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
  int error = EAGAIN;
  if (start != MAP_FAILED) {
    *start = (struct thread){.main = main, .argument = argument, .owner = owner, .serial = started_threads++};
    error = next_pthread_create()(thread, attributes, run_thread, start);
    if (error)
      munmap(start, sizeof *start);
  }
  if (error)
    HOOK(after_thread, owner);
  bash_sys_sigmask_unobserved(SIG_SETMASK, &before, NULL);
  return error;
}

PRIVATE(int, pthread_join, (pthread_t thread, void **result)) {
  struct thread joined = {.id = thread, .serial = started_threads};
  HOOK(waits_for_thread, true);
  int error = next_pthread_join()(thread, result);
  HOOK(waits_for_thread, false);
  if (!error)
    release_gone(&joined);
  return error;
}
