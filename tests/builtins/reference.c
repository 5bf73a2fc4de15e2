/* A builtin in plain C, with no guard: what the SDK must not differ from. */

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct word { char *text; int flags; };
struct list { struct list *next; struct word *word; };
struct builtin {
  const char *name;
  int (*function)(struct list *);
  int flags;
  const char *const *long_doc;
  const char *short_doc;
  void *handle;
};

extern char *dist_version, *this_command_name;
extern int (*this_shell_builtin)(struct list *);
int evalstring(char *, const char *, int);
void *find_function(const char *);
int execute_shell_function(void *, struct list *);
struct builtin *builtin_address_internal(const char *, int);
char *expand_string_unsplit_to_string(char *, int);
void *bind_variable(const char *, char *, int);
intmax_t evalexp(const char *, void *, int *);

enum { NO_HISTORY = 0x4, NO_EXEC_OF_LAST_COMMAND = 0x400 };

static int call_builtin(char *name, struct list *arguments) {
  this_command_name = name;
  this_shell_builtin = builtin_address_internal(name, 0)->function;
  int status = this_shell_builtin(arguments);
  return status == 257 || status == 258 ? 2 : status > 255 ? 1 : status;
}

static int run(struct list *words) {
  const char *verb = words->word->text;
  char *text = words->next->word->text;
  int status = 0, valid;

  if (!strcmp(verb, "eval")) {
    status = evalstring(strdup(text), "eval", NO_HISTORY | NO_EXEC_OF_LAST_COMMAND);
  } else if (!strcmp(verb, "call")) {
    status = execute_shell_function(find_function(text), words->next);
  } else if (!strcmp(verb, "builtin")) {
    status = call_builtin(text, words->next->next);
  } else if (!strcmp(verb, "source")) {
    status = call_builtin("source", words->next);
  } else if (!strcmp(verb, "arith")) {
    /* Bash 4.4 takes the pointer second, and later ones take flags there. */
    status = !evalexp(text, dist_version[0] == '4' ? &valid : NULL, &valid);
    if (!valid)
      return 1;
  } else if (!strcmp(verb, "expand")) {
    char *expanded = expand_string_unsplit_to_string(text, 0);
    puts(expanded ? expanded : "");
    free(expanded);
  } else {
    bind_variable(text, words->next->next->word->text, 0);
  }
  printf("%s %.4s gave %d\n", verb, text, status);
  fflush(stdout);
  return status;
}

static const char *const help[] = {"\n", NULL};
struct builtin run_struct = {"run", run, 1, help, "run verb text", NULL};
