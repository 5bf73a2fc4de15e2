//! What crates do to signals.

use bash_builtins::{Error, Result, Shell, builtin};
use std::ffi::c_int;
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};

static FLAG: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

extern "C" fn set_flag(_: c_int) {
    FLAG.store(true, SeqCst);
}

extern "C" fn write_mark(_: c_int) {
    // SAFETY: the pointer and the length describe one string.
    unsafe { libc::write(1, c"handler\n".as_ptr().cast(), 8) };
}

fn set(signal: c_int, handler: libc::sighandler_t) -> libc::sighandler_t {
    LazyLock::force(&FLAG);
    // SAFETY: the handlers above are async-signal-safe.
    unsafe { libc::signal(signal, handler) }
}

fn address(handler: extern "C" fn(c_int)) -> libc::sighandler_t {
    handler as libc::sighandler_t
}

/// As a crate does that has a constructor. Nothing else uses this signal.
#[used]
#[unsafe(link_section = ".init_array")]
static CONSTRUCTOR: extern "C" fn() = {
    extern "C" fn construct() {
        // SAFETY: the handler is async-signal-safe.
        unsafe { libc::signal(libc::SIGURG, address(write_mark)) };
    }
    construct
};

fn raise(signal: c_int) {
    // SAFETY: `raise` touches no memory.
    unsafe { libc::raise(signal) };
}

#[builtin]
fn signal(sh: &Shell, what: &str, number: c_int, word: Option<&str>) -> Result<()> {
    match what {
        "flag" => drop(signal_hook::flag::register(number, FLAG.clone())?),
        "handler" => drop(set(number, address(set_flag))),
        "handler-on-thread" => drop(sh.blocking(move || set(number, address(set_flag)))?),
        "default" => drop(set(number, libc::SIG_DFL)),
        "ignore" => drop(set(number, libc::SIG_IGN)),
        "borrow" => drop(set(number, set(number, address(set_flag)))),
        "around" => {
            set(number, address(set_flag));
            sh.eval(word.unwrap())?;
            println!("{}", FLAG.swap(false, SeqCst));
        }
        // SAFETY: the set is written by libc before it is read.
        "block" => unsafe {
            let mut set: libc::sigset_t = std::mem::zeroed();
            libc::sigaddset(&mut set, number);
            libc::sigprocmask(libc::SIG_BLOCK, &set, std::ptr::null_mut());
        },
        // SAFETY: zeros are a valid action, and the handler is async-signal-safe.
        "once" => unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            (action.sa_sigaction, action.sa_flags) = (address(set_flag), libc::SA_RESETHAND as _);
            LazyLock::force(&FLAG);
            libc::sigaction(number, &action, std::ptr::null_mut());
        },
        // SAFETY: the library is that of `foreign.c`, whose function has this type.
        "foreign" => unsafe {
            let path = std::ffi::CString::new(word.unwrap())?;
            let function = libc::dlsym(
                libc::dlopen(path.as_ptr(), libc::RTLD_NOW),
                c"take_over".as_ptr(),
            );
            std::mem::transmute::<*mut libc::c_void, extern "C" fn(c_int)>(function)(number);
        },
        "writing" => {
            set(number, address(write_mark));
            writeln!(sh.stdout(), "buffered")?;
            raise(number);
        }
        "raise" => {}
        "raise-on-thread" => return sh.blocking(move || raise(number)),
        "raise-and-stay" => {
            raise(number);
            std::thread::sleep(std::time::Duration::from_secs(600));
        }
        "sleep" => return sh.sleep(std::time::Duration::from_secs(600)),
        _ => return Err(Error::Usage),
    }
    if what == "raise" || word == Some("raise") {
        raise(number);
        println!("{}", FLAG.swap(false, SeqCst));
    }
    Ok(())
}
