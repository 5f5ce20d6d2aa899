//! The types of the numbers that come beside the vertices: indices, joints, weights, stamps and depths.

/// Such a type, where it is known only at run time, so that no loop is compiled for each.
#[allow(missing_docs, reason = "they are Rust's types of these names")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NumberType {
    U8,
    U16,
    U32,
    U64,
    I32,
    I64,
    F32,
    F64,
}

impl NumberType {
    /// Those of one number.
    #[inline]
    #[must_use]
    pub const fn bytes(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::U16 => 2,
            Self::U32 | Self::I32 | Self::F32 => 4,
            Self::U64 | Self::I64 | Self::F64 => 8,
        }
    }
}
