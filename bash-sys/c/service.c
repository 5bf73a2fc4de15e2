/* What the processes of a service need from C. */

#include <stdio.h>
#include <string.h>

/* From here on the private libc only passes calls on, as in an ordinary program. */
void bash_sys_become_service(void) {
  memset(&hooks, 0, sizeof hooks);
  bash_sys_is_service = true;
  use_environment_of_libc();
}

/* `stdout` is a macro, whose symbol differs between systems. */
void bash_sys_flush_c_stdout(void) { fflush(stdout); }
