//! `svc` starts services, and has them run the actions of `actions.rs`.

mod actions;

#[global_allocator]
static ALLOCATOR: bash_builtins::Allocator = bash_builtins::Allocator;

#[bash_builtins::builtin]
mod svc {
    use super::actions::{self, Value};
    use bash_builtins::{Error, ErrorKind, Handle, Result, Service, Shell};
    use std::cell::RefCell;
    use std::io::Write;
    use std::time::Duration;

    type Svc = Handle<Service<Value>>;

    fn start(sh: &Shell, at_start: Vec<String>) -> Result<Service<Value>> {
        let service = sh.start_service(move || {
            let mut value = Value::default();
            value.run(at_start).map(|_| value)
        })?;
        Ok(service.on_caller_gone(|value, caller| value.gone.push(caller.id())))
    }

    /// The service runs ACTION as it builds its value.
    pub fn open(sh: &Shell, #[opt = 'g'] grace: Option<u64>, action: Vec<String>) -> Result<Svc> {
        let mut service = start(sh, action)?;
        if let Some(grace) = grace {
            service = service.grace_period(Duration::from_millis(grace));
        }
        sh.insert_handle(service)
    }

    /// Keeps the service where the SDK does not see it.
    pub fn hide(sh: &Shell, place: &str, action: Vec<String>) -> Result<()> {
        thread_local!(static KEPT: RefCell<Option<Service<Value>>> = const { RefCell::new(None) });
        let service = start(sh, action)?;
        match place {
            "plain" => return sh.insert_plain_state(service),
            "wrapped" => return sh.insert_state(vec![service]),
            "thread-local" => KEPT.set(Some(service)),
            _ => std::mem::forget(service),
        }
        Ok(())
    }

    pub fn call(
        #[opt = 't'] limit: Option<u64>,
        svc: Svc,
        action: Vec<String>,
    ) -> Result<Vec<String>> {
        let service = svc.get()?.clone();
        match limit {
            Some(limit) => service.call_within(Duration::from_millis(limit), action, Value::run),
            None => service.call(action, Value::run),
        }
    }

    pub fn close(svc: Svc) -> Result<()> {
        svc.close()
    }

    pub fn exit(svc: Svc) -> Result<()> {
        let _borrowed = svc.get()?;
        std::process::exit(0)
    }

    pub fn kill(svc: Svc) -> Result<()> {
        svc.get()?.kill()
    }

    pub fn restart(svc: Svc) -> Result<()> {
        svc.get()?.restart()
    }

    /// Counts, and restarts the service if it has ended.
    pub fn revive(svc: Svc) -> Result<Vec<String>> {
        let count = || svc.get()?.call(vec!["count".into()], Value::run);
        count().or_else(|error| match error.kind() {
            Some(ErrorKind::ServiceEnded) => svc.get()?.restart().and_then(|()| count()),
            _ => Err(error),
        })
    }

    /// Gives the kind of the action's error, its message, and those of its causes.
    pub fn error(svc: Svc, action: Vec<String>) -> Result<Vec<String>> {
        let error = svc.get()?.call(action, Value::run).unwrap_err();
        let kind = format!("{:?}", error.kind());
        let error: Box<dyn std::error::Error> = error.into();
        let chain = std::iter::successors(Some(&*error), |&error| error.source());
        Ok([kind]
            .into_iter()
            .chain(chain.map(ToString::to_string))
            .collect())
    }

    /// Sends SIZE bytes there and back.
    pub fn echo(#[opt = 't'] limit: Option<u64>, svc: Svc, size: usize) -> Result<bool> {
        let text = "0123456789".repeat(size / 10);
        let limit = limit.map_or(Duration::MAX, Duration::from_millis);
        let back = svc
            .get()?
            .call_within(limit, text.clone(), |value, text: String| {
                value.count += 1;
                Ok(text)
            })?;
        Ok(back == text)
    }

    /// Sends values that the format can or cannot carry.
    pub fn send(svc: Svc, what: &str) -> Result<String> {
        #[derive(Debug, serde::Serialize, serde::Deserialize)]
        #[serde(untagged)]
        enum Untagged {
            Number(u8),
        }

        let service = svc.get()?;
        let nested = (Some(None::<u8>), Some(()), u128::MAX, -0.0_f64);
        Ok(match what {
            "nested" => format!("{:?}", service.call(nested, |_, it| Ok(it))?),
            "argument" => format!("{:?}", service.call(Untagged::Number(1), |_, _| Ok(()))?),
            _ => format!("{:?}", service.call((), |_, ()| Ok(Untagged::Number(1)))?),
        })
    }

    /// Calls FUNCTION, and counts in a destructor.
    pub fn guarded(sh: &Shell, svc: Svc, function: &str) -> Result<()> {
        struct Guard(Service<Value>);

        impl Drop for Guard {
            fn drop(&mut self) {
                let _ = self.0.call(vec!["count".into()], Value::run);
            }
        }

        let _guard = Guard(svc.get()?.clone());
        sh.call(function, bash_builtins::NO_ARGS)?.check()?;
        sh.sleep(Duration::MAX)
    }

    /// Gives the shell what a service will find in its copy: a file in a static, a thread-local,
    /// a locked standard output with a partial line, and a token for Ctrl-C.
    pub fn inherit(sh: &Shell, file: &str) -> Result<Svc> {
        let file = std::fs::File::create(file)?;
        actions::INHERITED
            .set(file)
            .map_err(|_| Error::new("it is set"))?;
        actions::LOCAL.set(100);
        let mut lock = std::io::stdout().lock();
        write!(lock, "partial ")?;
        let token = sh.interrupt_token();
        sh.insert_handle(sh.start_service(move || {
            let mut value = Value::default();
            value.token = Some(token);
            Ok(value)
        })?)
    }
}
