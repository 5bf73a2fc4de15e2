//! Where the headers are known to say something else, or nothing.

use bash_sys::Release;
use std::ops::Range;

const FIRST: Release = (4, 4, 0);
const NEVER: Release = (u8::MAX, 0, 0);

/// What no installed header declares before a release. The test still makes sure
/// that the symbols are exported, but only bash's source shows their types.
#[rustfmt::skip]
pub const UNDECLARED: &[(Release, &[&str])] = &[
    ((5, 0, 0), &[
        "array_needs_making", "breaking", "current_command_number", "dist_version", "loop_level",
        "parse_and_execute_level", "patch_level", "shell_initialized", "this_shell_builtin",
    ]),
    // execute_cmd.h
    ((5, 2, 0), &[
        "execute_shell_function", "last_command_exit_value", "return_catch_value",
        "this_command_name",
    ]),
    // Does not exist before, and `compat` does not use it.
    ((5, 2, 15), &["SEVAL_NOOPTIMIZE"]),
    // trap.h
    (NEVER, &[
        "DSIG_NOCASE", "DSIG_SIGPREFIX", "decode_signal", "first_pending_trap", "initialize_traps",
        "pending_traps", "restore_original_signals", "run_pending_traps", "signal_is_trapped",
        "set_signal", "trap_list",
    ]),
    // bashhist.h and readline
    (NEVER, &[
        "HIST_ENTRY", "check_add_history", "current_command_first_line_saved", "history_length",
        "history_list", "remember_on_history", "rl_line_buffer", "rl_readline_state",
    ]),
    // jobs.c
    (NEVER, &["shell_tty"]),
    // pcomplete.c and readline
    (NEVER, &[
        "pcomp_curtxt", "rl_completion_suppress_quote", "rl_completion_word_break_hook",
        "rl_dispatching", "rl_push_macro_input", "rl_set_prompt", "rl_variable_value",
    ]),
    // What keys and the waiting prompt need of readline.
    (NEVER, &[
        "_rl_caught_signal", "_rl_echoing_p", "_rl_last_c_pos", "_rl_last_v_pos",
        "_rl_signal_handler", "_rl_term_autowrap", "_rl_top_level", "_rl_vis_botlin", "rl_arg_sign",
        "rl_begin_undo_group", "rl_bind_keyseq_in_map", "rl_catch_sigwinch", "rl_check_signals",
        "rl_clear_signals", "rl_clear_visible_line", "rl_delete_text", "rl_deprep_term_function",
        "rl_display_fixed", "rl_display_prompt", "rl_done", "rl_echo_signal_char", "rl_end",
        "rl_end_undo_group", "rl_explicit_arg", "rl_forced_update_display", "rl_get_keymap_by_name",
        "rl_get_screen_size", "rl_get_termcap", "rl_getc_function", "rl_insert_text", "rl_instream",
        "rl_last_func", "rl_mark", "rl_mark_active_p", "rl_named_function", "rl_numeric_arg",
        "rl_outstream", "rl_pending_input", "rl_pending_signal", "rl_point",
        "rl_prep_term_function", "rl_prompt", "rl_readline_version", "rl_redisplay",
        "rl_redraw_prompt_last_line", "rl_set_signals", "rl_signal_event_hook", "rl_stuff_char",
        "rl_undo_list",
    ]),
    // The same of the history, bashline.h, parser.h and parse.y.
    (NEVER, &[
        "bashline_set_event_hook", "current_prompt_string", "dstack", "echo_command_at_execute",
        "execute_variable_command", "history_base", "history_expand", "history_expansion",
        "history_set_pos", "need_here_doc", "parser_state",
        "ps1_prompt", "restore_token_state", "where_history",
    ]),
    // Does not exist before.
    ((5, 0, 0), &["reset_readahead_token"]),
    // parse.y and print_cmd.c
    (NEVER, &["promptvars", "the_printed_command"]),
    // Does not exist before.
    ((5, 3, 0), &["retrieve_proc_status"]),
    // read.def
    (NEVER, &["alrmbuf", "read_timeout"]),
    // input.h, flags.h and parse.y
    (NEVER, &[
        "bash_input", "close_buffered_fd", "default_buffered_input", "mark_modified_vars",
        "ps0_prompt", "sync_buffered_stream",
    ]),
    // What commands and patterns need of findcmd.h, hashcmd.h, pathexp.h, the glob
    // library, and the headers above.
    ((5, 2, 0), &["execute_command_internal", "match_ignore_case"]),
    (NEVER, &[
        "FNM_CASEFOLD", "FNM_EXTMATCH", "duplicate_buffered_stream", "executable_file",
        "expand_aliases", "extended_glob", "find_reserved_word", "find_user_command",
        "glob_error_return", "line_number", "phash_search", "restricted", "shell_glob_filename",
        "strmatch",
    ]),
];

/// The symbols that only these releases export.
pub const EXPORTED_ONLY_IN: &[(&str, Range<Release>)] = &[
    ("alrmbuf", FIRST..(5, 2, 0)),
    ("rl_check_signals", (5, 0, 0)..NEVER),
    ("rl_mark_active_p", (5, 1, 0)..NEVER),
    ("reset_readahead_token", (5, 0, 0)..NEVER),
    ("read_timeout", (5, 2, 0)..NEVER),
    ("retrieve_proc_status", (5, 3, 0)..NEVER),
];

/// What the headers of these releases have, instead of our declaration.
#[rustfmt::skip]
pub const DIFFERENCES: &[(&str, Range<Release>, &str)] = &[
    // `compat` calls it as it is.
    ("evalexp", FIRST..(5, 0, 0), "fn(*char, *i32) -> i64"),
    // The callee ignores the extra argument.
    ("make_local_variable", FIRST..(5, 0, 0), "fn(*char) -> *variable"),
    ("make_bare_simple_command", FIRST..(5, 3, 0), "fn() -> *command"),
    ("decode_prompt_string", FIRST..(5, 3, 0), "fn(*char) -> *char"),
    // Both are passed in a register, and only tested for zero.
    ("pop_scope", FIRST..(5, 3, 0), "fn(i32) -> void"),
    // Only `compat_interactive` looks inside.
    ("jobs", FIRST..NEVER, "**job"),
    ("js", FIRST..NEVER, "jobstats"),
    // Bash allocates these, and we never look inside.
    ("save_parser_state", FIRST..NEVER, "fn(*_sh_parser_state_t) -> *_sh_parser_state_t"),
    ("restore_parser_state", FIRST..NEVER, "fn(*_sh_parser_state_t) -> void"),
    ("save_input_line_state", FIRST..NEVER, "fn(*_sh_input_line_state_t) -> *_sh_input_line_state_t"),
    ("restore_input_line_state", FIRST..NEVER, "fn(*_sh_input_line_state_t) -> void"),
    // Declared without a prototype.
    ("add_unwind_protect", FIRST..(5, 3, 0), "fn() -> void"),
    // The same to the machine.
    ("unwind_protect_mem", FIRST..NEVER, "fn(*char, i32) -> void"),
    ("COMMAND", FIRST..NEVER, "type_: u32, flags: i32, line: i32, redirects: *redirect, \
        value: command__bindgen_ty_1"),
    ("OldArrayHead", FIRST..(5, 2, 0), "type_: u32, max_index: i64, num_elements: i32"),
    ("builtin", FIRST..NEVER, "name: *char, function: fn(*word_list) -> i32, flags: i32, \
        long_doc: **char, short_doc: *char, handle: *char"),
];

/// The structs of which we declare only the first fields.
pub const PREFIXES: &[&str] = &[
    "ARRAY_ELEMENT",
    "SIMPLE_COM",
    "alias_t",
    "HIST_ENTRY",
    "ArrayHead",
    "OldArrayHead",
];

/// The structs of which we declare no field.
pub const OPAQUE: &[&str] = &["ARRAY", "procenv_t"];
