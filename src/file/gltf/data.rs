//! Reading the elements of accessors, a piece at a time.

use std::ops::Range;

use super::Result;
use super::accessors::{Accessor, View};
use super::buffers::Buffer;
use super::json::{Json, Object};
use crate::Bounds;

/// The most elements that are read at once. So many vertices fit in a core's own cache.
pub const PIECE: usize = 8192;

/// Accessors may share bytes, or stand for zeros, so a small file could ask for any amount of work. They may unpack
/// to this many times the stored bytes, and [`SPARE_BYTES`] more. Real files with sparse morph targets reach about 50.
const MOST_EXPANSION: u64 = 256;
const SPARE_BYTES: u64 = 64 << 20;

/// The binary side of a glTF.
pub struct Data<'a> {
    pub buffers: Vec<Buffer<'a>>,
    pub views: Vec<View<'a>>,
    pub accessors: Vec<Accessor<'a>>,
}

/// Elements in memory. The first is at the start of `bytes`.
#[derive(Clone, Copy)]
pub struct Elements<B> {
    pub bytes: B,
    pub stride: usize,
    pub count: usize,
}

/// The ranges, of [`PIECE`] elements or fewer, that make up `count`.
pub fn pieces(count: usize) -> impl Iterator<Item = Range<usize>> {
    (0..count).step_by(PIECE).map(move |start| start..count.min(start.saturating_add(PIECE)))
}

impl<'a> Data<'a> {
    pub fn parse(root: &Object<'a>, buffers: Vec<Buffer<'a>>) -> Result<Self> {
        let views = root.each("bufferViews", |view| View::parse(view, &buffers))?;
        let accessors = root.each("accessors", |accessor| Accessor::parse(accessor, &views))?;
        let mut data = Self { buffers, views, accessors };
        data.check_expansion(data.accessors.iter().filter(|accessor| accessor.has_data()))?;
        data.accessors.iter_mut().try_for_each(|it| it.load_sparse_indices(&data.buffers))?;
        Ok(data)
    }

    /// Fails if these accessors, which may repeat, are together too large for the file.
    pub fn check_expansion<'b>(
        &self,
        accessors: impl IntoIterator<Item = &'b Accessor<'b>>,
    ) -> Result<()> {
        let stored: u64 = self.buffers.iter().map(|buffer| buffer.stored_len).sum();
        let mut left = stored.saturating_mul(MOST_EXPANSION).saturating_add(SPARE_BYTES);
        for accessor in accessors {
            left = left.checked_sub(accessor.unpacked_len()).ok_or_else(|| {
                accessor.json.fault(format!(
                    "with it the accessors unpack to more than the limit, which is {} MiB plus {MOST_EXPANSION} times the buffers' {stored} bytes",
                    SPARE_BYTES >> 20
                ))
            })?;
        }
        Ok(())
    }

    /// The accessor that `index` names.
    pub fn accessor_at(&self, index: Json) -> Result<usize> {
        index.index("accessors", self.accessors.len())
    }

    /// These elements of an accessor as they are stored, with the sparse ones in their places.
    pub fn read<'b>(
        &self,
        accessor: &Accessor,
        range: Range<usize>,
        bytes: &'b mut Vec<u8>,
    ) -> Result<Elements<&'b [u8]>> {
        let stride = if let Some(span) = accessor.dense {
            self.buffers[span.buffer].read(span.bytes_of(range.clone()), bytes)?;
            span.stride
        } else {
            bytes.clear();
            bytes.resize(range.len() * accessor.size, 0);
            accessor.size
        };
        if let Some(sparse) = &accessor.sparse {
            let [first, end] = [range.start, range.end]
                .map(|bound| sparse.places.partition_point(|&place| (place as usize) < bound));
            let (span, mut values) = (sparse.values, Vec::new());
            self.buffers[span.buffer].read(span.bytes_of(first..end), &mut values)?;
            for (&place, value) in sparse.places[first..end].iter().zip(values.chunks(span.stride))
            {
                let start = (place as usize - range.start) * stride;
                bytes[start..][..span.size].copy_from_slice(&value[..span.size]);
            }
        }
        Ok(Elements { bytes, stride, count: range.len() })
    }

    /// The numbers that these elements stand for. `N` is the accessor's width.
    pub fn numbers<const N: usize>(
        &self,
        accessor: &Accessor,
        range: Range<usize>,
    ) -> Result<Vec<[f64; N]>> {
        let mut bytes = Vec::new();
        let Elements { bytes, stride, .. } = self.read(accessor, range, &mut bytes)?;
        let decode = |element: &[u8]| {
            std::array::from_fn(|index| {
                let start = index * accessor.component.size();
                accessor.meaning_of(accessor.component.stored_value(&element[start..]))
            })
        };
        Ok(bytes.chunks(stride).map(decode).collect())
    }
}

impl Accessor<'_> {
    /// The number that a stored value stands for.
    pub fn meaning_of(&self, stored: f64) -> f64 {
        let one = self.component.one();
        if self.is_normalized && one > 1.0 { (stored / one).max(-1.0) } else { stored }
    }

    /// What `min` and `max` say of positions.
    pub fn declared_box(&self) -> Option<Bounds<f64>> {
        let object = self.json.object().ok()?;
        let corner = |key| Some(object.get(key)?.numbers().ok()?.map(|it| self.meaning_of(it)));
        Some(Bounds { min: corner("min")?, max: corner("max")? })
    }
}
