/* The functions of the Rust side that the private libc calls. */

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

/* `Hooks` in src/private_libc.rs describes these. Each is null until Rust sets it.
   Only service.c clears them, in a process that has one thread, so a hook that has been
   tested can be called. */
struct {
  void (*_Atomic before_open)(int dirfd, const char *path);
  void (*_Atomic before_open_in_place)(void);
  int (*_Atomic after_open)(int fd, bool is_file);
  int (*_Atomic duplicate)(int fd, int command);
  void (*_Atomic after_dup2)(int fd);
  void (*_Atomic before_lock)(int fd);
  void (*_Atomic before_close)(int fd);

  bool (*_Atomic read_stdin)(void *buffer, size_t size, ssize_t *count);
  void (*_Atomic before_other_read)(void);

  bool (*_Atomic before_write)(int fd);
  size_t (*_Atomic room_to_write)(int fd);
  int (*_Atomic write_failed)(int fd, int error);
  void (*_Atomic before_other_write)(void);
  void (*_Atomic before_stream_write)(void);
  bool (*_Atomic is_abandoned)(void);
  void (*_Atomic write_failed_on_thread)(int error);
  bool (*_Atomic hides_failed_print)(void);

  bool (*_Atomic sigaction)(int signal, const void *action, void *old);
  void (*_Atomic before_sigmask)(void);

  int (*_Atomic before_thread)(int owner_of_parent);
  void (*_Atomic after_thread)(int owner);
  void (*_Atomic waits_for_thread)(bool begins);
  bool (*_Atomic watches_wait)(const void *word, unsigned expected, bool has_limit);
  void (*_Atomic lost_thread_is_awaited)(void);

  char *(*_Atomic getenv)(const char *name);
  void (*_Atomic after_chdir)(void);
  void (*_Atomic before_dlopen)(void);
  void (*_Atomic before_spawn)(void);
  void (*_Atomic before_fork)(void);
  void (*_Atomic after_fork)(bool is_child);
  void (*_Atomic before_exit)(int status, int owner);
  void (*_Atomic at_exit)(bool is_unmapping);
  void (*_Atomic last_before_unmap)(void);
} bash_sys_hooks;

#define hooks bash_sys_hooks

/* Whether this process is a fork that runs or supervises a service, and is no shell. */
bool bash_sys_is_service;

/* Calls a hook that gives no result, if it is set. */
#define HOOK(name, ...) (hooks.name ? hooks.name(__VA_ARGS__) : (void)0)
