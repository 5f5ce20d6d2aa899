//! How the numbers of a vertex are stored.

use std::fmt;
use std::str::FromStr;

use crate::Error;

/// How each component of a vertex is stored, under the names that WebGPU has for it.
///
/// [`Encoded`](crate::Encoded) reads these formats, and [`EncodedMut`](crate::EncodedMut) writes them. Nothing needs
/// to be aligned. `Float32` and `Float64` are in the CPU's byte order, and the others are little-endian.
///
/// Encoding rounds once, to the nearest number and to the even one of two. An integer that does not fit is
/// clamped, and a NaN becomes the integer 0. A `Float16` that is too large becomes an infinity.
///
/// ```
/// use affinery::VertexFormat;
///
/// assert_eq!("snorm8".parse(), Ok(VertexFormat::Snorm8));
/// assert_eq!(VertexFormat::Float16.size(3), 6);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum VertexFormat {
    /// A float of 16 bits, also called a half.
    Float16,
    /// An `f32`.
    Float32,
    /// An `f64`.
    Float64,
    /// A `u8` that stands for itself.
    Uint8,
    /// An `i8` that stands for itself.
    Sint8,
    /// A `u16` that stands for itself.
    Uint16,
    /// An `i16` that stands for itself.
    Sint16,
    /// A `u8` divided by 255.
    Unorm8,
    /// A `u16` divided by 65,535.
    Unorm16,
    /// An `i8` divided by 127. As in glTF and Vulkan, -128 also stands for -1.
    Snorm8,
    /// An `i16` divided by 32,767. The lowest value also stands for -1.
    Snorm16,
    /// One `u32` for the whole vertex. From its lowest bit on, x, y and z each have 10 bits, which are a signed
    /// integer divided by 511. The last two bits are w: -1, 0 or 1. Three components leave them as they are.
    Snorm10_10_10_2,
    /// A unit vector as two `Snorm8`: its place on an octahedron that is unfolded about +z (Cigolle and
    /// others, 2014).
    Octahedral8,
    /// The same as two `Snorm16`.
    Octahedral16,
}

/// What the vertices of a call stand for, as far as that decides which formats can hold them.
#[derive(Clone, Copy, PartialEq)]
pub enum Quantity {
    Position,
    Direction,
    /// A normal or a tangent.
    UnitVector,
}

impl VertexFormat {
    /// Every format.
    pub const ALL: &[Self] = &[
        Self::Float16,
        Self::Float32,
        Self::Float64,
        Self::Uint8,
        Self::Sint8,
        Self::Uint16,
        Self::Sint16,
        Self::Unorm8,
        Self::Unorm16,
        Self::Snorm8,
        Self::Snorm16,
        Self::Snorm10_10_10_2,
        Self::Octahedral8,
        Self::Octahedral16,
    ];

    /// The name in lower case, which `Display` prints and `FromStr` reads.
    #[must_use]
    pub const fn name(self) -> &'static str {
        match self {
            Self::Float16 => "float16",
            Self::Float32 => "float32",
            Self::Float64 => "float64",
            Self::Uint8 => "uint8",
            Self::Sint8 => "sint8",
            Self::Uint16 => "uint16",
            Self::Sint16 => "sint16",
            Self::Unorm8 => "unorm8",
            Self::Unorm16 => "unorm16",
            Self::Snorm8 => "snorm8",
            Self::Snorm16 => "snorm16",
            Self::Snorm10_10_10_2 => "snorm10_10_10_2",
            Self::Octahedral8 => "octahedral8",
            Self::Octahedral16 => "octahedral16",
        }
    }

    /// The bytes of a vertex with 3 or 4 `components`.
    #[inline]
    #[must_use]
    pub const fn size(self, components: usize) -> usize {
        match self {
            Self::Uint8 | Self::Sint8 | Self::Unorm8 | Self::Snorm8 => components,
            Self::Float16 | Self::Uint16 | Self::Sint16 | Self::Unorm16 | Self::Snorm16 => {
                2 * components
            }
            Self::Float32 => 4 * components,
            Self::Float64 => 8 * components,
            Self::Octahedral8 => 2,
            Self::Snorm10_10_10_2 | Self::Octahedral16 => 4,
        }
    }

    #[inline]
    pub(crate) const fn is_octahedral(self) -> bool {
        matches!(self, Self::Octahedral8 | Self::Octahedral16)
    }

    #[inline]
    pub(crate) fn check_components(self, components: usize) -> Result<(), Error> {
        if self.is_octahedral() && components != 3 {
            return Err(self.unsuitable(
                "has no room for a fourth component; tangents fit snorm10_10_10_2, snorm8 or snorm16",
            ));
        }
        Ok(())
    }

    /// Whether a source or a destination in this format can hold `quantity`.
    #[inline]
    pub(crate) fn check_holds(self, quantity: Quantity, is_destination: bool) -> Result<(), Error> {
        use Quantity::{Direction, Position, UnitVector};
        use VertexFormat::{
            Octahedral8, Octahedral16, Sint8, Sint16, Uint8, Uint16, Unorm8, Unorm16,
        };

        Err(self.unsuitable(match (quantity, self) {
            (Position, Octahedral8 | Octahedral16) => {
                "holds only unit vectors, and no points; use it for normals"
            }
            (Direction, Octahedral8 | Octahedral16) if is_destination => {
                "holds only unit vectors, so directions would lose their length; use it for normals"
            }
            (UnitVector, Uint8 | Uint16 | Unorm8 | Unorm16) => {
                "has no negative numbers, which normals and tangents need; use snorm8 or snorm16"
            }
            (UnitVector, Sint8 | Sint16) if is_destination => {
                "would round normals and tangents to -1, 0 and 1; use snorm8 or snorm16"
            }
            _ => return Ok(()),
        }))
    }

    fn unsuitable(self, why: &'static str) -> Error {
        Error::UnsuitableFormat { format: self, why }
    }
}

impl fmt::Display for VertexFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for VertexFormat {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::ALL.iter().find(|format| format.name() == name);
        found.copied().ok_or_else(|| Error::UnknownFormat { name: name.to_owned() })
    }
}
