//! Writing a buffer: its old bytes block by block, with the patches in them, and then the additions.

use std::io::Write;
use std::ops::Range;

use super::Result;
use super::data::{Data, Elements, pieces};
use super::moves::{Mover, Places};
use super::placement::{Patch, Placement};
use super::uses::Version;
use crate::file::Error;
use crate::file::input::Watcher;
use crate::file::stream::relay::{Taken, relay};

/// The size of the largest element, a matrix. A block is read with this margin, so that each element that reaches
/// into it is whole.
const MARGIN: u64 = 64;

pub struct BufferWriter<'a> {
    pub data: &'a Data<'a>,
    pub mover: &'a Mover<'a>,
    pub versions: &'a [Version],
    pub placement: &'a Placement,
    pub threads: usize,
    pub block_len: usize,
}

/// A thread's memory. Patches read `old` and write `new`, so two accessors on the same bytes move them once.
#[derive(Default)]
struct Scratch {
    old: Vec<u8>,
    new: Vec<u8>,
}

impl BufferWriter<'_> {
    pub fn changes(&self, buffer: usize) -> bool {
        self.growth(buffer) > 0 || !self.placement.patches[buffer].is_empty()
    }

    pub fn growth(&self, buffer: usize) -> u64 {
        self.placement.stored_lens[buffer] - self.data.buffers[buffer].stored_len
    }

    /// `offset` is where the buffer begins in the input, if it is there and so counts as progress.
    pub fn write(
        &self,
        buffer: usize,
        offset: Option<u64>,
        output: &mut (dyn Write + Send),
        watcher: &mut Watcher,
    ) -> Result<()> {
        let len = self.data.buffers[buffer].stored_len;
        let mut starts = (0..len).step_by(self.block_len);
        let (mut coming, mut current) =
            (self.placement.patches[buffer].iter().peekable(), Vec::<&Patch>::new());
        relay(
            self.threads,
            watcher,
            &mut |_| {
                let block =
                    starts.next().map(|start| start..len.min(start + self.block_len as u64))?;
                current.retain(|patch| patch.span.end() > block.start);
                current.extend(std::iter::from_fn(|| {
                    coming.next_if(|patch| patch.span.start < block.end)
                }));
                Some(Taken { block: (block, current.clone()), is_large: false })
            },
            &|(block, patches), scratch| {
                Ok((block.end, self.patch(buffer, block, &patches, scratch)?))
            },
            &mut |patched: Result<(u64, Range<usize>)>, scratch: &mut Scratch| {
                let (end, bytes) = patched?;
                output.write_all(&scratch.new[bytes]).map_err(Error::Write)?;
                Ok(offset.map_or(0, |offset| offset + end))
            },
        )?;
        if self.growth(buffer) > 0 { self.write_additions(buffer, output, watcher) } else { Ok(()) }
    }

    /// Returns where in `new` the block is.
    fn patch(
        &self,
        buffer: usize,
        block: Range<u64>,
        patches: &[&Patch],
        Scratch { old, new }: &mut Scratch,
    ) -> Result<Range<usize>> {
        let buffer = &self.data.buffers[buffer];
        let origin = block.start.saturating_sub(MARGIN);
        let local =
            |bytes: Range<u64>| (bytes.start - origin) as usize..(bytes.end - origin) as usize;
        buffer.read(origin..buffer.stored_len.min(block.end + MARGIN), new)?;
        if !patches.is_empty() {
            old.clone_from(new);
        }
        for &&Patch { span, accessor, action, is_sparse } in patches {
            let stride = span.stride as u64;
            let first = (block.start + 1)
                .saturating_sub(span.start + span.size as u64)
                .div_ceil(stride) as usize;
            let end = span.count.min((block.end - span.start).div_ceil(stride) as usize);
            if first >= end {
                continue;
            }
            let accessor = &self.data.accessors[accessor];
            let sparse = accessor.sparse.as_ref().filter(|_| is_sparse);
            let places =
                sparse.map_or(Places::From(first), |it| Places::Listed(&it.places[first..end]));
            let (bytes, stride, count) =
                (local(span.bytes_of(first..end)), span.stride, end - first);
            let source = Elements { bytes: &old[bytes.clone()], stride, count };
            self.mover.apply(
                action,
                accessor,
                places,
                source,
                Elements { bytes: &mut new[bytes], stride, count },
            )?;
        }
        Ok(local(block))
    }

    fn write_additions(
        &self,
        buffer: usize,
        output: &mut dyn Write,
        watcher: &mut Watcher,
    ) -> Result<()> {
        let mut end = self.data.buffers[buffer].stored_len;
        let mut write = |start: u64, bytes: &[u8]| {
            let padding = &[0; 3][..(start - end) as usize];
            end = start + bytes.len() as u64;
            output.write_all(padding).and_then(|()| output.write_all(bytes)).map_err(Error::Write)
        };
        let Scratch { mut old, mut new } = Scratch::default();
        for (version, addition) in self.versions.iter().zip(&self.placement.additions) {
            let Some(addition) = addition.as_ref().filter(|it| it.buffer == buffer) else {
                continue;
            };
            if let Some(indices) = &addition.indices {
                write(addition.start, indices)?;
                continue;
            }
            let (accessor, stride) = (&self.data.accessors[version.source], addition.stride);
            for piece in pieces(addition.count) {
                let source = self.data.read(accessor, piece.clone(), &mut old)?;
                new.clear();
                new.resize(source.count * stride, 0);
                let destination = Elements { bytes: &mut new[..], stride, count: source.count };
                self.mover.apply(
                    version.action,
                    accessor,
                    Places::From(piece.start),
                    source,
                    destination,
                )?;
                write(addition.start + piece.start as u64 * stride as u64, &new)?;
                watcher.tell(0)?;
            }
        }
        write(self.placement.stored_lens[buffer], &[])
    }
}
