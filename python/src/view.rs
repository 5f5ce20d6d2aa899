//! Where the numbers of a NumPy array lie, and new arrays for results.

use std::cmp::Reverse;
use std::ffi::c_int;
use std::ops::Range;
use std::ptr::null_mut;

use affinery_binding::{ArrayAxis, Footprint, NumberType};
use numpy::npyffi::{NPY_ARRAY_WRITEABLE, NPY_TYPES, NpyTypes, get_type_object};
use numpy::{
    PY_ARRAY_API, PyArrayDescr, PyArrayDescrMethods, PyUntypedArray, PyUntypedArrayMethods, dtype,
};
use pyo3::prelude::*;

/// An `ndarray` itself. A subclass may mean more than its memory holds, as a masked array does.
pub type Array<'py> = Bound<'py, PyUntypedArray>;

pub fn plain_array<'a, 'py>(object: &'a Bound<'py, PyAny>) -> Option<&'a Array<'py>> {
    object.cast_exact().ok()
}

pub fn first_byte(array: &Array) -> *mut u8 {
    // SAFETY: the object is an array, and the GIL is held.
    unsafe { (*array.as_array_ptr()).fields.data.cast() }
}

pub fn is_writable(array: &Array) -> bool {
    // SAFETY: as above.
    unsafe { (*array.as_array_ptr()).fields.flags & NPY_ARRAY_WRITEABLE != 0 }
}

/// None for any type but a float in native byte order.
pub fn precision_of(number: &Bound<'_, PyArrayDescr>) -> Option<NumberType> {
    match number.num() {
        _ if number.is_native_byteorder() != Some(true) => None,
        kind if kind == NPY_TYPES::NPY_FLOAT as c_int => Some(NumberType::F32),
        kind if kind == NPY_TYPES::NPY_DOUBLE as c_int => Some(NumberType::F64),
        _ => None,
    }
}

/// Native floats with the components of each vertex along one axis. They ascend along each axis and share no byte.
///
/// It is a snapshot, and stays true while the array lives, whatever becomes of the array's shape.
#[derive(PartialEq)]
pub struct View {
    pub first: *mut u8,
    pub precision: NumberType,
    /// All but that of the components. A stride is 0 where there is no step to take.
    pub axes: Vec<ArrayAxis>,
    pub components: ArrayAxis,
    /// How many of the array's axes come before that of the components.
    components_at: usize,
}

impl View {
    /// With the components along the last axis.
    pub fn of(array: &Array) -> Option<Self> {
        Self::along(array, -1)
    }

    /// With the components along `axis`, which counts from the end if it is negative.
    #[inline(always)]
    pub fn along(array: &Array, axis: isize) -> Option<Self> {
        let precision = precision_of(&array.dtype())?;
        let components_at = if axis < 0 { array.ndim() } else { 0 }.checked_add_signed(axis);
        let components_at = components_at.filter(|&at| at < array.ndim())?;
        let (shape, strides) = (array.shape(), array.strides());
        let is_empty = shape.contains(&0);
        let stride = |at: usize| if shape[at] == 1 || is_empty { 0 } else { strides[at] };
        let axis = |at: usize| ArrayAxis { len: shape[at], stride: stride(at).cast_unsigned() };
        let all = 0..shape.len();
        if !(is_empty || array.is_contiguous())
            && (all.clone().any(|at| stride(at) < 0) || !are_nested(all.map(axis), precision))
        {
            return None;
        }
        let others = (1..shape.len()).map(|at| if at <= components_at { at - 1 } else { at });
        let (axes, components) = (others.map(axis).collect(), axis(components_at));
        Some(Self { first: first_byte(array), precision, axes, components, components_at })
    }

    /// The float at this component of the vertex at this place along the first axis.
    ///
    /// # Safety
    ///
    /// The array is alive, and has that float. Any other axes are taken at 0.
    pub unsafe fn read(&self, vertex: usize, component: usize) -> f64 {
        let stride = self.axes.first().map_or(0, |axis| axis.stride);
        let float = self.first.wrapping_add(vertex * stride + component * self.components.stride);
        // SAFETY: the caller vouches for the float.
        unsafe {
            match self.precision {
                NumberType::F32 => float.cast::<f32>().read_unaligned().into(),
                _ => float.cast::<f64>().read_unaligned(),
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.axes.iter().any(|axis| axis.len == 0)
    }

    pub fn is_as_long_as(&self, other: &Self) -> bool {
        self.axes.iter().map(|axis| axis.len).eq(other.axes.iter().map(|axis| axis.len))
    }

    pub fn is_apart_from(&self, other: &Self) -> bool {
        // Most arrays lie wholly apart, which takes no division to see.
        Footprint::solid(self.addresses()).is_apart_from(&Footprint::solid(other.addresses()))
            || self.footprint().is_apart_from(&other.footprint())
    }

    fn footprint(&self) -> Footprint {
        let strides = self.axes.iter().map(|axis| axis.stride);
        Footprint::new(self.addresses(), self.vertex_bytes(), strides)
    }

    /// An array for as many vertices, of `components` each, with its axes in the same order in memory.
    /// NumPy allocates it, and so takes huge pages where it can.
    pub fn new_like<'py>(
        &self,
        py: Python<'py>,
        components: usize,
        precision: NumberType,
    ) -> PyResult<Array<'py>> {
        let (before, after) = self.axes.split_at(self.components_at);
        let axes = || before.iter().chain([&self.components]).chain(after);
        let mut shape: Vec<_> = axes().map(|axis| axis.len.cast_signed()).collect();
        shape[self.components_at] = components.cast_signed();
        let mut strides = Vec::new();
        if !axes().filter(|axis| axis.len > 1).is_sorted_by_key(|axis| Reverse(axis.stride)) {
            let mut order: Vec<_> = axes().map(|axis| axis.stride).zip(0..).collect();
            order.sort_unstable();
            strides.resize(shape.len(), 0);
            order.into_iter().fold(precision.bytes().cast_signed(), |stride, (_, axis)| {
                strides[axis] = stride;
                stride.saturating_mul(shape[axis])
            });
        }
        // SAFETY: each stride is the product of the axes that are faster.
        unsafe {
            new_array(py, &mut shape, (!strides.is_empty()).then_some(&mut strides), precision)
        }
    }

    /// From the first byte of a vertex to its last.
    fn vertex_bytes(&self) -> usize {
        reach(&self.components) + self.precision.bytes()
    }

    pub fn addresses(&self) -> Range<usize> {
        let len = self.axes.iter().map(reach).sum::<usize>() + self.vertex_bytes();
        self.first.addr()..self.first.addr().saturating_add(len)
    }
}

/// An array of floats that are not yet set.
///
/// # Safety
///
/// Any `strides` are as many as its axes, and fill its memory exactly.
pub unsafe fn new_array<'py>(
    py: Python<'py>,
    shape: &mut [isize],
    strides: Option<&mut [isize]>,
    precision: NumberType,
) -> PyResult<Array<'py>> {
    let number = if precision == NumberType::F32 { dtype::<f32>(py) } else { dtype::<f64>(py) };
    // SAFETY: the caller vouches for the strides. NumPy refuses a size that overflows. The result is an array or an error.
    unsafe {
        let array = PY_ARRAY_API.PyArray_NewFromDescr(
            py,
            get_type_object(py, NpyTypes::PyArray_Type),
            number.into_dtype_ptr(),
            shape.len() as c_int,
            shape.as_mut_ptr(),
            strides.map_or(null_mut(), <[isize]>::as_mut_ptr),
            null_mut(),
            0,
            null_mut(),
        );
        Ok(Bound::from_owned_ptr_or_err(py, array)?.cast_into_unchecked())
    }
}

fn reach(axis: &ArrayAxis) -> usize {
    axis.len.saturating_sub(1) * axis.stride
}

/// Whether each step along an axis passes all that the shorter steps reach.
fn are_nested(axes: impl Iterator<Item = ArrayAxis>, precision: NumberType) -> bool {
    let mut axes: Vec<_> = axes.filter(|axis| axis.len > 1).collect();
    axes.sort_unstable_by_key(|axis| axis.stride);
    let extend = |inner: usize, axis: ArrayAxis| {
        (axis.len - 1).checked_mul(axis.stride)?.checked_add(inner).filter(|_| axis.stride >= inner)
    };
    axes.into_iter().try_fold(precision.bytes(), extend).is_some()
}
