//! Turning triangles over after a mirror.

#![forbid(unsafe_code)]

use crate::Error;
use crate::memory::{grow, vec_with_room};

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
/// it back. The first corner stays first, so flat shading keeps its vertex. For strips, fans and restart
/// indices there is [`reversed_winding`].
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

/// How indices make triangles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Topology {
    /// Each three are a triangle.
    Triangles,
    /// Each index makes a triangle with the two before it, and every second triangle is taken the other way round.
    Strip,
    /// Each index makes a triangle with the one before it and the first.
    Fan,
}

/// New indices for the same triangles, each turned over.
///
/// With `restart`, the largest value of the type, such as 0xFFFF, names no vertex but begins a new strip, fan or list.
/// That is what graphics APIs call primitive restart.
///
/// A strip of an odd length is reversed. Reversing one of an even length would keep its winding, so that one repeats
/// its first index instead. It gains an index, and a triangle with no area.
///
/// ```
/// use affinery::{Topology, reversed_winding};
///
/// assert_eq!(reversed_winding(&[0_u8, 1, 2, 3], Topology::Fan, false)?, [0, 3, 2, 1]);
/// let strips = [0_u16, 1, 2, 0xFFFF, 3, 4, 5, 6];
/// assert_eq!(reversed_winding(&strips, Topology::Strip, true)?, [2, 1, 0, 0xFFFF, 3, 3, 4, 5, 6]);
/// # Ok::<(), affinery::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::PartialTriangle`] if a list ends in the middle of a triangle; [`Error::OutOfMemory`].
pub fn reversed_winding<I: Index + Copy + Into<u64>>(
    indices: &[I],
    topology: Topology,
    restart: bool,
) -> Result<Vec<I>, Error> {
    let largest = u64::MAX >> (u64::BITS as usize - 8 * size_of::<I>());
    let is_restart = |&index: &I| restart && index.into() == largest;
    let mut reversed = vec_with_room(indices.len() + 1)?;
    for piece in indices.split_inclusive(is_restart) {
        let (start, restarts) = (reversed.len(), piece.last().is_some_and(is_restart));
        grow(&mut reversed, piece.len() + 1)?;
        reversed.extend(&piece[..piece.len() - usize::from(restarts)]);
        topology.turn_over(&mut reversed, start)?;
        reversed.extend(piece.last().filter(|_| restarts));
    }
    Ok(reversed)
}

/// As [`reversed_winding`], for a mesh of `count` vertices that has no indices. Draw it with the result, or read its
/// attributes [`Indexed`](crate::Indexed) by that to get a new mesh without indices.
///
/// ```
/// use affinery::{Topology, reversed_winding_of_vertices};
///
/// assert_eq!(reversed_winding_of_vertices(6, Topology::Triangles)?, [0, 2, 1, 3, 5, 4]);
/// # Ok::<(), affinery::Error>(())
/// ```
///
/// # Errors
///
/// As there; [`Error::OutOfRange`] for 2³² vertices or more.
pub fn reversed_winding_of_vertices(count: usize, topology: Topology) -> Result<Vec<u32>, Error> {
    let too_many = Error::OutOfRange { what: "number of vertices", must: "be below 2³²" };
    let end = u32::try_from(count).map_err(|_| too_many)?;
    let mut indices = vec_with_room(count.saturating_add(1))?;
    indices.extend(0..end);
    topology.turn_over(&mut indices, 0).map(|()| indices)
}

impl Topology {
    /// Turns over the one strip, fan or list that is all `indices` from `start` on.
    fn turn_over<I: Copy>(self, indices: &mut Vec<I>, start: usize) -> Result<(), Error> {
        let piece = &mut indices[start..];
        match self {
            Self::Triangles => turn_over(piece)?,
            _ if piece.len() < 3 => {}
            Self::Fan => piece[1..].reverse(),
            Self::Strip if piece.len() % 2 == 1 => piece.reverse(),
            Self::Strip => indices.insert(start, indices[start]),
        }
        Ok(())
    }
}
