/* Passes every word on the stack of the process's first thread to a callback.
   Bash keeps the pointers that it is in the middle of using there, so a block
   into which no such word points can be freed. */

#include <pthread.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#if defined(__FreeBSD__)
#include <pthread_np.h>
#elif defined(__linux__) && !defined(__GLIBC__)
#include <sys/auxv.h>
#endif

/* Stack frames contain words that were never written. Reading them is intended,
   so Valgrind is told to treat our copy of them as defined. */
#if defined(__has_include)
#if __has_include(<valgrind/memcheck.h>)
#include <valgrind/memcheck.h>
#endif
#endif
#ifndef VALGRIND_MAKE_MEM_DEFINED
#define VALGRIND_MAKE_MEM_DEFINED(memory, size) 0
#endif

typedef void stack_visitor(const uintptr_t *words, size_t count, void *data);

/* An address on the stack above the frame of main, or 0 if none is known. */
static uintptr_t stack_start(void) {
#if defined(__GLIBC__)
  extern void *__libc_stack_end;
  return (uintptr_t)__libc_stack_end;
#elif defined(__linux__)
  return getauxval(AT_EXECFN);
#elif defined(__APPLE__)
  return (uintptr_t)pthread_get_stackaddr_np(pthread_self());
#elif defined(__FreeBSD__)
  pthread_attr_t attributes;
  void *lowest = NULL;
  size_t size = 0;
  if (pthread_attr_init(&attributes) != 0)
    return 0;
  if (pthread_attr_get_np(pthread_self(), &attributes) == 0)
    pthread_attr_getstack(&attributes, &lowest, &size);
  pthread_attr_destroy(&attributes);
  return (uintptr_t)lowest + size;
#else
  return 0;
#endif
}

/* Whether all memory from `here` up to `start` can be read. It cannot if the
   caller is a coroutine, whose own stack is separated from the thread's by a gap.
   A short distance is assumed to have no gap. For a long one, msync tells: it
   fails if any page in the range is not mapped. */
static int is_one_stack(uintptr_t here, uintptr_t start) {
  enum { SURELY_ONE_STACK = 512 << 10 };
  if (here >= start)
    return 0;
  if (start - here < SURELY_ONE_STACK)
    return 1;
  uintptr_t page = here - here % (uintptr_t)sysconf(_SC_PAGESIZE);
  return msync((void *)page, start - page, MS_ASYNC) == 0;
}

/* Passes `visit` copies of the words from this frame up to the start of the
   stack. Returns 0, without calling it, if that range cannot be read. */
__attribute__((noinline)) static int visit_callers(stack_visitor *visit, void *data) {
  uintptr_t words[128];
  uintptr_t next = (uintptr_t)__builtin_frame_address(0), start = stack_start();
  start -= start % sizeof *words;
  if (!is_one_stack(next, start))
    return 0;
  while (next < start) {
    size_t size = start - next < sizeof words ? start - next : sizeof words;
    memmove(words, (const void *)next, size);
    (void)VALGRIND_MAKE_MEM_DEFINED(words, size);
    visit(words, size / sizeof *words, data);
    next += size;
  }
  return 1;
}

int bash_sys_visit_stack(stack_visitor *visit, void *data) {
  /* A pointer may be only in a register, so this saves the callers' registers in
     this frame. The frame must then last until visit_callers returns, and the
     volatile ensures that by ruling out a tail call. */
  __builtin_unwind_init();
  volatile int visited = visit_callers(visit, data);
  return visited;
}
