/* The private libc: this library's own definitions of some of libc's functions.

   The linker binds the standard library, every crate and bundled C to them, and
   a cdylib does not export them, so bash and other libraries keep those of libc.
   Until the hooks are set, as in a test executable, they only pass the call on. */

#include <dlfcn.h>
#include <errno.h>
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

void bash_sys_set_errno(int error) { errno = error; }

static void *find_next(void *_Atomic *cache, const char *name) {
  void *known = *cache;
  if (known)
    return known;
  *cache = dlsym(RTLD_NEXT, name);
  /* On musl and FreeBSD, RTLD_NEXT searches only the libraries that were loaded
     after this one, and libc was loaded before. */
  if (!*cache && bash_sys_dist_version)
    *cache = dlsym(RTLD_DEFAULT, name);
  if (!*cache)
    errno = ENOSYS;
  return *cache;
}

/* PRIVATE starts our definition of NAME, and defines next_NAME(), which gives
   libc's definition or null. In C ours is called private_NAME, because the headers
   redeclare and rename these functions; only the linker sees NAME. A static
   executable has no next definition to call, so there ours does not take the name. */
#ifdef STATIC_LIBC
#define LINKED_AS(name)
#else
#define LINKED_AS(name) __asm__(LABEL(__USER_LABEL_PREFIX__, name))
#endif
/* Our definitions are weak, so that one by the library's author wins. On macOS they
   are not, because zig's linker would prefer libc's to a weak one. */
#ifdef __APPLE__
#define BINDING visibility("hidden")
#else
#define BINDING weak
#endif
#define PRIVATE(type, name, parameters)                                        \
  type private_##name parameters LINKED_AS(name) __attribute__((BINDING));     \
  __attribute__((unused)) static __typeof__(&private_##name) next_##name(void) { \
    static void *_Atomic cache;                                                \
    return (__typeof__(&private_##name))find_next(&cache, #name);              \
  }                                                                            \
  type private_##name parameters
#define NEXT(name, arguments) (next_##name() ? next_##name() arguments : -1)
