//! Fills a reader's buffer, with no more than can be handed out or given back.

use super::{FIRST_BLOCK, Kind, LARGEST_BLOCK, Reader, Source};
use crate::api::io::lookahead::{self, Stream};
use crate::api::io::ready::Deadline;
use crate::unsafe_core::interpose::descriptors::syscalls;
use crate::unsafe_core::interpose::signals::{blocking_calls, sigint};
use crate::unsafe_core::interpose::stdio::read_ahead::{self, BlockId};
use crate::unsafe_core::shell::Shell;
use std::io;
use std::os::fd::RawFd;

/// A longer datagram is cut short. Linux allows none without a larger socket buffer.
const LARGEST_MESSAGE: usize = 256 * 1024;

impl Reader {
    /// The buffer must be used up. A stream of the script gives it one line at most,
    /// and one byte if there is no `delimiter`. A datagram can only be read whole.
    pub(super) fn refill(&mut self, delimiter: Option<u8>, deadline: Deadline) -> io::Result<()> {
        let is_shared: bool = matches!(self.source, Source::Shared { .. });
        let sh: &Shell = self.sh;
        if is_shared && sigint::may_skip_catch(sh) {
            match self.refill_at_once(delimiter) {
                Ok(true) => return Ok(()),
                Err(error) if error.kind() != io::ErrorKind::Interrupted => {
                    return Err(self.explain(error));
                }
                _ => {}
            }
        }
        self.wait_for(|reader| {
            if is_shared && reader.refill_at_once(delimiter)? {
                return Ok(());
            }
            let fd: RawFd = reader.fd()?;
            reader.prepare_to_wait(fd, deadline)?;
            let size: usize = match reader.last_found() {
                None => reader.next_block_size(),
                Some((_, Kind::Stream(Stream::Messages))) => LARGEST_MESSAGE,
                Some(_) => 1,
            };
            reader.fill_with(size, |block| blocking_calls::read(sh, fd, block))
        })
    }

    /// Whether it reads a descriptor of the script to which nothing can be given back.
    pub(super) fn is_shared_stream(&mut self) -> io::Result<bool> {
        if matches!(self.source, Source::Owned { .. }) {
            return Ok(false);
        }
        let (fd, kind): (RawFd, Kind) = self.sync_kind().map_err(|error| self.explain(error))?;
        let last = Some((read_ahead::record(self.sh, fd, 0), kind));
        self.source = Source::Shared { fd, last };
        Ok(matches!(kind, Kind::Stream(_)))
    }

    /// [`sync_position`](Self::sync_position), which also tells what the descriptor is now.
    #[inline]
    fn sync_kind(&self) -> io::Result<(RawFd, Kind)> {
        let is_current = |&(id, _): &(BlockId, Kind)| read_ahead::is_current(self.sh, id);
        let known: Option<(BlockId, Kind)> = self.last_found().filter(is_current);
        let fd: RawFd = self.sync_position()?;
        let kind: Kind = match known {
            Some((_, kind)) => kind,
            None if lookahead::is_file(fd)? => Kind::File,
            None => Kind::Stream(Stream::Untried),
        };
        Ok((fd, kind))
    }

    /// Refills from one of the script's descriptors, if that is known to need no wait.
    fn refill_at_once(&mut self, delimiter: Option<u8>) -> io::Result<bool> {
        let sh: &Shell = self.sh;
        let (fd, mut kind): (RawFd, Kind) = self.sync_kind()?;

        let size: usize = self.next_block_size();
        let mut unread: usize = 0;
        match (&mut kind, delimiter) {
            (Kind::File, _) => {
                self.fill_with(size, |block| syscalls::read(fd, block))?;
                unread = self.buffer.len();
            }
            (Kind::Stream(Stream::Opaque | Stream::Messages), _) => {}
            (Kind::Stream(stream), None) => {
                self.next_lines.forget();
                stream.note_messages(fd);
            }
            (Kind::Stream(stream), Some(delimiter)) => {
                self.handed_out = 0;
                let (next_lines, buffer) = (&mut self.next_lines, &mut self.buffer);
                stream.read_line(sh, (fd, delimiter), size, next_lines, buffer)?;
            }
        }
        let last = Some((read_ahead::record(sh, fd, unread), kind));
        self.source = Source::Shared { fd, last };
        Ok(matches!(kind, Kind::File) || self.handed_out < self.buffer.len())
    }

    fn next_block_size(&self) -> usize {
        (2 * self.handed_out).clamp(FIRST_BLOCK, LARGEST_BLOCK)
    }

    fn fill_with(
        &mut self,
        size: usize,
        read: impl FnOnce(&mut [u8]) -> io::Result<usize>,
    ) -> io::Result<()> {
        self.buffer.resize(size, 0);
        let result: io::Result<usize> = read(&mut self.buffer);
        self.buffer.truncate(*result.as_ref().unwrap_or(&0));
        self.handed_out = 0;
        result.map(drop)
    }
}
