/* The builtins of options.rs, on bash's own internal_getopt. */

#include <errno.h>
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

extern char *list_optarg;
extern int list_optopt;
extern struct list *loptend;
int internal_getopt(struct list *, const char *);
void reset_internal_getopt(void);
void builtin_error(const char *, ...);
void builtin_help(void);
void builtin_usage(void);
void sh_invalidopt(const char *);

enum { GETOPT_HELP = -99, MISUSE = 2 };

static void show(const char *label, const char *word) {
  printf("%s%s", label, word ? " =" : "");
  for (; word && *word; word++)
    printf(" %02x", (unsigned char)*word);
  putchar('\n');
  fflush(stdout);
}

static int show_operands(struct list *words) {
  for (; words; words = words->next)
    show("operand", words->word->text);
  return 0;
}

static int reject(int option) {
  /* Bash takes the mark of an optional value for a letter. The SDK does not. */
  if (option == ';')
    sh_invalidopt("-;");
  if (option == GETOPT_HELP)
    builtin_help();
  else
    builtin_usage();
  fflush(stdout);
  return MISUSE;
}

static int is_number(const char *text) {
  const char *digits = text + (*text == '-' || *text == '+');
  if (!*digits || digits[strspn(digits, "0123456789")])
    return 0;
  errno = 0;
  long long number = strtoll(text, NULL, 10);
  return !errno && number >= INT32_MIN && number <= INT32_MAX;
}

static int trait_form(struct list *words) {
  int option, status = 0;
  reset_internal_getopt();
  while ((option = internal_getopt(words, "ab1s:v:n:o;")) != -1) {
    if (option == 'n' && !is_number(list_optarg)) {
      builtin_error("\"\": not a number");
      status = MISUSE;
    } else if (option == GETOPT_HELP) {
      status = reject(option);
      /* Bash does not step over `--help`, nor over an option that lacks its value. */
      words = loptend->next;
      reset_internal_getopt();
    } else if (option == '?' && strchr("svn", list_optopt)) {
      return reject(option);
    } else if (option == '?' || option == ';') {
      status = reject(option);
    } else {
      show((char[]){option, 0}, list_optarg);
    }
  }
  show_operands(loptend);
  return status;
}

static int no_options(struct list *words) {
  reset_internal_getopt();
  int option = internal_getopt(words, "");
  return option == -1 ? show_operands(loptend) : reject(option);
}

static int numeric(struct list *words) {
  int option;
  reset_internal_getopt();
  while ((option = internal_getopt(words, "n#")) != -1) {
    if (option != 'n')
      return reject(option);
    show("n", list_optarg);
  }
  return show_operands(loptend);
}

static int function_form(struct list *words) {
  const char *repeated[64], *last = NULL, *number = NULL;
  int option, count = 0, a = 0, b = 0, one = 0;
  reset_internal_getopt();
  while ((option = internal_getopt(words, "ab1s:v:n:")) != -1) {
    switch (option) {
    case 'a': a = 1; break;
    case 'b': b = 1; break;
    case '1': one = 1; break;
    case 's': repeated[count++] = list_optarg; break;
    case 'v': last = list_optarg; break;
    case 'n':
      if (is_number(number = list_optarg))
        break;
      builtin_error("-n %s: invalid number: not a number", number);
      return MISUSE;
    default: return reject(option);
    }
  }
  printf("flags %d%d%d\n", a, b, one);
  for (int index = 0; index < count; index++)
    show("s", repeated[index]);
  show("v", last);
  show("n", number);
  return show_operands(loptend);
}

static int one_or_two(struct list *words) {
  reset_internal_getopt();
  int option = internal_getopt(words, "");
  if (option != -1)
    return reject(option);
  if (!loptend)
    builtin_error("first argument required");
  else if (loptend->next && loptend->next->next)
    builtin_error("%s: too many arguments", loptend->next->next->word->text);
  else
    return show_operands(loptend);
  return reject('?');
}

static const char *const help[] = {"Show the words.", NULL};
#define BUILTIN(name, function) struct builtin name##_struct = {#name, function, 1, help, "words", NULL}

BUILTIN(trait_form, trait_form);
BUILTIN(one_by_one, trait_form);
BUILTIN(no_options, no_options);
BUILTIN(numeric, numeric);
BUILTIN(function_form, function_form);
BUILTIN(one_or_two, one_or_two);
