//! Sends bytes together with descriptors over a Unix socket. Neither function retries after
//! a signal.

use super::syscalls::checked;
use bash_sys::private_libc::sendmsg_unobserved;
use std::ffi::{c_uint, c_void};
use std::os::fd::{FromRawFd, OwnedFd, RawFd};
use std::{io, mem};

/// The most descriptors that one message can carry.
const MOST_FDS: usize = 3;

/// Room for the header of a control message and [`MOST_FDS`] descriptors, aligned for it.
type Control = [usize; 8];

/// Runs `call` with the header of a message that has these bytes, and room for `count` descriptors.
fn with_header<T>(
    (start, length): (*mut c_void, usize),
    count: usize,
    call: impl FnOnce(&mut libc::msghdr) -> T,
) -> T {
    assert!(count <= MOST_FDS);
    let mut control: Control = [0; 8];
    let mut part = libc::iovec {
        iov_base: start,
        iov_len: length,
    };
    // SAFETY: zeros are an empty header, and `CMSG_SPACE` only computes.
    let (mut header, space): (libc::msghdr, c_uint) = unsafe {
        let size: usize = count * size_of::<RawFd>();
        (mem::zeroed(), libc::CMSG_SPACE(size as c_uint))
    };
    (header.msg_iov, header.msg_iovlen) = (&raw mut part, 1);
    if count > 0 {
        (header.msg_control, header.msg_controllen) = (control.as_mut_ptr().cast(), space as _);
    }
    call(&mut header)
}

/// Gives how many bytes were sent. The descriptors go with the first. It raises no SIGPIPE.
pub(crate) fn send(socket: RawFd, bytes: &[u8], fds: &[RawFd]) -> io::Result<usize> {
    let part: (*mut c_void, usize) = (bytes.as_ptr().cast_mut().cast(), bytes.len());
    // SAFETY: the bytes are only read. The header has room for these descriptors, and a
    // control message only if there are any.
    with_header(part, fds.len(), |header| unsafe {
        let rights: *mut libc::cmsghdr = libc::CMSG_FIRSTHDR(header);
        if !rights.is_null() {
            (*rights).cmsg_level = libc::SOL_SOCKET;
            (*rights).cmsg_type = libc::SCM_RIGHTS;
            (*rights).cmsg_len = libc::CMSG_LEN(size_of_val(fds) as c_uint) as _;
            let data: *mut u8 = libc::CMSG_DATA(rights);
            data.copy_from_nonoverlapping(fds.as_ptr().cast(), size_of_val(fds));
        }
        let header: *const libc::msghdr = header;
        checked(sendmsg_unobserved(
            socket,
            header.cast(),
            libc::MSG_NOSIGNAL,
        ))
    })
    .map(|count| count as usize)
}

/// Appends up to `most_bytes` to `bytes`, and gives the descriptors that have come with them.
/// Those for which the process has no free number are missing. The end of the input is the
/// error `UnexpectedEof`.
pub(crate) fn receive(
    socket: RawFd,
    bytes: &mut Vec<u8>,
    most_bytes: usize,
    most_fds: usize,
) -> io::Result<Vec<OwnedFd>> {
    bytes.try_reserve(most_bytes)?;
    let part: (*mut c_void, usize) = (bytes.spare_capacity_mut().as_mut_ptr().cast(), most_bytes);
    // SAFETY: the kernel fills the header, and as much of the reserved room as it says. Each
    // descriptor in the header is new, and ours.
    with_header(part, most_fds, |header| unsafe {
        match checked(libc::recvmsg(socket, header, 0))? {
            0 => return Err(io::ErrorKind::UnexpectedEof.into()),
            count => bytes.set_len(bytes.len() + count as usize),
        }
        let rights: *mut libc::cmsghdr = libc::CMSG_FIRSTHDR(header);
        if rights.is_null() {
            return Ok(Vec::new());
        }
        let size: usize = ((*rights).cmsg_len as usize).saturating_sub(libc::CMSG_LEN(0) as usize);
        let own = |index: usize| {
            let fd: RawFd = libc::CMSG_DATA(rights)
                .cast::<RawFd>()
                .add(index)
                .read_unaligned();
            libc::fcntl(fd, libc::F_SETFD, libc::FD_CLOEXEC);
            OwnedFd::from_raw_fd(fd)
        };
        Ok((0..size / size_of::<RawFd>()).map(own).collect())
    })
}
