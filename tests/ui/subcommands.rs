#![allow(unused_variables)]

use bash_builtins::builtin;

#[builtin]
mod only_private {
    fn helper() {}
}

#[builtin]
mod same_name {
    pub fn list() {}

    #[builtin(name = "list")]
    pub fn other() {}
}

#[builtin]
mod key_of_the_whole {
    #[builtin(complete)]
    pub fn list() {}
}

#[builtin]
mod bad_function {
    pub fn fine(#[opt = 'a'] all: bool) {}

    pub async fn asynchronous() {}
}

#[builtin]
mod bad_parameter {
    pub mod nested {
        pub fn list(#[opt = 'n'] count: u8) {}
    }
}

// The items are still there.
fn main() {
    bad_function::fine(true);
    bad_parameter::nested::list(1);
}
