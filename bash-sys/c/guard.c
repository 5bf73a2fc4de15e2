/* Catches the longjmps of bash, so that Rust frames can unwind first.

   Arming bash's jump buffers is not enough. Before some jumps bash runs
   its whole unwind-protect list, where an enclosing eval has left an entry that
   overwrites top_level: the jump would bypass the guard. So each guard puts an
   entry of its own on that list, the sentinel. It finishes the unwinding, notes
   where the jump would then go, and arms the guard again.

   `set -e` runs only a part of the list, to undo the innermost redirections
   before the EXIT trap. The guard therefore adds a decoy: an empty unwind frame
   with the tag of those redirections, at which bash stops before it reaches the
   sentinel. The real frame is unwound when the jump is resumed. */

#include <errno.h>
#include <fcntl.h>
#include <setjmp.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define BASH(type, name) (*(type *)bash_sys_##name)
#define CALL(name, ...) ((void (*)(__VA_ARGS__))bash_sys_##name)

enum { DISCARD = 2, EXITPROG = 3 };
/* `Jump::restarts_shell` in src/guard.rs relies on this order. */
enum target { TOP_LEVEL, RETURN_CATCH, SUBSHELL_TOP_LEVEL, READ_TIMEOUT, READLINE_ABORT, TARGETS };

enum { NO_FD = -1, WAS_CLOSED = -2 };

/* The start of bash's sh_timer, if its times are as wide as a long. */
struct timer {
  long deadline[2];
  int fd, flags, expired;
  void (*handlers[2])(int);
  sigjmp_buf buffer;
};

struct jump {
  int target;
  int code;
  /* Descriptors 1 and 2 as bash left them after undoing redirections. */
  int outer_streams[2];
  int undoes_redirections;
};

struct guard {
  struct guard *outer;
  uintptr_t id;
  unsigned forks;
  sigjmp_buf *buffers[TARGETS];
  sigjmp_buf saved[TARGETS];
  sigjmp_buf armed_top_level;
  char *command_name;
  int unwound;
  int reached_decoy;
  int replaced_stdout;
  /* Only set together with replaced_stdout. */
  int replaced_stdin;
  int redirected_streams[2];
};

static char frame_tag[] = "bash-sys guard";
static char redirections_tag[] = "saved-redirects";
static struct guard *innermost;
static uintptr_t last_id;
static unsigned sentinels;

static void copy_buffer(void *to, const void *from) {
  memcpy(to, from, sizeof(sigjmp_buf));
}

#if __SIZEOF_LONG__ == 4
SYMBOL(shtimer_flush)

/* How many bytes later the fields after the deadline are. With 32 bits, bash may have been
   built with 64-bit time. So it resets a timer here, which sets only `fd` to -1. */
static size_t timer_shift(void) {
  struct {
    struct timer timer;
    int64_t room_for_the_rest[4];
  } probe;
  memset(&probe, 0, sizeof probe);
  void (*reset)(void *) = bash_sys_shtimer_flush;
  reset(&probe);
  return probe.timer.fd == -1 ? 0 : sizeof(int64_t[2]) - sizeof probe.timer.deadline;
}
#else
static size_t timer_shift(void) { return 0; }
#endif

/* A trap or a key binding can run a builtin during `read -t`, which jumps when the
   time is up. From 5.2, that jump buffer exists only while `read` runs. */
static sigjmp_buf *read_timeout_buffer(void) {
  if (!bash_sys_read_timeout)
    return bash_sys_alrmbuf;
  char *timer = *(char **)bash_sys_read_timeout;
  return timer ? &((struct timer *)(timer + timer_shift()))->buffer : NULL;
}

/* A readline function that fails jumps back to the loop that reads keys. A script has
   never started readline, and so does not pay for this buffer. */
static sigjmp_buf *readline_buffer(void) {
  enum { RL_STATE_INITIALIZED = 2 };
  return bash_sys_rl_readline_state && BASH(unsigned long, rl_readline_state) & RL_STATE_INITIALIZED
             ? bash_sys__rl_top_level
             : NULL;
}

static sigjmp_buf *buffer(int target) {
  return target == TOP_LEVEL        ? bash_sys_top_level
         : target == RETURN_CATCH   ? bash_sys_return_catch
         : target == READ_TIMEOUT   ? read_timeout_buffer()
         : target == READLINE_ABORT ? readline_buffer()
                                    : bash_sys_subshell_top_level;
}

/* Saves a standard stream for restore_fd. If no high number is free, a library that
   has no hooks falls back to any number from 3. */
static int save_fd(int fd) {
  int copy = bash_sys_duplicate_high(fd, F_DUPFD_CLOEXEC, 0);
  if (copy < 0 && errno == EBADF)
    return WAS_CLOSED;
  return copy >= 0 ? copy : fcntl(fd, F_DUPFD_CLOEXEC, 3);
}

static void restore_fd(int copy, int fd) {
  if (copy == WAS_CLOSED) {
    close(fd);
  } else if (copy != NO_FD) {
    dup2(copy, fd);
    close(copy);
  }
}

static void restore_streams(struct guard *guard) {
  if (guard->replaced_stdout == NO_FD)
    return;
  fflush(stdout);
  restore_fd(guard->replaced_stdout, 1);
  restore_fd(guard->replaced_stdin, 0);
  guard->replaced_stdout = NO_FD;
}

/* Gives null if the guard with this id has ended, or belongs to the parent process. */
static struct guard *find_guard(void *id) {
  struct guard *guard = innermost;
  while (guard && guard->id != (uintptr_t)id)
    guard = guard->outer;
  return guard && guard->forks == bash_sys_forks ? guard : NULL;
}

static int is_redirected(void) {
  int (*has_tag)(const char *) = bash_sys_unwind_protect_tag_on_stack;
  return has_tag(redirections_tag);
}

static void before_decoy(void *id) {
  struct guard *guard = find_guard(id);
  if (guard)
    guard->reached_decoy = 1;
  else /* No guard is left to finish the unwinding later, so remove the decoy now. */
    CALL(run_unwind_frame, char *)(redirections_tag);
}

static void sentinel(void *id) {
  struct guard *guard = find_guard(id);
  sentinels--;
  if (!guard)
    return;

  guard->unwound = 1;
  restore_streams(guard);
  for (int i = 0; i < 2; i++)
    guard->redirected_streams[i] = save_fd(i + 1);

  copy_buffer(bash_sys_top_level, guard->saved[TOP_LEVEL]);
  CALL(run_unwind_protects, void)();
  copy_buffer(guard->saved[TOP_LEVEL], bash_sys_top_level);
  copy_buffer(bash_sys_top_level, guard->armed_top_level);

  /* The interrupted unwinder may be looking for this tag, and warns without. */
  static char unwinder_tag[] = "parse_and_execute top";
  CALL(begin_unwind_frame, char *)(unwinder_tag);
}

static void disarm(struct guard *guard) {
  innermost = guard->outer;
  /* Unwinding has restored return_catch, and has freed the timer. */
  for (int target = 0; target < TARGETS; target++)
    if (guard->buffers[target] &&
        !(guard->unwound && (target == RETURN_CATCH || target == READ_TIMEOUT)))
      copy_buffer(guard->buffers[target], guard->saved[target]);
}

static void finish(struct guard *guard, int close_frame) {
  if (close_frame && !guard->unwound)
    CALL(run_unwind_frame, char *)(frame_tag);
  restore_streams(guard);
  /* A nested command leaves this name null or dangling, and unwinding frees it. */
  BASH(char *, this_command_name) = guard->unwound ? NULL : guard->command_name;
}

static int land(struct guard *guard, int target, int code, struct jump *jump) {
  disarm(guard);
  /* In a forked child the Rust frames above belong to the parent process, so their
     destructors must not run. The jump goes straight on. */
  if (guard->forks != bash_sys_forks)
    siglongjmp(*guard->buffers[target], code);

  /* When the shell ends, the EXIT trap must still see the callee's locals. */
  finish(guard, target == TOP_LEVEL ? code == DISCARD : target != SUBSHELL_TOP_LEVEL);

  *jump = (struct jump){target, code, {NO_FD, NO_FD}, guard->reached_decoy && !guard->unwound};
  for (int i = 0; guard->unwound && i < 2; i++) {
    jump->outer_streams[i] = save_fd(i + 1);
    if (jump->outer_streams[i] != NO_FD)
      restore_fd(guard->redirected_streams[i], i + 1);
  }
  return 1;
}

/* Standard C allows sigsetjmp in few positions; as a `switch` operand it could
   not yield the code, and every supported compiler accepts this form. */
#define ARM(target)                                                            \
  if ((code = sigsetjmp(*guard.buffers[target], 0)) != 0)                      \
  return land(&guard, target, code, jump)

int bash_sys_guard(void (*body)(void *), void *data, int new_stdout,
                   struct jump *jump) {
  struct guard guard;
  int code;

  guard.outer = innermost;
  guard.id = ++last_id;
  guard.forks = bash_sys_forks;
  guard.command_name = BASH(char *, this_command_name);
  guard.unwound = guard.reached_decoy = 0;
  guard.replaced_stdout = NO_FD;
  for (int target = 0; target < TARGETS; target++)
    if ((guard.buffers[target] = buffer(target)))
      copy_buffer(guard.saved[target], guard.buffers[target]);
  innermost = &guard;

  if (new_stdout != NO_FD && (guard.replaced_stdout = save_fd(1)) != NO_FD) {
    guard.replaced_stdin = NO_FD;
    dup2(new_stdout, 1);
  }

  CALL(begin_unwind_frame, char *)(frame_tag);
  CALL(unwind_protect_mem, void *, int)(bash_sys_return_catch, sizeof(sigjmp_buf));
  CALL(add_unwind_protect, void (*)(void *), void *)(sentinel, (void *)guard.id);
  sentinels++;
  if (is_redirected()) {
    CALL(begin_unwind_frame, char *)(redirections_tag);
    CALL(add_unwind_protect, void (*)(void *), void *)(before_decoy, (void *)guard.id);
  }

  ARM(TOP_LEVEL);
  ARM(RETURN_CATCH);
  ARM(SUBSHELL_TOP_LEVEL);
  if (guard.buffers[READ_TIMEOUT]) {
    ARM(READ_TIMEOUT);
  }
  if (guard.buffers[READLINE_ABORT]) {
    ARM(READLINE_ABORT);
  }
  copy_buffer(guard.armed_top_level, bash_sys_top_level);

  body(data);

  disarm(&guard);
  finish(&guard, 1);
  return 0;
}

void bash_sys_resume(const struct jump *jump) {
  if (jump->undoes_redirections && is_redirected())
    CALL(run_unwind_frame, char *)(redirections_tag);
  for (int i = 0; i < 2; i++)
    restore_fd(jump->outer_streams[i], i + 1);

  /* In `f() { builtin | cat; }` bash forks without arming return_catch again,
     and a `return` would run the rest of the script a second time. */
  if (jump->target == RETURN_CATCH && bash_sys_forks > 0 &&
      memcmp(bash_sys_return_catch, return_catch_of_parent, sizeof(sigjmp_buf)) == 0) {
    BASH(int, last_command_exit_value) = BASH(int, return_catch_value);
    siglongjmp(*buffer(TOP_LEVEL), EXITPROG);
  }
  /* The timer of `read -t` is gone if a destructor has run another `read`. */
  if (!buffer(jump->target))
    siglongjmp(*buffer(TOP_LEVEL), DISCARD);
  siglongjmp(*buffer(jump->target), jump->code);
}

void bash_sys_guard_replace_stdin(void) {
  if (innermost->replaced_stdout != NO_FD && (innermost->replaced_stdin = save_fd(0)) != NO_FD)
    dup2(1, 0);
}

/* For an exit that passes the guards by, without a jump. */
void bash_sys_guard_restore_streams(void) {
  for (struct guard *guard = innermost; guard && guard->forks == bash_sys_forks; guard = guard->outer)
    restore_streams(guard);
}

int bash_sys_guard_is_registered(void) { return sentinels > 0; }
