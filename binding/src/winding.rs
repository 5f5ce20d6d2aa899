//! Turning triangles over, in indices whose type is known at run time.

use affinery::NumberType::{self, F32, F64, I32, I64, U8, U16, U32, U64};
use affinery::{Error, Index, Topology};
use bytemuck::{Pod, cast_slice, try_cast_slice, try_cast_slice_mut};

const MISALIGNED: Error = Error::OutOfRange { what: "indices", must: "be aligned for their type" };
const NO_INTEGERS: Error = Error::OutOfRange { what: "indices", must: "be integers" };

/// Turns the triangles of an aligned list of integers over.
pub fn reverse_winding(bytes: &mut [u8], number_type: NumberType) -> Result<(), Error> {
    fn of<I: Pod + Index>(bytes: &mut [u8]) -> Result<(), Error> {
        affinery::reverse_winding::<I>(try_cast_slice_mut(bytes).map_err(|_| MISALIGNED)?)
    }
    match number_type {
        F32 | F64 => Err(NO_INTEGERS),
        _ if bytes.is_empty() => Ok(()),
        U8 => of::<u8>(bytes),
        U16 => of::<u16>(bytes),
        U32 | I32 => of::<u32>(bytes),
        U64 | I64 => of::<u64>(bytes),
    }
}

/// Gives `receive` the bytes of the new indices. In a signed type, -1 is the restart index.
pub fn reversed_winding<R>(
    bytes: &[u8],
    number_type: NumberType,
    topology: Topology,
    restart: bool,
    receive: impl FnOnce(&[u8]) -> R,
) -> Result<R, Error> {
    fn of<I: Pod + Index + Into<u64>>(
        bytes: &[u8],
        topology: Topology,
        restart: bool,
    ) -> Result<Vec<I>, Error> {
        affinery::reversed_winding(
            try_cast_slice(bytes).map_err(|_| MISALIGNED)?,
            topology,
            restart,
        )
    }
    Ok(match number_type {
        F32 | F64 => return Err(NO_INTEGERS),
        _ if bytes.is_empty() => receive(bytes),
        U8 => receive(&of::<u8>(bytes, topology, restart)?),
        U16 => receive(cast_slice(&of::<u16>(bytes, topology, restart)?)),
        U32 | I32 => receive(cast_slice(&of::<u32>(bytes, topology, restart)?)),
        U64 | I64 => receive(cast_slice(&of::<u64>(bytes, topology, restart)?)),
    })
}
