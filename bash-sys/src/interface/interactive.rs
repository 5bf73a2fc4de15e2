// Prompts, history and readline.

bash_interface! {
    functions {}

    formatters {}

    variables {
        static ps0_prompt: *mut c_char;

        static current_command_number: c_int;
        static interactive_shell: c_int;
        static shell_initialized: c_int;
    }

    optional_functions {
        fn history_list() -> *mut *mut HIST_ENTRY;
        fn check_add_history(line: *mut c_char, force: c_int) -> c_int;
    }

    optional_variables {
        static history_length: c_int;
        static remember_on_history: c_int;
        static current_command_first_line_saved: c_int;
        static rl_line_buffer: *mut c_char;
        static bash_input: c_int;
    }

    markers {}
}
