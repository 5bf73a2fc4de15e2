/* How this library gets its own definitions of libc's functions.

   The linker binds the standard library, every crate and bundled C to them, and
   a cdylib does not export them, so bash and other libraries keep those of libc.
   Until the hooks are set, as in a test executable, they only pass the call on. */

#include <dlfcn.h>
#include <errno.h>
#include <stdbool.h>
#include <stddef.h>

/* `Hooks` in src/private_libc.rs describes these. */
struct hooks {
  void (*before_open)(int folder, const char *path);
  void (*before_open_in_place)(void);
  int (*after_open)(int fd, bool is_file);
  int (*duplicate)(int fd, int command);
  void (*replaced)(int fd);
  void (*before_lock)(int fd);
  void (*before_dlopen)(void);
  void (*before_other_write)(void);
  void (*before_stream_write)(void);
  bool (*is_abandoned)(void);
  void (*failed_on_thread)(int error);
  void (*before_spawn)(void);
  char *(*getenv)(const char *name);
  int (*before_thread)(int kind_of_parent);
  void (*after_thread)(int kind);
  void (*waits_for_thread)(bool begins);
  bool (*may_be_stuck)(void);
  void (*waited_long)(bool is_for_thread);
  void (*before_fork)(void);
  void (*after_fork)(bool is_child);
};

static const struct hooks *_Atomic hooks;

void bash_sys_set_hooks(const struct hooks *new_hooks) { hooks = new_hooks; }

void bash_sys_set_errno(int error) { errno = error; }

#define HOOK(name, ...) (hooks ? hooks->name(__VA_ARGS__) : (void)0)

static void *find_next(void *_Atomic *cache, const char *name) {
  if (!*cache)
    *cache = dlsym(RTLD_NEXT, name);
  /* On musl and FreeBSD that sees only what was loaded later, and libc came first. */
  if (!*cache && bash_sys_dist_version)
    *cache = dlsym(RTLD_DEFAULT, name);
  if (!*cache)
    errno = ENOSYS;
  return *cache;
}

/* Starts the definition of NAME, and defines next_NAME(), which gives libc's or
   null. Under another name in C it is safe from the headers, which redeclare and
   rename these functions. A static executable has no next one to call. */
#ifdef STATIC_LIBC
#define LINKED_AS(name)
#else
#define LINKED_AS(name) __asm__(LABEL(__USER_LABEL_PREFIX__, name))
#endif
/* Weak, so that the author's own definition wins. But for macOS, zig's linker
   would then prefer libc's. */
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
