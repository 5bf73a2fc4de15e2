struct Tool;

impl Tool {
    #[bash_builtins::builtin]
    fn greet(name: &str) {
        println!("{name}");
    }
}

fn main() {
    Tool::greet("still there");
}
