//! The types of the numbers in an accessor.

use super::Result;
use super::json::Json;
use crate::VertexFormat;

/// A `componentType`, with its code.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Component {
    Byte = 5120,
    UnsignedByte = 5121,
    Short = 5122,
    UnsignedShort = 5123,
    UnsignedInt = 5125,
    Float = 5126,
}

impl Component {
    const ALL: [Self; 6] = [
        Self::Byte,
        Self::UnsignedByte,
        Self::Short,
        Self::UnsignedShort,
        Self::UnsignedInt,
        Self::Float,
    ];

    pub fn parse(json: Json) -> Result<Self> {
        let code = json.whole()?;
        let found = Self::ALL.into_iter().find(|component| *component as u64 == code);
        found.ok_or_else(|| json.is_not("5120 to 5123, 5125 or 5126"))
    }

    pub fn size(self) -> usize {
        match self {
            Self::Byte | Self::UnsignedByte => 1,
            Self::Short | Self::UnsignedShort => 2,
            Self::UnsignedInt | Self::Float => 4,
        }
    }

    pub fn is_index(self) -> bool {
        matches!(self, Self::UnsignedByte | Self::UnsignedShort | Self::UnsignedInt)
    }

    /// None for the type that only indices have.
    pub fn format(self, is_normalized: bool) -> Option<VertexFormat> {
        let (plain, normalized) = match self {
            Self::Byte => (VertexFormat::Sint8, VertexFormat::Snorm8),
            Self::UnsignedByte => (VertexFormat::Uint8, VertexFormat::Unorm8),
            Self::Short => (VertexFormat::Sint16, VertexFormat::Snorm16),
            Self::UnsignedShort => (VertexFormat::Uint16, VertexFormat::Unorm16),
            Self::Float => (VertexFormat::Float32, VertexFormat::Float32),
            Self::UnsignedInt => return None,
        };
        Some(if is_normalized { normalized } else { plain })
    }

    /// The stored value that stands for 1 in a normalised accessor.
    pub fn one(self) -> f64 {
        match self {
            Self::Byte => i8::MAX.into(),
            Self::UnsignedByte => u8::MAX.into(),
            Self::Short => i16::MAX.into(),
            Self::UnsignedShort => u16::MAX.into(),
            Self::UnsignedInt | Self::Float => 1.0,
        }
    }

    /// The number at the start of `bytes` as it is stored, which is how `min` and `max` give it.
    pub fn stored_value(self, bytes: &[u8]) -> f64 {
        match self {
            Self::Byte => bytes[0].cast_signed().into(),
            Self::UnsignedByte => bytes[0].into(),
            Self::Short => i16::from_le_bytes([bytes[0], bytes[1]]).into(),
            Self::UnsignedShort => u16::from_le_bytes([bytes[0], bytes[1]]).into(),
            Self::UnsignedInt => {
                u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]).into()
            }
            Self::Float => f32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]).into(),
        }
    }
}
