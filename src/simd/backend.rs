//! Finding out what this CPU runs, and entering it.

use std::fmt;
use std::str::FromStr;

use super::Isa;
use super::portable::Portable;
#[cfg(target_arch = "x86_64")]
use super::{avx2::Avx2, avx512::Avx512};
use crate::Error;

/// Work that any back end can do.
pub trait Task {
    type Output;

    /// Must be `#[inline(always)]`, to be compiled with the instructions of `isa`.
    fn run<I: Isa>(self, isa: I) -> Self::Output;
    fn run_scalar(self) -> Self::Output;
}

/// An instruction set that this CPU runs. All give the same bits; they differ only in speed.
///
/// | name | what it is |
/// |---|---|
/// | `scalar` | plain loops: the reference that the others are tested against |
/// | `wide` | the vectors of the build's target: SSE2, NEON or WebAssembly SIMD |
/// | `avx2`, `avx512` | found at run time on x86-64, whatever the build's flags |
///
/// ```
/// use affinery::{Backend, Transform};
///
/// for backend in Backend::available() {
///     let mut points = [[1.0_f32, 2.0, 3.0]; 100];
///     Transform::uniform_scale(2.0).points().backend(backend).apply_in_place(&mut points);
///     assert_eq!(points[99], [2.0, 4.0, 6.0]);
///     assert_eq!(backend.name().parse(), Ok(backend));
/// }
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Backend(Kind);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Scalar,
    Wide,
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
}

impl Backend {
    /// The scalar reference.
    pub const SCALAR: Self = Self(Kind::Scalar);

    /// The fastest back end of this CPU, and the default of every batch.
    #[inline]
    #[must_use]
    pub fn best() -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(kind) =
            Avx512::detect().map(Kind::Avx512).or_else(|| Avx2::detect().map(Kind::Avx2))
        {
            return Self(kind);
        }
        Self(Kind::Wide)
    }

    /// Every back end of this CPU, from the scalar one to the best.
    pub fn available() -> impl Iterator<Item = Self> + Clone {
        let kinds = [
            Some(Kind::Scalar),
            Some(Kind::Wide),
            #[cfg(target_arch = "x86_64")]
            Avx2::detect().map(Kind::Avx2),
            #[cfg(target_arch = "x86_64")]
            Avx512::detect().map(Kind::Avx512),
        ];
        kinds.into_iter().flatten().map(Self)
    }

    /// The name that `Display` prints and `FromStr` reads.
    #[must_use]
    pub const fn name(self) -> &'static str {
        match self.0 {
            Kind::Scalar => "scalar",
            Kind::Wide => "wide",
            #[cfg(target_arch = "x86_64")]
            Kind::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            Kind::Avx512(_) => "avx512",
        }
    }

    /// Its time for SoA points as a percentage of AVX2's, roughly. That of AVX-512 is an estimate.
    #[cfg(feature = "rayon")]
    #[inline]
    pub(crate) const fn relative_time(self) -> usize {
        match self.0 {
            Kind::Scalar | Kind::Wide => 190,
            #[cfg(target_arch = "x86_64")]
            Kind::Avx2(_) => 100,
            #[cfg(target_arch = "x86_64")]
            Kind::Avx512(_) => 60,
        }
    }

    #[inline]
    pub(crate) fn enter<T: Task>(self, task: T) -> T::Output {
        match self.0 {
            Kind::Scalar => scalar_entry(task),
            Kind::Wide => portable_entry(task),
            #[cfg(target_arch = "x86_64")]
            Kind::Avx2(isa) => isa.enter(task),
            #[cfg(target_arch = "x86_64")]
            Kind::Avx512(isa) => isa.enter(task),
        }
    }
}

// These two stay out of line, like the other entries, so that a call site holds no loop.
#[inline(never)]
fn scalar_entry<T: Task>(task: T) -> T::Output {
    task.run_scalar()
}

#[inline(never)]
fn portable_entry<T: Task>(task: T) -> T::Output {
    task.run(Portable)
}

impl Default for Backend {
    fn default() -> Self {
        Self::best()
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Debug for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Backend {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::available()
            .find(|backend| backend.name().eq_ignore_ascii_case(name))
            .ok_or_else(|| Error::UnknownBackend { name: name.to_owned() })
    }
}
