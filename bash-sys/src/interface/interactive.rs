// Prompts, history, jobs and readline.

bash_interface! {
    functions {
        fn get_current_prompt_level() -> c_int;
    }

    formatters {}

    variables {
        static ps0_prompt: *mut c_char;
        static promptvars: c_int;

        static current_command_number: c_int;
        static interactive_shell: c_int;
        static shell_initialized: c_int;
    }

    optional_functions {
        fn history_list() -> *mut *mut HIST_ENTRY;
        fn check_add_history(line: *mut c_char, force: c_int) -> c_int;

        fn rl_variable_value(name: *const c_char) -> *mut c_char;
        fn rl_set_prompt(prompt: *const c_char) -> c_int;
        fn rl_push_macro_input(keys: *mut c_char);

        fn job_exit_status(job: c_int) -> c_int;
        fn retrieve_proc_status(pid: c_int, block: c_int) -> c_int;
    }

    optional_variables {
        static history_length: c_int;
        static remember_on_history: c_int;
        static current_command_first_line_saved: c_int;
        static rl_line_buffer: *mut c_char;
        static bash_input: c_int;
        static rl_dispatching: c_int;
        static rl_completion_word_break_hook: Option<unsafe extern "C" fn() -> *mut c_char>;
        static pcomp_curtxt: *const c_char;

        // `compat_interactive` knows what is in these two.
        static jobs: *mut *mut c_void;
        static js: c_void;
        static pipeline_pgrp: c_int;
        static shell_pgrp: c_int;
        static the_printed_command: *mut c_char;
    }

    markers {}
}
