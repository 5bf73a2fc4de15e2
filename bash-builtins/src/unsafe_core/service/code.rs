//! Sends a function to the service as its address.
//!
//! The service is a fork, so the library is at the same address there, and a function pointer
//! captures nothing. Only this file writes such addresses, and only this file reads them.

use super::caller::Caller;
use super::encoding;
use super::message::Draft;
use super::shared::Shared;
use crate::error::Result;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::any::Any;
use std::sync::atomic::Ordering::SeqCst;
use std::{mem, ptr};

/// Decodes the arguments, calls the user's function, and encodes its result.
type Run = unsafe fn(value: &mut dyn Any, function: *const (), arguments: &[u8]) -> Draft;

/// The payload of the call that builds the value, which is empty.
pub(super) fn start() -> Draft {
    Draft::new(&[])
}

/// The payload of a call: the addresses of a [`Run`] and of `function`, and then the arguments.
pub(super) fn call<T: 'static, A: Serialize + DeserializeOwned, R: Serialize>(
    arguments: &A,
    function: fn(&mut T, A) -> Result<R>,
) -> Result<Draft> {
    /// # Safety
    ///
    /// `function` has the type of that parameter of `call`.
    unsafe fn run<T: 'static, A: DeserializeOwned, R: Serialize>(
        value: &mut dyn Any,
        function: *const (),
        arguments: &[u8],
    ) -> Draft {
        // SAFETY: the caller's promise.
        let function: fn(&mut T, A) -> Result<R> = unsafe { mem::transmute(function) };
        let value: &mut T = value.downcast_mut().expect("a `Service<T>` has a `T`");
        encoding::encode_result(encoding::decode(arguments).and_then(|it| function(value, it)))
    }

    let addresses: [*const (); 2] = [run::<T, A, R> as Run as *const (), function as *const ()];
    let addresses = addresses.map(|address| address.expose_provenance().to_ne_bytes());
    encoding::encode(arguments, Draft::new(addresses.as_flattened()))
}

/// Runs a call, and gives the payload of its answer.
///
/// # Safety
///
/// The payload is from [`start`] or [`call`], in a process of which this one is a fork or a
/// cousin, so that both have the same library at the same address.
pub(super) unsafe fn run(value: &mut dyn Any, payload: &[u8]) -> Draft {
    let ([run, function, ..], _) = payload.as_chunks() else {
        // Two holders have asked for a start at once, and the value is there already.
        return encoding::encode_result(Ok(()));
    };
    let [run, function]: [*const (); 2] =
        [run, function].map(|&bytes| ptr::with_exposed_provenance(usize::from_ne_bytes(bytes)));
    let arguments: &[u8] = &payload[2 * size_of::<usize>()..];
    // SAFETY: `call` has written a `Run`, and a function of the type that it needs.
    unsafe { mem::transmute::<*const (), Run>(run)(value, function, arguments) }
}

/// # Safety
///
/// The service's value is a `T`.
pub(super) unsafe fn set_on_caller_gone<T>(shared: &Shared, function: fn(&mut T, Caller)) {
    shared.on_caller_gone.store(function as *mut (), SeqCst);
}

/// # Safety
///
/// The service's value is a `T`.
pub(super) unsafe fn on_caller_gone<T>(shared: &Shared) -> Option<fn(&mut T, Caller)> {
    // SAFETY: it is null, or `set_on_caller_gone` has stored a function of this type.
    unsafe { mem::transmute(shared.on_caller_gone.load(SeqCst)) }
}
