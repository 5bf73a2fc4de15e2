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
        fn decode_prompt_string(text: *mut c_char, is_prompt: c_int) -> *mut c_char;

        fn make_bare_simple_command(line: c_int) -> *mut COMMAND;
        fn make_subshell_command(inner: *mut COMMAND) -> *mut COMMAND;
        fn make_group_command(inner: *mut COMMAND) -> *mut COMMAND;
        fn command_connect(first: *mut COMMAND, second: *mut COMMAND, connector: c_int) -> *mut COMMAND;
        fn execute_command_internal(command: *mut COMMAND, in_background: c_int, pipe_in: c_int, pipe_out: c_int, to_close: *mut fd_bitmap) -> c_int;
        fn dispose_command(command: *mut COMMAND);
        fn named_function_string(name: *mut c_char, body: *mut COMMAND, flags: c_int) -> *mut c_char;

        fn find_reserved_word(name: *const c_char) -> c_int;
        fn phash_search(name: *const c_char) -> *mut c_char;
        fn find_user_command(name: *const c_char) -> *mut c_char;
        fn executable_file(path: *const c_char) -> c_int;

        fn list_string(text: *mut c_char, separators: *mut c_char, quoted: c_int) -> *mut WORD_LIST;
        fn get_word_from_string(rest: *mut *mut c_char, separators: *mut c_char, end: *mut *mut c_char) -> *mut c_char;
        fn strip_trailing_ifs_whitespace(text: *mut c_char, separators: *mut c_char, has_escapes: c_int) -> *mut c_char;
        fn strmatch(pattern: *mut c_char, text: *mut c_char, flags: c_int) -> c_int;
        fn shell_glob_filename(pattern: *const c_char, flags: c_int) -> *mut *mut c_char;

        fn minus_o_option_value(name: *const c_char) -> c_int;
        fn get_shopt_options() -> *mut *mut c_char;
        fn get_working_directory(caller: *const c_char) -> *mut c_char;
        fn set_working_directory(path: *const c_char);

        fn bash_logout();
        fn exit_shell(status: c_int);
        fn subshell_exit(status: c_int);

        fn sync_buffered_stream(fd: c_int) -> c_int;
        fn duplicate_buffered_stream(from: c_int, to: c_int) -> c_int;
        fn close_buffered_fd(fd: c_int) -> c_int;
    }

    formatters {}

    variables {
        static shell_functions: *mut HASH_TABLE;
        static dollar_vars: [*mut c_char; 0];
        static ifs_value: *mut c_char;
        static glob_error_return: *mut c_char;

        static the_current_working_directory: *mut c_char;
        static line_number: c_int;
        static last_asynchronous_pid: c_int;
        static expand_aliases: c_int;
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
        static restricted: c_int;
        static extended_glob: c_int;
        static match_ignore_case: c_int;
    }

    markers {}
}
