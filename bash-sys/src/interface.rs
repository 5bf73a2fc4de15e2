// Every symbol of bash that this crate uses. The build script, the library and
// the check against bash's headers each include this list under a
// `bash_interface!` of their own.
//
// Prototypes are those of bash 5.3. Where an older one differs, `compat`
// settles it, or the call is the same to the machine: an extra trailing
// argument (`make_local_variable`), or an `int` for a pointer (`pop_scope`).

bash_interface! {
    functions {
        fn xmalloc(size: usize) -> *mut c_void;
        fn xfree(block: *mut c_void);

        fn reset_internal_getopt();
        fn internal_getopt(list: *mut WORD_LIST, letters: *mut c_char) -> c_int;
        fn sh_needarg(option: *const c_char);
        fn builtin_usage();
        fn builtin_help();
        fn builtin_address_internal(name: *const c_char, disabled_too: c_int) -> *mut builtin;

        fn make_bare_word(text: *const c_char) -> *mut WORD_DESC;
        fn make_word_list(word: *mut WORD_DESC, rest: *mut WORD_LIST) -> *mut WORD_LIST;
        fn dispose_words(list: *mut WORD_LIST);
        fn list_rest_of_args() -> *mut WORD_LIST;

        fn var_lookup(name: *const c_char, scope: *mut VAR_CONTEXT) -> *mut SHELL_VAR;
        fn bind_variable(name: *const c_char, value: *const c_char, flags: c_int) -> *mut SHELL_VAR;
        fn bind_global_variable(name: *const c_char, value: *const c_char, flags: c_int) -> *mut SHELL_VAR;
        fn make_local_variable(name: *const c_char, flags: c_int) -> *mut SHELL_VAR;
        fn make_variable_value(variable: *mut SHELL_VAR, value: *const c_char, flags: c_int) -> *mut c_char;
        fn makunbound(name: *const c_char, scope: *mut VAR_CONTEXT) -> c_int;
        fn dispose_variable(variable: *mut SHELL_VAR);
        fn stupidly_hack_special_variables(name: *const c_char);
        fn get_string_value(name: *const c_char) -> *mut c_char;
        fn all_variables_matching_prefix(prefix: *const c_char) -> *mut *mut c_char;
        fn maybe_make_export_env();
        fn push_scope(flags: c_int, table: *mut HASH_TABLE) -> *mut VAR_CONTEXT;
        fn pop_scope(is_special: *mut c_void);
        fn save_pipestatus_array() -> *mut ARRAY;
        fn restore_pipestatus_array(saved: *mut ARRAY);

        fn array_create() -> *mut ARRAY;
        fn array_dispose(array: *mut ARRAY);
        fn array_flush(array: *mut ARRAY);
        fn array_insert(array: *mut ARRAY, index: arrayind_t, value: *mut c_char) -> c_int;
        fn array_reference(array: *mut ARRAY, index: arrayind_t) -> *mut c_char;
        fn array_remove(array: *mut ARRAY, index: arrayind_t) -> *mut ARRAY_ELEMENT;
        fn array_dispose_element(element: *mut ARRAY_ELEMENT);
        fn array_walk(array: *mut ARRAY, visit: ElementVisitor, data: *mut c_void);

        fn hash_create(buckets: c_int) -> *mut HASH_TABLE;
        fn hash_search(key: *const c_char, table: *mut HASH_TABLE, flags: c_int) -> *mut BUCKET_CONTENTS;
        fn assoc_remove(table: *mut HASH_TABLE, key: *const c_char);
        fn assoc_flush(table: *mut HASH_TABLE);
        fn assoc_dispose(table: *mut HASH_TABLE);

        fn evalstring(code: *mut c_char, origin: *const c_char, flags: c_int) -> c_int;
        fn find_function(name: *const c_char) -> *mut SHELL_VAR;
        fn execute_shell_function(function: *mut SHELL_VAR, words: *mut WORD_LIST) -> c_int;
        fn evalexp(expression: *const c_char, flags: c_int, valid: *mut c_int) -> i64;
        fn expand_string_unsplit_to_string(text: *mut c_char, quoted: c_int) -> *mut c_char;
        fn parse_string_to_word_list(text: *mut c_char, flags: c_int, origin: *const c_char) -> *mut WORD_LIST;
        fn expand_words_no_vars(words: *mut WORD_LIST) -> *mut WORD_LIST;

        fn minus_o_option_value(name: *const c_char) -> c_int;
        fn get_shopt_options() -> *mut *mut c_char;
        fn get_working_directory(caller: *const c_char) -> *mut c_char;

        fn decode_signal(name: *const c_char, flags: c_int) -> c_int;
        fn signal_is_trapped(signal: c_int) -> c_int;
        fn initialize_traps();
        fn first_pending_trap() -> c_int;
        fn run_pending_traps();
        fn reset_terminating_signals();
        fn restore_original_signals();
        fn sync_buffered_stream(fd: c_int) -> c_int;

        fn begin_unwind_frame(tag: *mut c_char);
        fn add_unwind_protect(cleanup: Cleanup, data: *mut c_void);
        fn unwind_protect_mem(memory: *mut c_void, size: c_int);
        fn run_unwind_frame(tag: *mut c_char);
        fn run_unwind_protects();
        fn unwind_protect_tag_on_stack(tag: *const c_char) -> c_int;
    }

    formatters {
        fn builtin_error;
        fn builtin_warning;
    }

    variables {
        static dist_version: *const c_char;
        static patch_level: c_int;

        static list_optarg: *mut c_char;
        static list_optopt: c_int;
        static list_opttype: c_int;
        static loptend: *mut WORD_LIST;

        static shell_builtins: *mut builtin;
        static num_shell_builtins: c_int;
        static current_builtin: *mut builtin;
        static this_shell_builtin: Option<BuiltinFunction>;
        static this_command_name: *mut c_char;

        static shell_variables: *mut VAR_CONTEXT;
        static global_variables: *mut VAR_CONTEXT;
        static temporary_env: *mut HASH_TABLE;
        static shell_functions: *mut HASH_TABLE;
        static variable_context: c_int;
        static array_needs_making: c_int;
        static mark_modified_vars: c_int;
        static ps0_prompt: *mut c_char;

        static last_command_exit_value: c_int;
        static current_command_number: c_int;
        static executing: c_int;
        static breaking: c_int;
        static loop_level: c_int;
        static interactive_shell: c_int;
        static shell_initialized: c_int;
        static subshell_environment: c_int;
        static default_buffered_input: c_int;

        static interrupt_state: c_int;
        static terminating_signal: c_int;
        static pending_traps: [c_int; 0];
        static trap_list: [*mut c_char; 0];

        static top_level: procenv_t;
        static return_catch: procenv_t;
        static subshell_top_level: procenv_t;
        static return_catch_value: c_int;
    }

    optional_functions {
        fn history_list() -> *mut *mut HIST_ENTRY;
        fn check_add_history(line: *mut c_char, force: c_int) -> c_int;
    }

    optional_variables {
        static aliases: *mut HASH_TABLE;
        static history_length: c_int;
        static remember_on_history: c_int;
        static current_command_first_line_saved: c_int;
        static rl_line_buffer: *mut c_char;
        static bash_input: c_int;

        // Where `read -t` jumps to: the first up to 5.1, and then the second.
        static alrmbuf: procenv_t;
        static read_timeout: *mut c_void;
    }

    // Never used: that they exist tells how bash was configured.
    markers {
        sh_xmalloc;
        array_resize;
    }
}
