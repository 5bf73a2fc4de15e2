/* The functions of the Rust side that the private libc calls. */

#include <stdbool.h>
#include <stddef.h>

/* `Hooks` in src/private_libc.rs describes these. Each is null until Rust sets it,
   and is never null again, so a hook that has been tested can be called. */
struct {
  void (*_Atomic before_open)(int dirfd, const char *path);
  void (*_Atomic before_open_in_place)(void);
  int (*_Atomic after_open)(int fd, bool is_file);
  int (*_Atomic duplicate)(int fd, int command);
  void (*_Atomic after_dup2)(int fd);
  void (*_Atomic before_lock)(int fd);

  bool (*_Atomic before_write)(int fd);
  int (*_Atomic write_failed)(int fd, int error);
  void (*_Atomic before_other_write)(void);
  void (*_Atomic before_stream_write)(void);
  bool (*_Atomic is_abandoned)(void);
  void (*_Atomic write_failed_on_thread)(int error);

  int (*_Atomic before_thread)(int owner_of_parent);
  void (*_Atomic after_thread)(int owner);
  void (*_Atomic waits_for_thread)(bool begins);
  bool (*_Atomic may_be_stuck)(void);
  void (*_Atomic waited_long)(bool is_for_thread);

  char *(*_Atomic getenv)(const char *name);
  void (*_Atomic before_dlopen)(void);
  void (*_Atomic before_spawn)(void);
  void (*_Atomic before_fork)(void);
  void (*_Atomic after_fork)(bool is_child);
} bash_sys_hooks;

#define hooks bash_sys_hooks

/* Calls a hook that gives no result, if it is set. */
#define HOOK(name, ...) (hooks.name ? hooks.name(__VA_ARGS__) : (void)0)
