//! Turning triangles over after a mirror.

#![forbid(unsafe_code)]

use crate::Error;

/// The type of a vertex index: `u16` or `u32`. Sealed.
pub trait Index: Sealed {}

pub trait Sealed {}

impl Sealed for u16 {}
impl Sealed for u32 {}
impl Index for u16 {}
impl Index for u32 {}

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
/// # Ok::<(), affinery::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::PartialTriangle`] if the length is not a multiple of 3.
pub fn reverse_winding<I: Index>(indices: &mut [I]) -> Result<(), Error> {
    let len = indices.len();
    let (triangles, []) = indices.as_chunks_mut::<3>() else {
        return Err(Error::PartialTriangle { len });
    };
    for triangle in triangles {
        triangle.swap(1, 2);
    }
    Ok(())
}
