//! A dynamic variable that does what a test says, at each read and each write.

use bash_builtins::variables::{self, DynamicVariable};
use std::ffi::{CStr, CString};

pub struct Scripted {
    script: Vec<String>,
    uses: u32,
}

impl Scripted {
    pub fn new(script: &[&str]) -> Scripted {
        Scripted {
            script: script.iter().map(|word| word.to_string()).collect(),
            uses: 0,
        }
    }
}

impl DynamicVariable for Scripted {
    fn get(&mut self) -> Option<CString> {
        self.uses += 1;
        let script: Vec<&str> = self.script.iter().map(String::as_str).collect();
        let text = match script[..] {
            ["count"] | ["noisy"] => self.uses.to_string(),
            ["say", text] => text.into(),
            ["none"] | ["unset-on-write", _] => return None,
            ["read", name] => return variables::find_as_string(name),
            ["set", name, value] => variables::set(name, value).is_ok().to_string(),
            ["aset", name] => variables::array_set(name, 1, "x").is_ok().to_string(),
            ["unset", name] => u8::from(variables::unset(name)).to_string(),
            ["rebind", name] => variables::bind(name, Scripted::new(&["say", "new"]))
                .is_ok()
                .to_string(),
            ["eval", code] => format!(
                "{:?}",
                bash_builtins::Shell::get()
                    .ok()?
                    .eval(code)
                    .unwrap_err()
                    .kind()
            ),
            ["panic-second"] if self.uses == 1 => "first".into(),
            _ => panic!("in a getter"),
        };
        CString::new(text).ok()
    }

    fn set(&mut self, value: &CStr) {
        match value.to_str().unwrap().parse() {
            _ if self.script[0] == "unset-on-write" => _ = variables::unset(&self.script[1]),
            Ok(uses) => self.uses = uses,
            Err(_) => drop(self.get()),
        }
    }
}

impl Drop for Scripted {
    fn drop(&mut self) {
        if self.script == ["noisy"] {
            println!("handler dropped");
        }
    }
}
