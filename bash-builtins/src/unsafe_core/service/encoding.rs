//! The arguments, the result and the error of a call, as bytes. The format is postcard's.

use super::message::Draft;
use crate::error::{Error, ErrorKind, Result, ShellError};
use crate::status::Status;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::any::type_name;
use std::error::Error as StdError;
use std::ffi::c_int;
use std::fmt;

pub(super) fn encode<V: Serialize>(value: &V, draft: Draft) -> Result<Draft> {
    (postcard::to_extend(value, draft.0).map(Draft)).map_err(|error| cannot_send::<V>(Some(error)))
}

pub(super) fn decode<V: DeserializeOwned>(bytes: &[u8]) -> Result<V> {
    match postcard::take_from_bytes(bytes) {
        Ok((value, [])) => Ok(value),
        other => Err(cannot_send::<V>(other.err())),
    }
}

#[cold]
fn cannot_send<V>(error: Option<postcard::Error>) -> Error {
    let reason: &str = match error {
        Some(postcard::Error::SerdeSerCustom) => "its `Serialize` has refused the value",
        Some(postcard::Error::SerdeDeCustom) => "its `Deserialize` has refused the value",
        _ => "it needs a format that describes itself; send it as text, such as JSON",
    };
    let name: &str = type_name::<V>();
    ErrorKind::Conversion.error(format_args!(
        "`{name}` cannot be sent to or from a service: {reason}"
    ))
}

// The first byte of an answer.
const VALUE: u8 = 0;
const USAGE: u8 = 1;
const EXIT_CODE: u8 = 2;
const SHELL_ERROR: u8 = 3;
const OTHER_ERROR: u8 = 4;

pub(super) fn encode_result<R: Serialize>(result: Result<R>) -> Draft {
    let encoded: Result<Draft> = result.and_then(|value| encode(&value, Draft::new(&[VALUE])));
    encoded.unwrap_or_else(encode_error)
}

pub(super) fn decode_result<R: DeserializeOwned>(answer: &[u8]) -> Result<R> {
    match answer {
        [VALUE, value @ ..] => decode(value),
        error => Err(decode_error(error)?),
    }
}

/// The kind, the message, the status, and whether it is silent.
type ShellErrorParts = (u8, String, Option<u8>, bool);

fn encode_error(error: Error) -> Draft {
    let encoded: Result<Draft> = match error {
        Error::Usage => Ok(Draft::new(&[USAGE])),
        Error::ExitCode(code) => encode(&code, Draft::new(&[EXIT_CODE])),
        Error::GenericError(_) if error.kind().is_none() => encode(
            &error.messages().collect::<Vec<String>>(),
            Draft::new(&[OTHER_ERROR]),
        ),
        Error::GenericError(_) => {
            let error: ShellError = error.into();
            let status: Option<u8> = error.status.map(|status| c_int::from(status) as u8);
            let parts: ShellErrorParts = (error.kind as u8, error.message, status, error.is_silent);
            encode(&parts, Draft::new(&[SHELL_ERROR]))
        }
    };
    encoded.expect("numbers and strings can be encoded")
}

fn decode_error(answer: &[u8]) -> Result<Error> {
    Ok(match answer {
        [EXIT_CODE, code @ ..] => Error::ExitCode(decode(code)?),
        [SHELL_ERROR, parts @ ..] => {
            let (kind, message, status, is_silent): ShellErrorParts = decode(parts)?;
            let is_it = |known: &ErrorKind| *known as u8 == kind;
            Error::from(ShellError {
                kind: ErrorKind::ALL
                    .into_iter()
                    .find(is_it)
                    .unwrap_or(ErrorKind::Other),
                message,
                status: status.map(Status::new),
                is_silent,
            })
        }
        [OTHER_ERROR, messages @ ..] => {
            let wrap = |source, message| Some(Box::new(ServiceError { message, source }));
            let messages: Vec<String> = decode(messages)?;
            let outermost: Option<Box<ServiceError>> = messages.into_iter().rev().fold(None, wrap);
            Error::GenericError(outermost.expect("an error has a message"))
        }
        _ => Error::Usage,
    })
}

/// Stands for an error of any type that the service has returned, or for one of its causes.
#[derive(Debug)]
struct ServiceError {
    message: String,
    source: Option<Box<ServiceError>>,
}

impl fmt::Display for ServiceError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl StdError for ServiceError {
    fn source(&self) -> Option<&(dyn StdError + 'static)> {
        Some(self.source.as_deref()?)
    }
}
