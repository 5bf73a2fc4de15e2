//! Makes descriptors, and leaves them open.

use crate::{checked, forms};
use bash_builtins::{Error, Result};
use std::ffi::{CString, c_int, c_void};
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::net::UnixDatagram;
use std::ptr::{null, null_mut};
use std::{fs, mem, process};

/// The lowest number that the function gives.
pub fn lowest_from(function: &str) -> Result<RawFd> {
    let name: String = format!("/bash-builtins-test-{}", process::id());
    let c_name: CString = CString::new(name.as_str())?;
    let create: c_int = libc::O_RDWR | libc::O_CREAT;
    let (mut first, mut second): (RawFd, RawFd) = (-1, -1);
    let mut template: [u8; 9] = *b"XXXXXX.a\0";
    // SAFETY: each pointer is to a C string or a local, or is null where that is allowed.
    // The child of `forkpty` only exits.
    let fd: RawFd = checked(unsafe {
        match function {
            "getpt" => forms::getpt(),
            "mkostemps64" => forms::mkostemps64(template.as_mut_ptr().cast(), 2, 0),
            "pidfd_open" => forms::pidfd_open(libc::getpid(), 0),
            "pidfd_getfd" => forms::pidfd_getfd(forms::pidfd_open(libc::getpid(), 0), 1, 0),
            "__fcntl_time64" => forms::__fcntl_time64(1, libc::F_DUPFD, 0),
            "openpty" => {
                checked(libc::openpty(
                    &mut first,
                    &mut second,
                    null_mut(),
                    null(),
                    null(),
                ))?;
                first.min(second)
            }
            "forkpty" => match checked(libc::forkpty(&mut first, null_mut(), null(), null()))? {
                0 => libc::_exit(0),
                _ => first,
            },
            // A call of `shm_unlink` or `mq_unlink` would link librt, and so hide a fault.
            "shm_open" => {
                let fd: RawFd = checked(libc::shm_open(c_name.as_ptr(), create, 0o600))?;
                fs::remove_file(format!("/dev/shm{name}"))?;
                fd
            }
            "mq_open" => {
                let fd: RawFd = checked(libc::mq_open(
                    c_name.as_ptr(),
                    create,
                    0o600,
                    null::<c_void>(),
                ))?;
                checked(libc::syscall(libc::SYS_mq_unlink, c_name.as_ptr().add(1)))?;
                fd
            }
            _ => received_with(function)?,
        }
    })?;
    Ok(fd)
}

/// The data of a control message that passes one descriptor.
#[repr(C)]
struct Rights {
    header: libc::cmsghdr,
    fd: RawFd,
}

/// Sends standard output through a socket, and gives the number under which it arrives.
fn received_with(function: &str) -> Result<RawFd> {
    let (sender, receiver) = UnixDatagram::pair()?;
    let from: RawFd = receiver.as_raw_fd();
    let mut byte: u8 = 0;
    let mut part: libc::iovec = libc::iovec {
        iov_base: (&raw mut byte).cast(),
        iov_len: 1,
    };
    // SAFETY: zeros are valid for both structs. The message points only to the part and
    // to `rights`, with their sizes.
    unsafe {
        let rights: *mut Rights = &mut mem::zeroed();
        (*rights).header.cmsg_len = libc::CMSG_LEN(size_of::<RawFd>() as u32) as _;
        (*rights).header.cmsg_level = libc::SOL_SOCKET;
        (*rights).header.cmsg_type = libc::SCM_RIGHTS;
        (*rights).fd = 1;
        let mut message: libc::mmsghdr = mem::zeroed();
        message.msg_hdr.msg_iov = &mut part;
        message.msg_hdr.msg_iovlen = 1;
        message.msg_hdr.msg_control = rights.cast();
        message.msg_hdr.msg_controllen = size_of::<Rights>() as _;
        checked(libc::sendmsg(sender.as_raw_fd(), &message.msg_hdr, 0))?;
        checked(match function {
            "recvmsg" => libc::recvmsg(from, &mut message.msg_hdr, 0) as c_int,
            "recvmmsg" => libc::recvmmsg(from, &mut message, 1, 0, null_mut()),
            "__recvmsg64" => forms::__recvmsg64(from, &mut message.msg_hdr, 0) as c_int,
            "__recvmmsg64" => forms::__recvmmsg64(from, &mut message, 1, 0, null_mut()),
            _ => return Err(Error::Usage),
        })?;
        Ok((*rights).fd)
    }
}
