// Variables, arrays and scopes.

bash_interface! {
    functions {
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
        fn all_exported_variables() -> *mut *mut SHELL_VAR;
        fn find_tempenv_variable(name: *const c_char) -> *mut SHELL_VAR;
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
    }

    formatters {}

    variables {
        static shell_variables: *mut VAR_CONTEXT;
        static global_variables: *mut VAR_CONTEXT;
        static temporary_env: *mut HASH_TABLE;
        static variable_context: c_int;
        static array_needs_making: c_int;
        static mark_modified_vars: c_int;
        static parse_and_execute_level: c_int;
        static startup_state: c_int;
    }

    optional_functions {}

    optional_variables {}

    markers {
        array_resize;
    }
}
