//! Vertices in a format chosen at run time, and a model of each format that shares no code with the library.
//!
//! The model finds the nearest integer in exact integer arithmetic, and the nearest half in a list of all of them.

use std::array::from_fn;
use std::fmt::Debug;
use std::ops::Range;
use std::sync::LazyLock;

use affinery::VertexFormat::{self, *};
use affinery::{Backend, Convention, Encoded, EncodedMut, Error, Transform};
use bytemuck::pod_read_unaligned;

use super::Sample;
use super::buffer::Fenced;
use super::compare::backends;
use super::sensors::guarded;

/// It shears and mirrors, and keeps most vertices within the range of their format.
pub fn gentle() -> Transform {
    let rows = [
        [0.7, 0.2, -0.1, 0.03],
        [0.1, 0.05, 0.8, -0.02],
        [-0.15, 0.9, 0.07, 0.01],
        [0.0, 0.0, 0.0, 1.0],
    ];
    Transform::from_rows(rows, Convention::ColumnVector)
}

/// SplitMix64. A crate's sequence may change, and recorded hashes rest on this one.
pub fn scrambled(index: usize) -> u64 {
    let word = (index as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let word = (word ^ word >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let word = (word ^ word >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    word ^ word >> 31
}

pub fn is_octahedral(format: VertexFormat) -> bool {
    matches!(format, Octahedral8 | Octahedral16)
}

/// The bits of each component but the last of `Snorm10_10_10_2`.
pub fn width(format: VertexFormat) -> usize {
    match format {
        Uint8 | Sint8 | Unorm8 | Snorm8 | Octahedral8 => 8,
        Snorm10_10_10_2 => 10,
        Float32 => 32,
        Float64 => 64,
        _ => 16,
    }
}

/// The least and the greatest integer that is written, and the one that stands for 1. Floats have none.
pub fn integers(format: VertexFormat, component: usize) -> Option<[i32; 3]> {
    Some(match format {
        Uint8 => [0, 255, 1],
        Sint8 => [-128, 127, 1],
        Uint16 => [0, 65_535, 1],
        Sint16 => [-32_768, 32_767, 1],
        Unorm8 => [0, 255, 255],
        Unorm16 => [0, 65_535, 65_535],
        Snorm8 | Octahedral8 => [-127, 127, 127],
        Snorm16 | Octahedral16 => [-32_767, 32_767, 32_767],
        Snorm10_10_10_2 if component == 3 => [-1, 1, 1],
        Snorm10_10_10_2 => [-511, 511, 511],
        _ => return None,
    })
}

/// The magnitude of each finite half, in the order of their bits, and then 65,536 in the place of infinity.
pub static HALVES: LazyLock<Vec<f64>> = LazyLock::new(|| {
    let (mut halves, mut step) = (vec![0.0], 1.0 / 16_777_216.0);
    for last in 0..0x7C00 {
        step *= if last >= 2048 && last % 1024 == 0 { 2.0 } else { 1.0 };
        halves.push(halves[last] + step);
    }
    halves
});

fn number_of(format: VertexFormat, component: usize, code: u64) -> f64 {
    match (format, integers(format, component)) {
        (_, Some([least, most, one])) => {
            let wrapped = if code as i32 > most { 2 * (most + 1) } else { 0 };
            f64::from((code as i32 - wrapped).max(least)) / f64::from(one)
        }
        (Float32, _) => f32::from_bits(code as u32).into(),
        (Float64, _) => f64::from_bits(code),
        _ => match code as usize & 0x7FFF {
            0x7C00 => f64::INFINITY,
            0x7C01.. => f64::NAN,
            finite => HALVES[finite],
        }
        .copysign(if code < 0x8000 { 1.0 } else { -1.0 }),
    }
}

/// The bits of the nearest number in the format, and whether the value fitted.
fn code_of(format: VertexFormat, component: usize, value: f64) -> (u64, bool) {
    match (format, integers(format, component)) {
        (_, Some([least, most, one])) => {
            // In units of 2⁻⁸³, the product is exact for every value that could round to anything but 0.
            let product = (value.clamp(-1e6, 1e6) * (1_u128 << 83) as f64) as i128 * one as i128;
            let (below, rest) = ((product >> 83) as i64, product & ((1 << 83) - 1));
            let nearest = below + i64::from(rest > 1 << 82 || rest == 1 << 82 && below % 2 != 0);
            let clamped = nearest.clamp(least.into(), most.into());
            (clamped as u64, clamped == nearest && !value.is_nan())
        }
        (Float32, _) => ((value as f32).to_bits().into(), true),
        (Float64, _) => (value.to_bits(), true),
        _ if value.is_nan() => (0x7E00, true),
        _ => {
            let above = HALVES.partition_point(|&half| half <= value.abs()).min(0x7C00);
            let middle = (HALVES[above - 1] + HALVES[above]) / 2.0;
            let is_below = value.abs() < middle || value.abs() == middle && above % 2 == 1;
            let code = (above - usize::from(is_below)) as u64;
            (code | u64::from(value.is_sign_negative()) << 15, code < 0x7C00 || value.is_infinite())
        }
    }
}

/// Rounds an operation in `f64` to `T`, which gives what that operation gives in `T`.
fn rounded<T: Sample>(value: f64) -> f64 {
    T::of(value).into()
}

/// Takes a place on the lower half of the octahedron to its corner of the square, or back.
fn folded<T: Sample>([u, v]: [f64; 2]) -> [f64; 2] {
    let sign = |value: f64| if value < 0.0 { -1.0 } else { 1.0 };
    [rounded::<T>(1.0 - v.abs()) * sign(u), rounded::<T>(1.0 - u.abs()) * sign(v)]
}

/// Vertices of `components` numbers in a buffer that ends with the last of them.
#[derive(Clone)]
pub struct Stored {
    pub format: VertexFormat,
    pub components: usize,
    pub offset: usize,
    pub stride: usize,
    pub count: usize,
    pub bytes: Vec<u8>,
}

impl Stored {
    /// All bytes are arbitrary, also those before `offset` and in the `gap` after each field.
    pub fn new(
        format: VertexFormat,
        components: usize,
        count: usize,
        [offset, gap]: [usize; 2],
    ) -> Self {
        let stride = format.size(components) + gap;
        let len = offset + (count * stride).saturating_sub(gap);
        let mut bytes = vec![0; len.next_multiple_of(8)];
        for (at, word) in bytes.as_chunks_mut().0.iter_mut().enumerate() {
            *word = scrambled(at + len).to_le_bytes();
        }
        bytes.truncate(len);
        Self { format, components, offset, stride, count, bytes }
    }

    /// Makes most floats about as large as the format `other` holds. Some stay arbitrary, and some become special.
    pub fn suited_to(mut self, other: VertexFormat) -> Self {
        const SPECIAL: [f64; 5] = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 0.0, -0.0];
        let reach = integers(other, 0).map_or(100.0, |[_, most, one]| f64::from(most / one));
        let floats = if integers(self.format, 0).is_none() { self.components } else { 0 };
        for at in 0..self.count * floats {
            let word = scrambled(at);
            let value = match word % 64 {
                0 | 1 => continue,
                2 => SPECIAL[(word / 64 % 5) as usize],
                _ => word as i64 as f64 / 8e18 * reach,
            };
            self.set_code(at / floats, at % floats, code_of(self.format, 0, value).0);
        }
        self
    }

    /// Where the bytes of a component lie, and its lowest bit among them.
    fn place(&self, vertex: usize, component: usize) -> (Range<usize>, usize) {
        let (first, size) = (self.offset + vertex * self.stride, width(self.format) / 8);
        match self.format {
            Snorm10_10_10_2 => (first..first + 4, 10 * component),
            _ => (first + component * size..first + (component + 1) * size, 0),
        }
    }

    fn word(&self, bytes: Range<usize>) -> u64 {
        self.bytes[bytes].iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte))
    }

    /// The bits of one component.
    pub fn code(&self, vertex: usize, component: usize) -> u64 {
        let (bytes, shift) = self.place(vertex, component);
        match self.format {
            Float32 => pod_read_unaligned::<u32>(&self.bytes[bytes]).into(),
            Float64 => pod_read_unaligned(&self.bytes[bytes]),
            format => self.word(bytes) >> shift & ((1 << width(format)) - 1),
        }
    }

    pub fn set_code(&mut self, vertex: usize, component: usize, code: u64) {
        let (bytes, shift) = self.place(vertex, component);
        let word = match self.format {
            Float32 => return self.bytes[bytes].copy_from_slice(&(code as u32).to_ne_bytes()),
            Float64 => return self.bytes[bytes].copy_from_slice(&code.to_ne_bytes()),
            Snorm10_10_10_2 => self.word(bytes.clone()) & !(1023 << shift) | (code & 1023) << shift,
            _ => code,
        };
        let len = bytes.len();
        self.bytes[bytes].copy_from_slice(&word.to_le_bytes()[..len]);
    }

    /// What the model reads.
    pub fn vertices<T: Sample, const N: usize>(&self) -> Vec<[T; N]> {
        let round = rounded::<T>;
        let vertex = |index: usize| {
            let number = |at| round(number_of(self.format, at, self.code(index, at)));
            if !is_octahedral(self.format) {
                return from_fn(|at| T::of(number(at)));
            }
            let (u, v) = (number(0), number(1));
            let z = round(round(1.0 - u.abs()) - v.abs());
            let [x, y] = if z < 0.0 { folded::<T>([u, v]) } else { [u, v] };
            let length = round(round(round(round(x * x) + round(y * y)) + round(z * z)).sqrt());
            from_fn(|at| T::of([x, y, z][at] / length))
        };
        (0..self.count).map(vertex).collect()
    }

    /// This buffer after the model has written `vertices` to it, and how many of them did not fit.
    pub fn holding<T: Sample, const N: usize>(&self, vertices: &[[T; N]]) -> (Self, usize) {
        assert_eq!((vertices.len(), N), (self.count, self.components));
        let (mut stored, mut clamped, round) = (self.clone(), 0, rounded::<T>);
        for (index, vertex) in vertices.iter().enumerate() {
            let (mut numbers, mut len, mut all_fit) = (vertex.map(Into::<f64>::into), N, true);
            if is_octahedral(self.format) {
                let sum = round(round(numbers[0].abs() + numbers[1].abs()) + numbers[2].abs());
                let place = [round(numbers[0] / sum), round(numbers[1] / sum)];
                [numbers[0], numbers[1]] =
                    if numbers[2] < 0.0 { folded::<T>(place) } else { place };
                len = 2;
            }
            for (at, &number) in numbers[..len].iter().enumerate() {
                let (code, fits) = code_of(self.format, at, number);
                stored.set_code(index, at, code);
                all_fit &= fits;
            }
            clamped += usize::from(!all_fit);
        }
        (stored, clamped)
    }

    /// The same with all NaNs made one, because their signs and payloads are not promised.
    pub fn settled(mut self) -> Self {
        let floats = if integers(self.format, 0).is_none() { self.components } else { 0 };
        for index in 0..self.count {
            for at in 0..floats {
                if number_of(self.format, at, self.code(index, at)).is_nan() {
                    self.set_code(index, at, u64::MAX);
                }
            }
        }
        self
    }

    pub fn source<T: Sample, const N: usize>(&self) -> Encoded<'_, T, N> {
        Encoded::new(&self.bytes, self.offset, self.stride, self.count, self.format).unwrap()
    }

    pub fn destination<T: Sample, const N: usize>(&mut self) -> EncodedMut<'_, T, N> {
        EncodedMut::new(&mut self.bytes, self.offset, self.stride, self.count, self.format).unwrap()
    }

    /// It compares every byte, and so also those between the fields.
    #[track_caller]
    pub fn assert_is(&self, expected: &Self, case: &dyn Debug) {
        if self.bytes == expected.bytes {
            return;
        }
        let [found, expected] = [self, expected].map(|it| it.clone().settled().bytes);
        if let Some(at) = (0..found.len()).find(|&at| found[at] != expected[at]) {
            let vertex = at.saturating_sub(self.offset) / self.stride;
            let near = vertex * self.stride + self.offset..;
            let [found, expected] = [&found, &expected].map(|it| &it[near.clone()]);
            let len = self.stride.min(found.len());
            panic!(
                "byte {at} differs: vertex {vertex} of {self:?} is {:02X?}, not {:02X?}, in {case:?}",
                &found[..len],
                &expected[..len]
            );
        }
    }
}

impl Debug for Stored {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { format, components, offset, stride, count, .. } = self;
        write!(f, "{count} × {components} {format} at {offset}, stride {stride}")
    }
}

/// A call under test. It is a trait object, so that the code around it is compiled only once.
pub type Call<'a, T, const N: usize> =
    &'a dyn Fn(Backend, Encoded<T, N>, &mut EncodedMut<T, N>) -> Result<(), Error>;

/// Whether this is an emulator whose own instruction rounds a tie between two halves the wrong way, as that of Bochs 2.7
/// does. The library plays no part in the answer.
fn emulator_misrounds_halves() -> bool {
    #[cfg(target_arch = "x86_64")]
    if super::compare::is_emulated() && is_x86_feature_detected!("f16c") {
        use std::arch::x86_64::{
            _MM_FROUND_TO_NEAREST_INT, _mm_cvtps_ph, _mm_cvtsi128_si32, _mm_set_ss,
        };
        // SAFETY: the CPU has these instructions.
        let half = unsafe {
            let tie = _mm_set_ss(std::hint::black_box(2049.0));
            _mm_cvtsi128_si32(_mm_cvtps_ph::<_MM_FROUND_TO_NEAREST_INT>(tie))
        };
        // This half is 2048, the even neighbour.
        return half != 0x6800;
    }
    false
}

/// On every back end, `call` must write to `to` what the model makes of `moved`, and count what does not fit. Both
/// buffers end at an inaccessible page, or begin at one.
#[track_caller]
pub fn check_call<T: Sample, const N: usize>(
    [from, to]: [&Stored; 2],
    at_end: bool,
    moved: &[[T; N]],
    call: Call<T, N>,
) {
    if to.format == Float16 && emulator_misrounds_halves() {
        return;
    }
    let ((expected, clamped), mut found) = (to.holding(moved), to.clone());
    let [mut first, mut second] = [from, to].map(|it| Fenced::new(it.bytes.len() + 1));
    let input = guarded(&mut first, &from.bytes, at_end);
    let source = Encoded::new(input, from.offset, from.stride, from.count, from.format).unwrap();
    for backend in backends() {
        let (output, case) = (guarded(&mut second, &to.bytes, at_end), (backend, T::BITS, from));
        let mut destination =
            EncodedMut::new(output, to.offset, to.stride, to.count, to.format).unwrap();
        assert_eq!(call(backend, source, &mut destination), Ok(()), "{case:?} into {to:?}");
        let counted = destination.clamped();
        found.bytes.copy_from_slice(output);
        found.assert_is(&expected, &case);
        assert_eq!(counted, clamped, "the clamped vertices of {case:?} into {to:?}");
    }
}
