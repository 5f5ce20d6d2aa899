//! Turning triangles over after a mirror.

#![forbid(unsafe_code)]

use crate::Error;

/// An item of a triangle list: a vertex index, from `u8` to `u64`, or an array of three. Sealed.
pub trait Index: SealedIndex {}

pub trait SealedIndex {
    #[doc(hidden)]
    fn turn_over(list: &mut [Self]) -> Result<(), Error>
    where
        Self: Sized;
}

macro_rules! indices {
    ($($corner:ty),*) => {$(
        impl Index for $corner {}
        impl Index for [$corner; 3] {}

        impl SealedIndex for $corner {
            fn turn_over(list: &mut [Self]) -> Result<(), Error> {
                turn_over(list)
            }
        }

        impl SealedIndex for [$corner; 3] {
            fn turn_over(list: &mut [Self]) -> Result<(), Error> {
                turn_over(list.as_flattened_mut())
            }
        }
    )*};
}

indices!(u8, u16, u32, u64);

/// Turns every triangle of a list over: `a b c` becomes `a c b`.
///
/// A transform that [mirrors](crate::Transform::mirrors) turns a mesh inside out, and this turns
/// it back. The first corner stays first, so flat shading keeps its vertex.
///
/// ```
/// let transform = affinery::Transform::scale([-1.0, 1.0, 1.0]);
/// let mut indices = [0_u16, 1, 2, 2, 1, 3];
/// if transform.mirrors() {
///     affinery::reverse_winding(&mut indices)?;
/// }
/// assert_eq!(indices, [0, 2, 1, 2, 3, 1]);
///
/// let mut triangles = vec![[0_u32, 1, 2]];
/// affinery::reverse_winding(&mut triangles)?;
/// assert_eq!(triangles, [[0, 2, 1]]);
/// # Ok::<(), affinery::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::PartialTriangle`] if the number of indices is not a multiple of 3.
pub fn reverse_winding<I: Index>(indices: &mut [I]) -> Result<(), Error> {
    I::turn_over(indices)
}

fn turn_over<I>(indices: &mut [I]) -> Result<(), Error> {
    let len = indices.len();
    let (triangles, []) = indices.as_chunks_mut::<3>() else {
        return Err(Error::PartialTriangle { len });
    };
    for triangle in triangles {
        triangle.swap(1, 2);
    }
    Ok(())
}
