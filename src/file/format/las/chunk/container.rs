//! The parts of a LAZ chunk: its first record as it is in a LAS, and the coded streams of the others.

use crate::file::format::las::header::whole_at;

pub struct Container<'a> {
    pub first_record: Vec<u8>,
    /// Only a layered chunk counts its points and gives the sizes of its layers.
    count: Option<u32>,
    /// A chunk of point formats 0 to 5 has one.
    pub layers: Vec<&'a [u8]>,
}

impl<'a> Container<'a> {
    pub fn pointwise(chunk: &'a [u8], record_length: usize) -> Option<Self> {
        let (first_record, stream) = chunk.split_at_checked(record_length)?;
        let this = Self { first_record: first_record.into(), count: None, layers: vec![stream] };
        (!stream.is_empty()).then_some(this)
    }

    /// None unless it counts these `points`, and the sizes of its `layers` add up to the chunk.
    pub fn layered(
        mut chunk: &'a [u8],
        record_length: usize,
        layers: usize,
        points: u64,
    ) -> Option<Self> {
        let first_record = chunk.split_off(..record_length)?.into();
        let count = whole_at(chunk.split_off(..4)?, 0, 4);
        let sizes = chunk.split_off(..4 * layers)?.chunks(4);
        let layers = sizes.map(|size| chunk.split_off(..whole_at(size, 0, 4) as usize));
        let layers = layers.collect::<Option<_>>()?;
        let this = Self { first_record, count: Some(count as u32), layers };
        (chunk.is_empty() && count == points).then_some(this)
    }

    /// Writes the chunk, with each of the `new` layers that is given in place of the old one.
    pub fn write(&self, new: &[Option<Vec<u8>>], out: &mut Vec<u8>) {
        let layers = self.layers.iter().zip(new).map(|(old, new)| new.as_deref().unwrap_or(old));
        out.extend(&self.first_record);
        if let Some(count) = self.count {
            out.extend(count.to_le_bytes());
            out.extend(layers.clone().flat_map(|layer| (layer.len() as u32).to_le_bytes()));
        }
        layers.for_each(|layer| out.extend_from_slice(layer));
    }
}
