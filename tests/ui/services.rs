use bash_builtins::{Result, Service, Shell};
use std::fs::File;

fn capture(service: &Service<u8>, step: u8) -> Result<u8> {
    service.call((), move |count, ()| Ok(*count + step))
}

fn open_file(sh: &Shell, file: File) -> Result<Service<File>> {
    sh.start_service(move || Ok(file))
}

fn reference(service: &Service<u8>) -> Result<usize> {
    service.call("borrowed", |_, text| Ok(text.len()))
}

fn main() {}
