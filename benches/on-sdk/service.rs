//! The workloads that need the feature `service`.

use bash_builtins::{Result, Service, Shell, State, builtin};

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

type Idle = Service<()>;

#[builtin]
fn start(sh: &Shell) -> Result<()> {
    sh.insert_state(sh.start_service(|| Ok(()))?)
}

#[builtin]
fn round_trips(sh: &Shell, service: State<Idle>, count: usize) -> Result<()> {
    for _ in 0..count {
        service.call((), |(), ()| Ok(()))?;
    }
    sh.var("result").set(count)
}

#[builtin]
fn echo_text(sh: &Shell, service: State<Idle>, size: usize) -> Result<()> {
    let back: String = service.call("x".repeat(size), |(), text| Ok(text))?;
    sh.var("result").set(back.len())
}

#[builtin]
fn echo_bytes(sh: &Shell, service: State<Idle>, size: usize) -> Result<()> {
    let back: Vec<u8> = service.call(vec![7_u8; size], |(), bytes| Ok(bytes))?;
    sh.var("result").set(back.len())
}
