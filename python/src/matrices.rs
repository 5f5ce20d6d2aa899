//! Where a job's matrices come from: one transform, or a palette or a trajectory with its numbers for each vertex.

use std::any::Any;
use std::ops::Range;

use affinery::{Error, Threads};
use affinery_binding::NumberType::{self, F32, F64};
use affinery_binding::{Binding, Job, ManyMatrices, MatrixSource, SkinMethod, Work};
use numpy::{PyArrayDescrMethods, PyUntypedArrayMethods};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::findings::{Findings, listed};
use crate::job::run_here;
use crate::numbers::rows_of;
use crate::palette::Matrices;
use crate::refusal;
use crate::trajectory::Sampler;
use crate::transform::Core;
use crate::view::{Array, first_byte};

/// Raises for an index beyond the palette, a time outside the trajectory, or counts that do not match. Returns
/// what looks wrong about the stamps or the weights.
#[pyfunction]
#[pyo3(signature = (matrices, /))]
pub fn check_matrices(matrices: BoundArrays) -> PyResult<Findings> {
    let inspect = |precision| {
        let (many, mut findings) = (matrices.open(precision, false)?, Vec::new());
        let job = Job {
            matrices: MatrixSource::Many(&many),
            work: Work::Inspect(&mut findings),
            precision,
            threads: Threads::Single,
        };
        // SAFETY: it has no attributes.
        unsafe { run_here(job) }.map(|_| listed(findings)).map_err(refusal)
    };
    match (&matrices, matrices.0.cast::<Matrices>()) {
        // In their own precision, dense weights need no copy. The matrices need not fit that, so it is no error.
        (BoundArrays(_, None, Some(weights), ..), _) => {
            Ok(inspect(rows_of(weights)?.number_type).unwrap_or_default())
        }
        (_, Ok(palette)) if palette.get().is_single => inspect(F32),
        _ => inspect(F64),
    }
}

/// `Matrices` with joints and weights, and perhaps options for them; with weights alone; with indices; with
/// lengths; or with none of those, for instances. Or a `Sampler` with stamps.
#[derive(FromPyObject)]
pub struct BoundArrays<'py>(
    Bound<'py, PyAny>,
    Option<Array<'py>>,
    Option<Array<'py>>,
    Option<Array<'py>>,
    Option<SkinOptions<'py>>,
);

/// Perhaps a second set of joints and weights; whether to normalise the weights; and whether to blend dual quaternions.
#[derive(FromPyObject)]
struct SkinOptions<'py>(Option<(Array<'py>, Array<'py>)>, bool, bool);

impl BoundArrays<'_> {
    /// This may fill a table of the palette, which must be done while the GIL keeps a `fork` away.
    fn open(&self, precision: NumberType, has_surfaces: bool) -> PyResult<ManyMatrices<'_>> {
        let changed = || PyTypeError::new_err("the matrices have not the numbers that they need");
        let Ok(matrices) = self.0.cast::<Matrices>() else {
            let stamps = rows_of(self.1.as_ref().ok_or_else(changed)?)?;
            return Ok(ManyMatrices::Trajectory(
                self.0.cast::<Sampler>()?.get().open(),
                stamps,
                None,
            ));
        };
        let set = |joints, weights| Ok::<_, PyErr>([rows_of(joints)?, rows_of(weights)?]);
        let binding = match self {
            Self(_, Some(joints), Some(weights), None, options) => {
                let second = options.as_ref().and_then(|options| options.0.as_ref());
                let method = match options {
                    Some(SkinOptions(_, _, true)) => SkinMethod::DualQuaternion,
                    _ => SkinMethod::Linear { normalize: options.as_ref().is_some_and(|it| it.1) },
                };
                Binding::Skin(
                    set(joints, weights)?,
                    second.map(|it| set(&it.0, &it.1)).transpose()?,
                    method,
                )
            }
            Self(_, None, Some(weights), None, None) => Binding::DenseSkin(rows_of(weights)?),
            Self(_, Some(indices), None, None, None) => Binding::Select(rows_of(indices)?),
            Self(_, None, None, Some(lengths), None) => {
                Binding::Runs(rows_of(lengths)?.as_slice("lengths").map_err(refusal)?)
            }
            Self(_, None, None, None, None) => Binding::Instances,
            _ => return Err(changed()),
        };
        let is_exact =
            has_surfaces || matches!(binding, Binding::Skin(.., SkinMethod::DualQuaternion));
        let palette: Result<&(dyn Any + Sync), Error> = match precision {
            F32 => matrices.get().table::<f32>(is_exact).map(|table| table as _),
            _ => matrices.get().table::<f64>(is_exact).map(|table| table as _),
        };
        Ok(ManyMatrices::Palette(palette.map_err(refusal)?, binding))
    }
}

/// The first argument of the calls that take one matrix or many.
pub enum AnyMatrices<'py> {
    One(Bound<'py, Core>),
    Many(BoundArrays<'py>),
}

impl<'py> AnyMatrices<'py> {
    pub fn of(given: &Bound<'py, PyAny>) -> PyResult<Self> {
        given
            .cast::<Core>()
            .map_or_else(|_| given.extract().map(Self::Many), |core| Ok(Self::One(core.clone())))
    }

    /// Whether none of its numbers for each vertex lies at these addresses.
    pub fn is_outside(&self, addresses: Range<usize>) -> bool {
        let Self::Many(BoundArrays(_, first, second, lengths, options)) = self else { return true };
        let second_set = options
            .iter()
            .flat_map(|options| &options.0)
            .flat_map(|(joints, weights)| [joints, weights]);
        [first, second, lengths].into_iter().flatten().chain(second_set).all(|array| {
            let (first, len) = (first_byte(array).addr(), array.len() * array.dtype().itemsize());
            first + len <= addresses.start || addresses.end <= first
        })
    }

    /// Gives `work` the matrices for a job in this precision, which `has_surfaces` if it moves normals or tangents.
    #[inline]
    pub fn with_source<R>(
        &self,
        precision: NumberType,
        has_surfaces: bool,
        work: impl FnOnce(MatrixSource) -> PyResult<R>,
    ) -> PyResult<R> {
        let many;
        work(match self {
            Self::One(core) => MatrixSource::One(&core.get().0),
            Self::Many(arrays) => {
                many = arrays.open(precision, has_surfaces)?;
                MatrixSource::Many(&many)
            }
        })
    }
}
