//! Buffer views and accessors: where each element is, checked against its buffer.

use std::ops::Range;

use super::buffers::{Buffer, Storage};
use super::component::Component;
use super::json::{Json, Object};
use super::{Result, extensions};
use crate::file::{Error, memory};

pub struct View<'a> {
    pub json: Json<'a>,
    pub buffer: usize,
    pub bytes: Range<u64>,
    stride: Option<usize>,
    is_compressed: bool,
}

/// A run of elements in a buffer.
#[derive(Clone, Copy)]
pub struct Span {
    pub view: usize,
    pub buffer: usize,
    pub start: u64,
    /// The bytes from the start of one element to the start of the next.
    pub stride: usize,
    /// The bytes of one element.
    pub size: usize,
    pub count: usize,
}

pub struct Accessor<'a> {
    pub json: Json<'a>,
    pub count: usize,
    /// The numbers in an element, from 1 for a `SCALAR` to 16 for a `MAT4`.
    pub width: usize,
    /// The bytes of an element.
    pub size: usize,
    pub component: Component,
    pub is_normalized: bool,
    /// Without it, the elements are zeros, or an extension supplies them.
    pub dense: Option<Span>,
    pub sparse: Option<Sparse>,
    /// Its bytes are compressed, and we cannot read them.
    pub is_compressed: bool,
}

/// The elements that differ from the dense ones.
pub struct Sparse {
    pub indices: Span,
    pub values: Span,
    index_type: Component,
    /// The content of `indices`, once [`Accessor::load_sparse_indices`] has run.
    pub places: Vec<u32>,
}

impl<'a> View<'a> {
    pub fn parse(view: Object<'a>, buffers: &[Buffer]) -> Result<Self> {
        let buffer = view.required("buffer")?.index("buffers", buffers.len())?;
        let start = view.read("byteOffset", Json::whole)?.unwrap_or(0);
        let end = start + view.required("byteLength")?.whole()?;
        if end > buffers[buffer].len {
            let len = buffers[buffer].len;
            let message =
                format!("it ends at byte {end}, beyond the {len} bytes of buffers[{buffer}]");
            return Err(view.json.fault(message));
        }
        let stride = view.read("byteStride", |json| match json.whole()? {
            stride @ ..=255 => Ok(stride as usize),
            _ => Err(json.is_not("at most 252")),
        })?;
        let is_compressed = extensions::compresses(&view)?;
        if matches!(buffers[buffer].storage, Storage::Absent) && !is_compressed {
            return Err(view.json.fault(format!("the data of buffers[{buffer}] is missing")));
        }
        // Early exporters wrote a stride of 0 for packed elements.
        let stride = stride.filter(|&stride| stride > 0);
        Ok(Self { json: view.json, buffer, bytes: start..end, stride, is_compressed })
    }

    /// All of its bytes, as elements of one byte.
    pub fn as_span(&self, view: usize) -> Span {
        let (start, count) = (self.bytes.start, (self.bytes.end - self.bytes.start) as usize);
        Span { view, buffer: self.buffer, start, stride: 1, size: 1, count }
    }
}

impl Span {
    /// The place that `holder` gives with its `bufferView` and `byteOffset`.
    fn parse(holder: &Object, views: &[View], size: usize, count: usize) -> Result<Self> {
        let view = holder.required("bufferView")?.index("bufferViews", views.len())?;
        let View { buffer, ref bytes, stride, .. } = views[view];
        let start = bytes.start + holder.read("byteOffset", Json::whole)?.unwrap_or(0);
        let span = Self { view, buffer, start, stride: stride.unwrap_or(size), size, count };
        if span.stride < size {
            return Err(holder.json.fault(format!(
                "its elements have {size} bytes, but the `byteStride` of bufferViews[{view}] is {}",
                span.stride
            )));
        }
        if span.end() > bytes.end {
            return Err(holder.json.fault(format!(
                "its {count} elements end at byte {} of bufferViews[{view}], which has {} bytes",
                span.end() - bytes.start,
                bytes.end - bytes.start
            )));
        }
        Ok(span)
    }

    /// Where these elements are in the buffer.
    pub fn bytes_of(&self, elements: Range<usize>) -> Range<u64> {
        let start_of = |element: usize| self.start + element as u64 * self.stride as u64;
        let start = start_of(elements.start);
        start..elements.last().map_or(start, |last| start_of(last) + self.size as u64)
    }

    pub fn end(&self) -> u64 {
        self.bytes_of(0..self.count).end
    }
}

impl<'a> Accessor<'a> {
    pub fn parse(accessor: Object<'a>, views: &[View]) -> Result<Self> {
        let component = Component::parse(accessor.required("componentType")?)?;
        let shape = accessor.required("type")?;
        let (columns, rows) = match &*shape.string()? {
            "SCALAR" => (1, 1),
            "VEC2" => (1, 2),
            "VEC3" => (1, 3),
            "VEC4" => (1, 4),
            "MAT2" => (2, 2),
            "MAT3" => (3, 3),
            "MAT4" => (4, 4),
            _ => return Err(shape.is_not("SCALAR, VEC2 to VEC4, or MAT2 to MAT4")),
        };
        let column = rows * component.size();
        let size = if columns == 1 { column } else { columns * column.next_multiple_of(4) };
        let count = count_of(&accessor)?;
        let dense = accessor.read("bufferView", |_| Span::parse(&accessor, views, size, count))?;
        let sparse =
            accessor.read("sparse", |sparse| Sparse::parse(sparse.object()?, views, size))?;
        let mut accessor = Self {
            json: accessor.json,
            count,
            width: columns * rows,
            size,
            component,
            is_normalized: accessor.read("normalized", Json::boolean)?.unwrap_or(false),
            dense,
            sparse,
            is_compressed: false,
        };
        let is_compressed = accessor.spans().any(|span| views[span.view].is_compressed);
        accessor.is_compressed = is_compressed;
        Ok(accessor)
    }

    pub fn spans(&self) -> impl Iterator<Item = Span> {
        self.dense.into_iter().chain(self.sparse.iter().flat_map(|it| [it.indices, it.values]))
    }

    /// Whether it has bytes of its own that we can read.
    pub fn has_data(&self) -> bool {
        !self.is_compressed && (self.dense.is_some() || self.sparse.is_some())
    }

    /// Its bytes if it were dense and packed.
    pub fn unpacked_len(&self) -> u64 {
        self.count as u64 * self.size as u64
    }

    pub fn load_sparse_indices(&mut self, buffers: &[Buffer]) -> Result<()> {
        let Some(sparse) = self.sparse.as_mut().filter(|_| !self.is_compressed) else {
            return Ok(());
        };
        let (span, mut bytes) = (sparse.indices, Vec::new());
        let disorder = || {
            self.json.fault(format!(
                "its sparse indices must increase, and be below its count of {}",
                self.count
            ))
        };
        if span.count > self.count {
            return Err(disorder());
        }
        buffers[span.buffer].read(span.bytes_of(0..span.count), &mut bytes)?;
        memory::afford(span.count.saturating_mul(4), "a sparse accessor").map_err(Error::Read)?;
        let indices = bytes.chunks(span.stride);
        sparse.places = indices.map(|index| sparse.index_type.stored_value(index) as u32).collect();
        let fits = sparse.places.last().is_none_or(|&last| (last as usize) < self.count);
        if fits && sparse.places.is_sorted_by(|a, b| a < b) { Ok(()) } else { Err(disorder()) }
    }
}

impl Sparse {
    fn parse(sparse: Object, views: &[View], size: usize) -> Result<Self> {
        let count = count_of(&sparse)?;
        let indices = sparse.required("indices")?.object()?;
        let code = indices.required("componentType")?;
        let index_type = Component::parse(code)?;
        if !index_type.is_index() {
            return Err(code.is_not("5121, 5123 or 5125"));
        }
        Ok(Self {
            indices: Span::parse(&indices, views, index_type.size(), count)?,
            values: Span::parse(&sparse.required("values")?.object()?, views, size, count)?,
            index_type,
            places: Vec::new(),
        })
    }
}

fn count_of(object: &Object) -> Result<usize> {
    let count = object.required("count")?;
    u32::try_from(count.whole()?).map(|it| it as usize).map_err(|_| count.is_not("below 2³²"))
}
