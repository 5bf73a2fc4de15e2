// Signals, traps and child processes.

bash_interface! {
    functions {
        fn decode_signal(name: *const c_char, flags: c_int) -> c_int;
        fn signal_is_trapped(signal: c_int) -> c_int;
        fn initialize_traps();
        fn first_pending_trap() -> c_int;
        fn run_pending_traps();
        fn termsig_sighandler(signal: c_int);
        fn termsig_handler(signal: c_int);
        fn reset_terminating_signals();
        fn restore_original_signals();
        fn default_tty_job_signals();
        fn get_tty_state() -> c_int;
    }

    formatters {}

    variables {
        static interrupt_state: c_int;
        static terminating_signal: c_int;
        static pending_traps: [c_int; 0];
        static trap_list: [*mut c_char; 0];
        static shell_tty: c_int;
    }

    optional_functions {}

    optional_variables {
        static rl_readline_state: std::ffi::c_ulong;
        static original_pgrp: c_int;
    }

    markers {}
}
