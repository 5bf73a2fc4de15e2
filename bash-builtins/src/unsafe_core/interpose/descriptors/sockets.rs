//! Tells the sockets that carry bytes from those that carry messages.

use std::ffi::c_int;
use std::os::fd::RawFd;

fn type_of(fd: RawFd) -> Option<c_int> {
    let (mut value, mut size): (c_int, libc::socklen_t) = (0, size_of::<c_int>() as _);
    // SAFETY: the pointer and the size describe one integer.
    let result: c_int = unsafe {
        libc::getsockopt(
            fd,
            libc::SOL_SOCKET,
            libc::SO_TYPE,
            (&raw mut value).cast(),
            &mut size,
        )
    };
    (result == 0).then_some(value)
}

pub(crate) fn is_stream(fd: RawFd) -> bool {
    type_of(fd) == Some(libc::SOCK_STREAM)
}

/// Whether this is a socket on which a read discards the rest of a message.
pub(crate) fn has_messages(fd: RawFd) -> bool {
    type_of(fd).is_some_and(|socket_type| socket_type != libc::SOCK_STREAM)
}
