//! How JavaScript describes its arrays. Each field is one 32-bit word, in the order in which `js/src/records.js` writes them.

use affinery::{NumberType, Palette, Transform, VertexFormat};
use affinery_binding::{ArrayAxis, Attribute, NumberRows};

use crate::arena::Place;

#[repr(C)]
pub struct Vertices {
    pub start: Place<u8>,
    pub count: u32,
    pub stride: u32,
    /// An index into [`VertexFormat::ALL`].
    pub format: u32,
    pub components: u32,
}

/// Joints, weights or indices.
#[repr(C)]
pub struct Numbers {
    pub start: Place<u8>,
    pub rows: u32,
    pub stride: u32,
    /// An index into [`NUMBER_TYPES`].
    pub number_type: u32,
    pub width: u32,
}

pub const NUMBER_TYPES: [NumberType; 5] =
    [NumberType::U8, NumberType::U16, NumberType::U32, NumberType::F32, NumberType::F64];

/// The matrices of a job, and what gives each vertex its own.
#[repr(C)]
pub struct Matrices {
    pub kind: Kind,
    pub storage: Storage,
    pub start: Place<u8>,
    /// Of matrices, or of bytes if they are [`Storage::Bytes`].
    pub count: u32,
    pub joints: Place<Numbers>,
    pub weights: Place<Numbers>,
}

#[repr(u32)]
#[derive(Clone, Copy, PartialEq)]
#[expect(dead_code, reason = "JavaScript makes them")]
pub enum Kind {
    One,
    Skin,
    NormalizedSkin,
}

#[repr(u32)]
#[derive(Clone, Copy)]
#[expect(dead_code, reason = "JavaScript makes them")]
pub enum Storage {
    /// Sixteen numbers for each, column by column.
    Singles,
    Doubles,
    /// One matrix, from [`Transform::to_bytes`].
    Bytes,
}

impl Vertices {
    pub fn attribute<'a>(&self) -> Attribute<'a> {
        let (first, format) = (self.start.pointer(), VertexFormat::ALL[self.format as usize]);
        let vertices = ArrayAxis { len: self.count as usize, stride: self.stride as usize };
        let components = ArrayAxis { len: self.components as usize, stride: size_of::<f32>() };
        let floats = || Attribute::of_floats(first, NumberType::F32, vertices, components, []);
        let floats = (format == VertexFormat::Float32).then(floats).flatten();
        floats.unwrap_or_else(|| Attribute::of_fields(first, format, vertices, components.len))
    }
}

impl Numbers {
    /// # Safety
    ///
    /// The crate's contract holds, and `'a` ends with the call.
    pub unsafe fn rows<'a>(&self) -> NumberRows<'a> {
        let number_type = NUMBER_TYPES[self.number_type as usize];
        let row_len = self.width * number_type.bytes() as u32;
        let len = self.rows.checked_sub(1).map_or(0, |last| last * self.stride + row_len);
        NumberRows {
            // SAFETY: the rows lie within the arena.
            bytes: unsafe { self.start.slice(len) },
            number_type,
            rows: self.rows as usize,
            width: self.width as usize,
            stride: self.stride as usize,
        }
    }
}

impl Matrices {
    /// # Safety
    ///
    /// The crate's contract holds, and there is a matrix at `index`.
    #[inline(never)]
    pub unsafe fn transform(&self, index: usize) -> Result<Transform, affinery::Error> {
        // SAFETY: the storage says what is at the start.
        unsafe {
            Ok(match self.storage {
                Storage::Singles => {
                    Transform::from_cols_array::<f32>(&self.start.cast().slice(self.count)[index])
                }
                Storage::Doubles => {
                    Transform::from_cols_array::<f64>(&self.start.cast().slice(self.count)[index])
                }
                Storage::Bytes => Transform::from_bytes(self.start.slice(self.count))?,
            })
        }
    }

    /// # Safety
    ///
    /// The crate's contract holds.
    pub unsafe fn palette(&self) -> Result<Palette<f32>, affinery::Error> {
        let mut transforms = affinery_binding::vec_with_room(self.count as usize)?;
        for index in 0..self.count as usize {
            // SAFETY: there are so many.
            transforms.push(unsafe { self.transform(index) }?);
        }
        Palette::new(&transforms)
    }
}
