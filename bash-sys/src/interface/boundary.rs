// What any builtin needs: memory, options, words, messages and jumps.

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

        fn set_signal(signal: c_int, code: *const c_char);
        fn trap_builtin(words: *mut WORD_LIST) -> c_int;

        fn begin_unwind_frame(tag: *mut c_char);
        fn add_unwind_protect(cleanup: Cleanup, data: *mut c_void);
        fn unwind_protect_mem(memory: *mut c_void, size: c_int);
        fn run_unwind_frame(tag: *mut c_char);
        fn run_unwind_protects();
        fn clear_unwind_protect_list(frees_entries: c_int);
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

        static export_env: *mut *mut c_char;

        static shell_builtins: *mut builtin;
        static num_shell_builtins: c_int;
        static current_builtin: *mut builtin;
        static this_shell_builtin: Option<BuiltinFunction>;
        static this_command_name: *mut c_char;

        static top_level: procenv_t;
        static return_catch: procenv_t;
        static subshell_top_level: procenv_t;
        static return_catch_value: c_int;
    }

    optional_functions {}

    optional_variables {
        // Where `read -t` jumps to: the first up to 5.1, and then the second.
        static alrmbuf: procenv_t;
        static read_timeout: *mut c_void;
    }

    markers {
        sh_xmalloc;
    }
}
