//! A LAZ chunk of point formats 6 to 10: its first record, a count, and layers that are packed apart.

use laz::{LazItem, LazItemType};

use crate::file::format::las::header::whole_at;

pub struct Layers<'a> {
    pub first_record: Vec<u8>,
    count: &'a [u8],
    /// The first two hold x and y, and z.
    pub layers: Vec<&'a [u8]>,
}

/// The bytes of a record with these items, and their layers.
fn extent(items: &[LazItem]) -> (usize, usize) {
    let layers = |item: &LazItem| match item.item_type() {
        LazItemType::Point14 => 9,
        LazItemType::RGBNIR14 => 2,
        LazItemType::Byte14(bytes) => bytes.into(),
        _ => 1_usize,
    };
    (items.iter().map(|item| usize::from(item.size())).sum(), items.iter().map(layers).sum())
}

impl<'a> Layers<'a> {
    /// None unless the sizes of the layers add up to the chunk.
    pub fn of(mut chunk: &'a [u8], items: &[LazItem]) -> Option<Self> {
        let (record, layers) = extent(items);
        let (first_record, count) = (chunk.split_off(..record)?.into(), chunk.split_off(..4)?);
        let sizes = chunk.split_off(..4 * layers)?.chunks(4);
        let layers = sizes.map(|size| chunk.split_off(..whole_at(size, 0, 4) as usize));
        let layers = layers.collect::<Option<_>>()?;
        chunk.is_empty().then_some(Self { first_record, count, layers })
    }

    pub fn points(&self) -> u64 {
        whole_at(self.count, 0, 4)
    }

    /// The chunk of its first `items` alone.
    pub fn front(&self, items: &[LazItem]) -> Self {
        let (record, layers) = extent(items);
        let first_record = self.first_record[..record].into();
        Self { first_record, count: self.count, layers: self.layers[..layers].into() }
    }

    pub fn followed_by_rest_of(mut self, whole: &Self) -> Self {
        self.first_record.extend(&whole.first_record[self.first_record.len()..]);
        self.layers.extend(&whole.layers[self.layers.len()..]);
        self
    }

    pub fn write(&self, out: &mut Vec<u8>) {
        out.extend(self.first_record.iter().chain(self.count));
        out.extend(self.layers.iter().flat_map(|layer| (layer.len() as u32).to_le_bytes()));
        self.layers.iter().for_each(|layer| out.extend_from_slice(layer));
    }
}
