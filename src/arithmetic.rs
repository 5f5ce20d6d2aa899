//! How a batch rounds: the second type parameter of a [`Batch`](crate::Batch).
//!
//! You need these names only to store a [fused](crate::Batch::fused) batch, or to write code for both kinds.

/// [`Unfused`] or [`Fused`]. Sealed.
pub trait Arithmetic:
    sealed::Rounding + Copy + Default + std::fmt::Debug + Send + Sync + 'static
{
}

/// The default: every product, sum and quotient is rounded on its own.
#[derive(Clone, Copy, Debug, Default)]
pub struct Unfused;

/// Fused multiply-add, and one reciprocal for three divisions.
#[derive(Clone, Copy, Debug, Default)]
pub struct Fused;

mod sealed {
    pub trait Rounding: crate::reference::Formulas {
        #[doc(hidden)]
        const IS_FUSED: bool;
    }
}

impl Arithmetic for Unfused {}
impl Arithmetic for Fused {}

impl sealed::Rounding for Unfused {
    const IS_FUSED: bool = false;
}

impl sealed::Rounding for Fused {
    const IS_FUSED: bool = true;
}
