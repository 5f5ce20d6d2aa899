//! The table of a LAZ's chunks: a version, a count, and each chunk's size coded against the last one's.

use std::io;

use super::coder::{Coder, Decoder, Encoder};
use super::residual::Residuals;

/// The version and the count.
pub const HEAD: usize = 8;

/// The points and the bytes of a chunk. Only a table of variable chunks has the former.
pub type ChunkEntry = (u64, u64);

fn code<C: Coder>(coder: &mut C, entries: &mut [ChunkEntry], is_variable: bool) -> io::Result<()> {
    let (mut residuals, mut last) = (Residuals::<32>::new::<C>(2), [0; 2]);
    for (points, bytes) in entries {
        for (context, number) in [points, bytes].into_iter().enumerate().skip((!is_variable).into())
        {
            let mut value = *number as i32;
            residuals.integer(coder, context as u32, last[context], &mut value)?;
            (last[context], *number) = (value, value.cast_unsigned().into());
        }
    }
    Ok(())
}

/// Reads `count` entries from the `bytes` after the head, and says how many bytes they took.
pub fn read(bytes: &[u8], count: usize, is_variable: bool) -> Option<(Vec<ChunkEntry>, usize)> {
    if count == 0 {
        return Some((Vec::new(), 0));
    }
    let (mut decoder, mut entries) = (Decoder::new(bytes).ok()?, vec![(0, 0); count]);
    code(&mut decoder, &mut entries, is_variable).ok()?;
    Some((entries, bytes.len() - decoder.bytes_left()))
}

/// The whole table, with its head.
pub fn write(entries: &[ChunkEntry], is_variable: bool) -> Vec<u8> {
    let mut table = [0, entries.len() as u32].map(u32::to_le_bytes).concat();
    if !entries.is_empty() {
        let mut encoder = Encoder::new();
        code(&mut encoder, &mut entries.to_vec(), is_variable).expect("a vector takes any bytes");
        table.extend(encoder.finish());
    }
    table
}
