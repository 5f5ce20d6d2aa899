//! A stream that can be looked into, and that hands its bytes over without copying them.

use std::io::{self, Read, Write};

use crate::file::Error;
use crate::file::format::Window;
use crate::file::input::Watcher;
use crate::file::memory;
use crate::file::seekable::{Seekable, of_spool, spool};
use crate::file::text::encoding::TextEncoding;

pub struct Lookahead<'a> {
    reader: Box<dyn Read + Send + 'a>,
    /// The bytes from `start` on have been read and not yet taken.
    buffer: Vec<u8>,
    start: usize,
    ended: bool,
}

impl<'a> Lookahead<'a> {
    pub fn new(reader: Box<dyn Read + Send + 'a>) -> Self {
        Self { reader, buffer: Vec::new(), start: 0, ended: false }
    }

    /// The next `len` bytes, or all that are left.
    pub fn peek(&mut self, len: usize) -> io::Result<Window<'_>> {
        // One byte more tells whether these are the last.
        let missing = (len + 1).saturating_sub(self.buffer.len() - self.start);
        if missing > 0 && !self.ended {
            self.buffer.drain(..std::mem::take(&mut self.start));
            memory::reserve(&mut self.buffer, missing, "a block of the input")?;
            self.ended =
                self.reader.by_ref().take(missing as u64).read_to_end(&mut self.buffer)? < missing;
        }
        let rest = &self.buffer[self.start..];
        Ok(Window { bytes: &rest[..len.min(rest.len())], last: rest.len() <= len })
    }

    /// Moves `len` of the bytes that were peeked at into `block`.
    pub fn take(&mut self, len: usize, block: &mut Vec<u8>) {
        block.clear();
        if self.start == 0 && len > self.buffer.len() / 2 {
            block.extend_from_slice(&self.buffer[len..]);
            self.buffer.truncate(len);
            std::mem::swap(&mut self.buffer, block);
        } else {
            block.extend_from_slice(&self.buffer[self.start..][..len]);
            self.start += len;
        }
    }

    /// All that is left, in a temporary file.
    pub fn spooled(mut self, watcher: &mut Watcher) -> Result<Seekable, Error> {
        let (mut file, mut len, mut block) = (spool().map_err(Error::Read)?, 0, Vec::new());
        while let next @ 1.. = self.peek(1 << 20).map_err(Error::Read)?.bytes.len() {
            self.take(next, &mut block);
            file.write_all(&block).map_err(|error| Error::Read(of_spool(error)))?;
            len += next as u64;
            watcher.tell(0)?;
        }
        Ok(Seekable::whole(file, len))
    }

    /// The same stream, of which nothing has been taken, after its byte-order mark and decoded.
    pub fn decoded(mut self, encoding: TextEncoding) -> Self {
        self.start = encoding.byte_order_mark.len();
        if !encoding.is_utf16() {
            return self;
        }
        let rest = if self.ended { Box::new(io::empty()) } else { self.reader };
        Self::new(encoding.decoding(io::Cursor::new(self.buffer.split_off(self.start)).chain(rest)))
    }
}
