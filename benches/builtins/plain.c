/* The workloads as plain C builtins: what the SDK is measured against. */

#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

struct word { char *text; int flags; };
struct list { struct list *next; struct word *word; };
struct variable { char *name; void *value; }; /* Only its first fields. */
struct builtin {
  const char *name;
  int (*function)(struct list *);
  int flags;
  const char *const *long_doc;
  const char *short_doc;
  void *handle;
};

extern char *list_optarg;
extern struct list *loptend;
int legal_identifier(const char *);
void reset_internal_getopt(void);
int internal_getopt(struct list *, char *);
struct variable *find_variable(const char *);
struct variable *find_or_make_array_variable(char *, int);
struct variable *bind_variable(const char *, char *, int);
struct variable *bind_array_variable(char *, intmax_t, char *, int);
struct variable *bind_assoc_variable(struct variable *, char *, char *, char *, int);
int array_insert(void *, intmax_t, char *);
char *array_reference(void *, intmax_t);
char *assoc_reference(void *, char *);
struct variable *find_function(const char *);
int execute_shell_function(struct variable *, struct list *);
struct word *make_bare_word(const char *);
struct list *make_word_list(struct word *, struct list *);
void dispose_words(struct list *);

enum { ELEMENTS = 5000, USAGE = 258, WRITABLE_ASSOC = 1 | 2 };

/* The keys and values. They are made at load, so that formatting is not counted. */
static char words[ELEMENTS][16];

__attribute__((constructor)) static void make_words(void) {
  for (int index = 0; index < ELEMENTS; index++)
    snprintf(words[index], sizeof words[index], "word%04d", index);
}

static const char *const no_help[] = {"\n", NULL};

#define BUILTIN(name)                                                         \
  static int name(struct list *);                                             \
  struct builtin name##_struct = {#name, name, 1, no_help, #name, NULL};      \
  static int name(__attribute__((unused)) struct list *arguments)

static int set_result(size_t total) {
  char digits[24];
  snprintf(digits, sizeof digits, "%zu", total);
  return !bind_variable("result", digits, 0);
}

static int set_key(char *name, char *key, char *value) {
  struct variable *map = find_or_make_array_variable(name, WRITABLE_ASSOC);
  /* Bash keeps the key. */
  return map && bind_assoc_variable(map, name, strdup(key), value, 0);
}

/* Bash spends instructions on each letter of a name, so the `_c`, `_t` and `_f`
   of the three forms keep theirs the same length. */

BUILTIN(empty_c) { return 0; }

BUILTIN(option_c) {
  reset_internal_getopt();
  for (int letter; (letter = internal_getopt(arguments, "s:")) != -1;) {
    if (letter != 's')
      return USAGE;
    if (!bind_variable("result", list_optarg, 0))
      return 1;
  }
  return loptend ? USAGE : 0;
}

/* `gives_c word -v VAR WORD`, the second of two subcommands. */
BUILTIN(gives_c) {
  if (!arguments)
    return USAGE;
  if (!strcmp(arguments->word->text, "none"))
    return 0;
  if (strcmp(arguments->word->text, "word"))
    return USAGE;
  char *name = NULL;
  reset_internal_getopt();
  for (int letter; (letter = internal_getopt(arguments->next, "v:")) != -1; name = list_optarg)
    if (letter != 'v')
      return USAGE;
  if (!loptend || loptend->next)
    return USAGE;
  if (!name)
    return puts(loptend->word->text) < 0;
  return !legal_identifier(name) || !bind_variable(name, loptend->word->text, 0);
}

BUILTIN(opens_c) {
  int fd = open("/dev/null", O_RDONLY | O_CLOEXEC);
  return fd < 0 || close(fd) < 0;
}

BUILTIN(calls_c) {
  for (int index = 0; index < ELEMENTS; index++) {
    struct variable *function = find_function("nothing");
    struct list *command = make_word_list(make_bare_word("nothing"), NULL);
    int status = function ? execute_shell_function(function, command) : 1;
    dispose_words(command);
    if (status != 0)
      return status;
  }
  return 0;
}

BUILTIN(array_set) {
  for (int index = 0; index < ELEMENTS; index++)
    if (!bind_array_variable("list", index, words[index], 0))
      return 1;
  return 0;
}

BUILTIN(array_get) {
  size_t total = 0;
  for (int index = 0; index < ELEMENTS; index++)
    total += strlen(array_reference(find_variable("list")->value, index));
  return set_result(total);
}

BUILTIN(assoc_set) {
  for (int index = 0; index < ELEMENTS; index++)
    if (!set_key("map", words[index], words[index]))
      return 1;
  return 0;
}

BUILTIN(assoc_get) {
  size_t total = 0;
  for (int index = 0; index < ELEMENTS; index++)
    total += strlen(assoc_reference(find_variable("map")->value, words[index]));
  return set_result(total);
}

/* C can also find the variable once, and keep the pointer. */

BUILTIN(array_get_held) {
  void *list = find_variable("list")->value;
  size_t total = 0;
  for (int index = 0; index < ELEMENTS; index++)
    total += strlen(array_reference(list, index));
  return set_result(total);
}

BUILTIN(assoc_set_held) {
  struct variable *map = find_or_make_array_variable("map", WRITABLE_ASSOC);
  for (int index = 0; index < ELEMENTS; index++)
    if (!bind_assoc_variable(map, "map", strdup(words[index]), words[index], 0))
      return 1;
  return 0;
}

BUILTIN(assoc_get_held) {
  void *map = find_variable("map")->value;
  size_t total = 0;
  for (int index = 0; index < ELEMENTS; index++)
    total += strlen(assoc_reference(map, words[index]));
  return set_result(total);
}

/* `fill list COUNT` or `fill map COUNT` makes the array `data` of `bulk.rs`. */
BUILTIN(fill) {
  int is_map = !strcmp(arguments->word->text, "map");
  int count = atoi(arguments->next->word->text);
  for (int index = 0; index < count; index++) {
    char key[16], value[40];
    snprintf(key, sizeof key, "key%07d", index);
    snprintf(value, sizeof value, "a value of some length: %07d", index);
    if (is_map ? !set_key("data", key, value) : !bind_array_variable("data", index, value, 0))
      return 1;
  }
  return 0;
}

/* `round_trips COUNT` sends 64 bytes to a second process and reads them back, COUNT times. */
BUILTIN(round_trips) {
  static int ends[2];
  char message[64] = {0};
  if (!ends[0]) {
    if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends))
      return 1;
    if (fork() == 0) {
      close(ends[0]);
      while (read(ends[1], message, sizeof message) > 0 && write(ends[1], message, sizeof message) > 0)
        continue;
      _exit(0);
    }
    close(ends[1]);
  }
  int count = atoi(arguments->word->text), done = 0;
  while (done < count && write(ends[0], message, sizeof message) > 0 && read(ends[0], message, sizeof message) > 0)
    done++;
  return set_result(done);
}

/* The next three do the least that reading can do in the SDK's way, and so show what is
   left to gain. They handle no errors, signals or long lines. */

/* `lines_c VAR` stores the lines of a file with bash's own function. */
BUILTIN(lines_c) {
  static char block[2 * 65536];
  void *array = find_or_make_array_variable(arguments->word->text, 1)->value;
  intmax_t index = 0;
  for (ssize_t count, kept = 0; (count = read(0, block + kept, sizeof block / 2)) > 0;) {
    char *line = block, *end = block + kept + count;
    for (char *newline; (newline = memchr(line, '\n', end - line)); line = newline + 1) {
      *newline = 0;
      array_insert(array, index++, line);
    }
    memmove(block, line, kept = end - line);
  }
  return 0;
}

/* `one_line_c VAR` makes sure that its input is a file, reads a block, and seeks back. */
BUILTIN(one_line_c) {
  char block[1024 + 1];
  ssize_t count = lseek(0, 0, SEEK_CUR) < 0 ? 0 : read(0, block, sizeof block - 1);
  char *newline = memchr(block, '\n', count);
  *(newline ? newline : block + count) = 0;
  if (newline)
    lseek(0, newline + 1 - (block + count), SEEK_CUR);
  return !bind_variable(arguments->word->text, block, 0) || !newline;
}

/* `each_line_c` takes lines of 80 bytes with one `read` each, and counts them. */
BUILTIN(each_line_c) {
  char line[80];
  size_t bytes = 0;
  for (ssize_t count; (count = read(0, line, sizeof line)) > 0;)
    bytes += count;
  return set_result((bytes + sizeof line - 1) / sizeof line);
}
