//! Runs of floats, seen as the packed vertices that they are.

use crate::{Error, Float};

/// `x, y, z, x, y, z, ...` as a [`Source`](crate::Source), with no copy.
///
/// The meaning tells the number of components. Where it takes both, name it: `flat::<f32, 4>`.
///
/// ```
/// use affinery::{Transform, flat, flat_mut};
///
/// let (source, mut moved) = (vec![1.0_f32, 2.0, 3.0, 4.0, 5.0, 6.0], vec![0.0; 6]);
/// Transform::uniform_scale(2.0).points().apply(flat(&source)?, flat_mut(&mut moved)?)?;
/// assert_eq!(moved, [2.0, 4.0, 6.0, 8.0, 10.0, 12.0]);
/// # Ok::<(), affinery::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::PartialVertex`] unless the length is a multiple of `N`.
pub fn flat<T: Float, const N: usize>(floats: &[T]) -> Result<&[[T; N]], Error> {
    check::<N>(floats.len()).map(|()| floats.as_chunks().0)
}

/// As [`flat`], for a [`Destination`](crate::Destination).
///
/// # Errors
///
/// [`Error::PartialVertex`] unless the length is a multiple of `N`.
pub fn flat_mut<T: Float, const N: usize>(floats: &mut [T]) -> Result<&mut [[T; N]], Error> {
    check::<N>(floats.len()).map(|()| floats.as_chunks_mut().0)
}

fn check<const N: usize>(len: usize) -> Result<(), Error> {
    const { assert!(N > 0, "a vertex needs a component") };
    if len.is_multiple_of(N) { Ok(()) } else { Err(Error::PartialVertex { len, components: N }) }
}
