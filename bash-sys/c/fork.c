/* Counts the forks that have led to this process, and tells the hooks of each. */

#include <pthread.h>

unsigned bash_sys_forks;

static void before_fork(void) { HOOK(before_fork); }

static void in_parent(void) { HOOK(after_fork, false); }

static void in_child(void) {
  bash_sys_forks++;
  HOOK(after_fork, true);
}

__attribute__((constructor)) static void count_forks(void) {
  if (bash_sys_dist_version)
    pthread_atfork(before_fork, in_parent, in_child);
}
