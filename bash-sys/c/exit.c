/* The private `exit`, and the library's one exit handler.

   The destructors of state may use any C library, so our handler must run before the
   handlers with which those libraries shut down. libc runs the newest handler first, so
   with glibc ours is registered again whenever another may have been added. */

#include <stdlib.h>

/* The status of the last call of `exit`, or -1. */
static _Atomic int exit_status = -1;

PRIVATE(void, exit, (int status)) {
  exit_status = status & 0xff;
  HOOK(before_exit, status, owner_of_this_thread());
#ifndef STATIC_LIBC
  next_exit()(status);
#endif
  _Exit(status);
}

/* Once one thread has called `std::process::exit`, that function only pauses on any other.
   But the shell may live on for its EXIT trap. The new status is lost, so the old one is used. */
PRIVATE(int, pause, (void)) {
  if (exit_status >= 0)
    HOOK(before_exit, exit_status, owner_of_this_thread());
  return NEXT(pause, ());
}

#ifdef __GLIBC__

extern void __cxa_finalize(void *) __attribute__((weak));

/* Our registrations have this address as their owner, so that they can be removed
   without those of the rest of the library. */
static char exit_owner;
static bool is_removing, has_run_at_exit, is_unmapping;

static void run_exit_hook(void *unused) {
  (void)unused;
  if (is_removing)
    return;
  has_run_at_exit = true;
  HOOK(at_exit, is_unmapping);
}

PRIVATE(int, __cxa_atexit, (void (*handler)(void *), void *argument, void *owner)) {
  int result = NEXT(__cxa_atexit, (handler, argument, owner));
  if (hooks.at_exit && !has_run_at_exit)
    (void)NEXT(__cxa_atexit, (run_exit_hook, NULL, &exit_owner));
  return result;
}

void bash_sys_register_exit_hook(void) {
  /* This is the only way to remove a handler, and it calls the handler. */
  is_removing = true;
  __cxa_finalize(&exit_owner);
  is_removing = false;
  (void)NEXT(__cxa_atexit, (run_exit_hook, NULL, &exit_owner));
}

void bash_sys_keep_exit_hook_first(void) {
  if (!has_run_at_exit)
    bash_sys_register_exit_hook();
}

/* When the process exits, destructors run after all handlers. */
__attribute__((destructor)) static void run_exit_hook_at_unmap(void) {
  if (hooks.at_exit) {
    is_unmapping = !has_run_at_exit;
    __cxa_finalize(&exit_owner);
  }
}

#else

static bool is_registered;

static void run_exit_hook(void) {
  is_registered = false;
  HOOK(at_exit, false);
}

void bash_sys_register_exit_hook(void) {
  if (!is_registered)
    is_registered = atexit(run_exit_hook) == 0;
}

void bash_sys_keep_exit_hook_first(void) {}

#endif
