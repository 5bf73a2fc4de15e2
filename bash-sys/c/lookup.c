/* Finds the function that a call would reach if the private libc did not define it.

   That is usually libc's. It can also be that of a library in LD_PRELOAD, or one that bash
   defines itself, such as getenv. */

#include <dlfcn.h>
#include <errno.h>
#include <stddef.h>
#include <string.h>

#if defined __GLIBC__ && !defined STATIC_LIBC

/* Gives the newest version of `name` in `file` or its dependencies. The file stays open,
   since the function can be called at any time. */
static void *find_in(const char *file, int flags, const char *name) {
  /* A plain call of dlopen would reach ours. */
  void *(*load)(const char *, int) = (void *(*)(const char *, int))dlsym(RTLD_NEXT, "dlopen");
  void *library = load ? load(file, RTLD_LAZY | flags) : NULL;
  return library ? dlsym(library, name) : NULL;
}

/* Before glibc 2.36, RTLD_NEXT can give an obsolete version of the function. */
static void *find_after_us(const char *name) {
  void *found = dlsym(RTLD_NEXT, name);
  Dl_info place;
  void *newest = found && dladdr(found, &place) ? find_in(place.dli_fname, RTLD_NOLOAD, name) : NULL;
  return newest ? newest : found;
}

/* Before glibc 2.34 these functions are in libraries of their own. The linker leaves those
   out if our definitions satisfy every call. */
static void *find_unlinked(const char *name) {
  static const struct {
    char prefix[9], file[16];
  } parts[] = {{"pthread_", "libpthread.so.0"}, {"shm_", "librt.so.1"},      {"mq_", "librt.so.1"},
               {"__mq_", "librt.so.1"},         {"openpty", "libutil.so.1"}, {"forkpty", "libutil.so.1"}};
  for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
    if (strncmp(name, parts[i].prefix, strlen(parts[i].prefix)) == 0)
      return find_in(parts[i].file, 0, name);
  return NULL;
}

#else

static void *find_after_us(const char *name) { return dlsym(RTLD_NEXT, name); }

static void *find_unlinked(const char *name) {
  (void)name;
  return NULL;
}

#endif

static void *look_up(const char *name, void *ours) {
#ifdef __APPLE__
  /* There a call is bound to a library that was linked, not to the first definition. */
  void *linked = find_after_us(name);
  if (linked)
    return linked;
#endif
  /* This searches as the dynamic linker does. RTLD_NEXT would skip LD_PRELOAD, and on musl
     and FreeBSD libc too, since both were loaded before this library. */
  void *found = dlsym(RTLD_DEFAULT, name);
  /* A cdylib does not export our definitions, but a test executable does. */
  if (found == ours)
    found = find_after_us(name);
  return found ? found : find_unlinked(name);
}

/* Gives null, with ENOSYS, if nothing else defines the function. */
static void *find_next(void *_Atomic *cache, const char *name, void *ours) {
  void *found = *cache;
  if (found)
    return found;
  int error = errno;
  *cache = found = look_up(name, ours);
  errno = found ? error : ENOSYS;
  return found;
}
