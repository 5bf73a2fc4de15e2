//! Writes in the ways that can raise SIGXFSZ or SIGPIPE, or can overtake older output.

use crate::{checked, forms};
use bash_builtins::{Error, Result};
use std::ffi::{CString, c_int};
use std::fs::File;
use std::os::fd::{AsRawFd, RawFd};
use std::os::unix::net::UnixStream;
use std::{io, mem};

fn one_byte() -> libc::iovec {
    libc::iovec {
        iov_base: c"x".as_ptr().cast_mut().cast(),
        iov_len: 1,
    }
}

/// Makes a file of this size. Only its last byte takes room on the disk.
pub fn grow(function: &str, path: &str, size: i64) -> Result<()> {
    let file: File = File::create(path)?;
    let (fd, path): (RawFd, CString) = (file.as_raw_fd(), CString::new(path)?);
    let (last, part): (i64, libc::iovec) = (size - 1, one_byte());
    let as_errno = |error: c_int| match error {
        0 => Ok(0),
        _ => Err(io::Error::from_raw_os_error(error)),
    };
    // SAFETY: the functions only read the path, the part and its one byte.
    checked(unsafe {
        match function {
            "fallocate" => libc::fallocate(fd, 0, last as _, 1),
            "fallocate64" => forms::fallocate64(fd, 0, last, 1),
            "posix_fallocate" => as_errno(libc::posix_fallocate(fd, last as _, 1))?,
            "posix_fallocate64" => as_errno(forms::posix_fallocate64(fd, last, 1))?,
            "ftruncate" => libc::ftruncate(fd, size as _),
            "ftruncate64" => forms::ftruncate64(fd, size),
            "truncate" => libc::truncate(path.as_ptr(), size as _),
            "truncate64" => forms::truncate64(path.as_ptr(), size),
            "pwrite" => libc::pwrite(fd, part.iov_base, 1, last as _) as c_int,
            "pwrite64" => forms::pwrite64(fd, part.iov_base, 1, last) as c_int,
            "pwritev" => libc::pwritev(fd, &part, 1, last as _) as c_int,
            "pwritev64" => forms::pwritev64(fd, &part, 1, last) as c_int,
            "pwritev2" => libc::pwritev2(fd, &part, 1, last as _, 0) as c_int,
            "pwritev64v2" => forms::pwritev64v2(fd, &part, 1, last, 0) as c_int,
            _ => return Err(Error::Usage),
        }
    })?;
    Ok(())
}

pub fn to_closed_socket(function: &str) -> Result<()> {
    let (socket, _) = UnixStream::pair()?;
    let (fd, mut part): (RawFd, libc::iovec) = (socket.as_raw_fd(), one_byte());
    // SAFETY: zeros are an empty message. It gets one part, whose one byte is only read.
    checked(unsafe {
        let mut message: libc::mmsghdr = mem::zeroed();
        message.msg_hdr.msg_iov = &mut part;
        message.msg_hdr.msg_iovlen = 1;
        match function {
            "sendmmsg" => libc::sendmmsg(fd, &mut message, 1, 0),
            "__sendmsg64" => forms::__sendmsg64(fd, &message.msg_hdr, 0) as c_int,
            "__sendmmsg64" => forms::__sendmmsg64(fd, &mut message, 1, 0),
            "pwritev2" => libc::pwritev2(fd, &part, 1, -1, 0) as c_int,
            "pwritev64v2" => forms::pwritev64v2(fd, &part, 1, -1, 0) as c_int,
            _ => return Err(Error::Usage),
        }
    })?;
    Ok(())
}

pub fn reopen_stdout(function: &str, path: &str) -> Result<()> {
    let reopen = match function {
        "freopen" => libc::freopen,
        "freopen64" => forms::freopen64,
        _ => return Err(Error::Usage),
    };
    let path: CString = CString::new(path)?;
    // SAFETY: both are C strings, and no other thread uses the stream.
    match unsafe { reopen(path.as_ptr(), c"w".as_ptr(), forms::stdout) }.is_null() {
        true => Err(io::Error::last_os_error().into()),
        false => Ok(()),
    }
}
