/* The waits of Rust's locks, condition variables and channels. */

#include <pthread.h>
#include <setjmp.h>
#include <stdint.h>

/* The standard library's streams have no `try_lock`, and a thread may hold one for ever.
   So while this is set, `trying_thread` jumps out of a `lock` that is about to wait. */
static sigjmp_buf *_Atomic instead_of_waiting;
static _Atomic(pthread_t) trying_thread;

static bool must_not_wait(void) { return instead_of_waiting && pthread_equal(pthread_self(), trying_thread); }

bool bash_sys_try_lock(void (*lock)(void *), void *data) {
  sigjmp_buf buffer;
  if (sigsetjmp(buffer, 0) != 0) {
    instead_of_waiting = NULL;
    return false;
  }
  trying_thread = pthread_self();
  instead_of_waiting = &buffer;
  lock(data);
  instead_of_waiting = NULL;
  return true;
}

#if defined __APPLE__

PRIVATE(int, pthread_mutex_lock, (pthread_mutex_t *mutex)) {
  if (!must_not_wait())
    return NEXT(pthread_mutex_lock, (mutex));
  if (pthread_mutex_trylock(mutex) != 0)
    siglongjmp(*instead_of_waiting, 1);
  return 0;
}

#elif defined __FreeBSD__

PRIVATE(int, _umtx_op, (void *object, int operation, unsigned long value, void *first, void *second)) {
  enum { WAIT_UINT_PRIVATE = 15 };
  if (operation == WAIT_UINT_PRIVATE && must_not_wait())
    siglongjmp(*instead_of_waiting, 1);
  return NEXT(_umtx_op, (object, operation, value, first, second));
}

#elif defined __linux__

#include <sys/syscall.h>

/* From linux/futex.h, which a build need not have. */
enum { WAIT = 0, WAKE = 1, WAIT_BITSET = 9, PRIVATE_FLAG = 128 };

/* A futex is known by its address. These hash tables have the futexes on which the library's
   threads are waiting, and those on which threads were waiting when a fork left them behind.
   If two have the same slot, the older one is forgotten. */
enum { SLOTS = 251 };
static const void *_Atomic awaited_futexes[SLOTS], *_Atomic lost_futexes[SLOTS];
static bool has_lost_futexes;
static _Atomic bool has_woken_lost_thread;

/* `Owner::Nobody` in bash-builtins. A subshell starts the other threads again. */
enum { NO_OWNER = 1 };

static size_t slot_of(const void *word) { return (uintptr_t)word / sizeof(int) % SLOTS; }

void bash_sys_note_lost_waits(void) {
  for (size_t slot = 0; slot < SLOTS; slot++)
    if (awaited_futexes[slot]) {
      lost_futexes[slot] = awaited_futexes[slot];
      awaited_futexes[slot] = NULL;
      has_lost_futexes = true;
    }
}

/* A wait after such a wake-up is for work that nobody has received. */
static void before_any_wait(void) {
  if (has_woken_lost_thread)
    HOOK(lost_thread_is_awaited);
}

/* `a` has the arguments of the system call `number`. */
static long futex(long (*next)(long, ...), long number, const long a[6]) {
  const void *word = (const void *)a[0];
  int operation = (int)a[1] ^ PRIVATE_FLAG;
  if (operation == WAKE && has_lost_futexes && lost_futexes[slot_of(word)] == word)
    has_woken_lost_thread = true;
  if (operation != WAIT && operation != WAIT_BITSET)
    return next(number, a[0], a[1], a[2], a[3], a[4], a[5]);
  if (must_not_wait())
    siglongjmp(*instead_of_waiting, 1);

  before_any_wait();
  bool has_limit = a[3], is_unowned = owner_of_this_thread() == NO_OWNER;
  if (is_unowned)
    awaited_futexes[slot_of(word)] = word;
  if (!has_limit)
    HOOK(waits_for_thread, true);
  long result;
  bool is_watched;
  do {
    /* The last thread that could end the wait may end meanwhile, so the hook is asked again. */
    static const long interval[2] = {0, 50 * 1000 * 1000};
    is_watched = hooks.watches_wait && hooks.watches_wait(word, a[2], has_limit);
    result = is_watched ? next(SYS_futex, a[0], (long)(WAIT | PRIVATE_FLAG), a[2], interval)
                        : next(number, a[0], a[1], a[2], a[3], a[4], a[5]);
  } while (is_watched && result < 0 && errno == ETIMEDOUT);
  int error = errno;
  if (!has_limit)
    HOOK(waits_for_thread, false);
  if (is_unowned)
    awaited_futexes[slot_of(word)] = NULL;
  errno = error;
  return result;
}

PRIVATE(int, epoll_wait, (int fd, void *events, int count, int milliseconds)) {
  HOOK(before_other_read);
  if (milliseconds != 0)
    before_any_wait();
  return NEXT(epoll_wait, (fd, events, count, milliseconds));
}

#endif
