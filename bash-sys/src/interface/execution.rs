// Running and expanding shell code, and the input that it reads.

bash_interface! {
    functions {
        fn list_rest_of_args() -> *mut WORD_LIST;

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

        fn sync_buffered_stream(fd: c_int) -> c_int;
    }

    formatters {}

    variables {
        static shell_functions: *mut HASH_TABLE;

        static last_command_exit_value: c_int;
        static executing: c_int;
        static breaking: c_int;
        static loop_level: c_int;
        static subshell_environment: c_int;
        static default_buffered_input: c_int;
    }

    optional_functions {}

    optional_variables {
        static aliases: *mut HASH_TABLE;
    }

    markers {}
}
