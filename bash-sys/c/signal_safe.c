/* Crates call these functions from signal handlers, where a lookup could allocate, or wait
   for a lock. So they are looked up when the library is loaded. */

__attribute__((constructor)) static void find_signal_safe_functions(void) {
  if (!bash_sys_dist_version)
    return;
  next_read(), next_recv(), next_write(), next_writev(), next_send(), next_sendto(), next_sendmsg();
  next_sigaction(), next_sigprocmask(), next_pthread_sigmask(), next_pthread_kill(), next_raise();
#ifdef __GLIBC__
  next_close();
#endif
}
