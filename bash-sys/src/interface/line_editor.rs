// Readline's keymaps, buffer and display, and the parser that waits for its line.

bash_interface! {
    functions {
        fn save_parser_state(state: *mut c_void) -> *mut c_void;
        fn restore_parser_state(state: *mut c_void);
        fn save_input_line_state(state: *mut c_void) -> *mut c_void;
        fn restore_input_line_state(state: *mut c_void);
        fn restore_token_state(tokens: *mut c_int);
        fn reset_parser();
        fn execute_variable_command(code: *const c_char, name: *const c_char);
        fn jump_to_top_level(code: c_int);
        fn set_pipestatus_from_exit(status: c_int);
    }

    formatters {}

    variables {
        static parser_state: c_int;
        static need_here_doc: c_int;
        static echo_command_at_execute: c_int;
        // `compat_interactive` knows what is in this.
        static dstack: c_void;
        static current_prompt_string: *mut c_char;
        static ps1_prompt: *mut c_char;
    }

    optional_functions {
        fn reset_readahead_token();
        fn bashline_set_event_hook();

        fn where_history() -> c_int;
        fn history_set_pos(position: c_int) -> c_int;
        fn history_expand(line: *const c_char, expanded: *mut *mut c_char) -> c_int;

        fn rl_get_keymap_by_name(name: *const c_char) -> *mut c_void;
        fn rl_bind_keyseq_in_map(keys: *const c_char, function: ReadlineFunction, keymap: *mut c_void) -> c_int;
        fn rl_named_function(name: *const c_char) -> Option<ReadlineFunction>;
        fn rl_stuff_char(key: c_int) -> c_int;

        fn rl_begin_undo_group() -> c_int;
        fn rl_end_undo_group() -> c_int;
        fn rl_delete_text(start: c_int, end: c_int) -> c_int;
        fn rl_insert_text(text: *const c_char) -> c_int;
        fn rl_mark_active_p() -> c_int;

        fn rl_get_screen_size(rows: *mut c_int, columns: *mut c_int);
        fn rl_get_termcap(name: *const c_char) -> *mut c_char;
        fn rl_clear_visible_line() -> c_int;
        fn rl_redisplay();
        fn rl_redraw_prompt_last_line();
        fn rl_forced_update_display() -> c_int;

        fn rl_clear_signals() -> c_int;
        fn rl_set_signals() -> c_int;
        fn rl_pending_signal() -> c_int;
        fn rl_echo_signal_char(signal: c_int);
        fn rl_check_signals();
        fn _rl_signal_handler(signal: c_int);
    }

    optional_variables {
        static history_expansion: c_int;
        static history_base: c_int;

        static rl_readline_version: c_int;
        static rl_getc_function: Option<unsafe extern "C" fn(*mut c_void) -> c_int>;
        static rl_prep_term_function: Option<unsafe extern "C" fn(c_int)>;
        static rl_deprep_term_function: Option<unsafe extern "C" fn()>;
        static rl_signal_event_hook: Option<unsafe extern "C" fn() -> c_int>;
        static rl_catch_sigwinch: c_int;
        static _rl_caught_signal: c_int;
        static _rl_top_level: procenv_t;

        static rl_last_func: Option<ReadlineFunction>;
        static rl_pending_input: c_int;
        static rl_numeric_arg: c_int;
        static rl_arg_sign: c_int;
        static rl_explicit_arg: c_int;

        static rl_point: c_int;
        static rl_end: c_int;
        static rl_mark: c_int;
        static rl_done: c_int;
        static rl_undo_list: *mut c_void;
        static rl_completion_suppress_quote: c_int;

        static rl_instream: *mut c_void;
        static rl_outstream: *mut c_void;
        static rl_prompt: *mut c_char;
        static rl_display_prompt: *mut c_char;
        static rl_display_fixed: c_int;
        static _rl_term_autowrap: c_int;
        static _rl_echoing_p: c_int;
        static _rl_last_v_pos: c_int;
        static _rl_last_c_pos: c_int;
        static _rl_vis_botlin: c_int;
    }

    markers {}
}
