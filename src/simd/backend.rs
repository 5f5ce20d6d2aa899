//! Finding out what this CPU runs, and entering it.

use std::convert::Infallible;
use std::fmt;
use std::str::FromStr;

use super::portable::Portable;
use super::{Float, Isa, Lanes, MAX_WIDTH, MIN_WIDTH, Single, Vectorised};
#[cfg(target_arch = "x86_64")]
use super::{Transfer, avx2::Avx2, avx512::Avx512};
use crate::Error;
use crate::lazy::Lazy;

/// How many vertices a [`Task`] can have. No code is compiled for other lengths.
#[derive(Clone, Copy)]
pub enum Length {
    /// So few that every instruction counts.
    Short,
    /// Short, and too rare to be worth compiling for more than the baseline instruction set.
    ShortOnBaseline,
    /// Enough for the widest vector.
    Long,
    Any,
}

/// An inner loop that any back end can run.
pub trait Task: Sized {
    /// The precision that it computes in.
    type Float: Float;
    type Output;

    const LENGTH: Length = Length::Long;

    /// Whether it uses `mul_add`. In code for the baseline x86-64, each lane of that is a call.
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code, reason = "only x86 has a choice"))]
    const IS_FUSED: bool = false;

    /// The number of vertices, which decides how wide a vector may be. The default is for a loop that
    /// fills any vector, because it pads its blocks or because its lanes are not vertices.
    #[inline(always)]
    fn count(&self) -> usize {
        MAX_WIDTH
    }

    /// Runs on vectors of type `V`, which `count` fills. Below [`MIN_WIDTH`], that is [`Single`].
    /// Must be `#[inline(always)]`, to be compiled with the instructions of `isa`.
    fn run<V: Lanes<Float = Self::Float>>(self, isa: V::Isa) -> Self::Output;

    /// Runs on the vectors of an instruction set. A loop overrides this to choose among them.
    #[inline(always)]
    fn run_on<I: Isa>(self, isa: I) -> Self::Output {
        self.run::<<Self::Float as Vectorised>::Vector<I>>(isa)
    }

    /// Runs the scalar reference.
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
pub struct Backend(InstructionSet);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum InstructionSet {
    Scalar,
    Wide,
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
}

impl Backend {
    /// The scalar reference.
    pub const SCALAR: Self = Self(InstructionSet::Scalar);

    /// The fastest back end of this CPU, and the default of every batch.
    #[inline]
    #[must_use]
    pub fn best() -> Self {
        static BEST: Lazy<Option<Backend>> = Lazy::new(None);
        let Ok(best) = BEST.get_or_fill(|best| {
            *best = Self::available().last();
            Ok::<(), Infallible>(())
        });
        best.unwrap_or(Self(InstructionSet::Wide))
    }

    /// Every back end of this CPU, from the scalar one to the best.
    pub fn available() -> impl Iterator<Item = Self> + Clone {
        let kinds = [
            Some(InstructionSet::Scalar),
            Some(InstructionSet::Wide),
            #[cfg(target_arch = "x86_64")]
            Avx2::detect().map(InstructionSet::Avx2),
            #[cfg(target_arch = "x86_64")]
            Avx512::detect().map(InstructionSet::Avx512),
        ];
        kinds.into_iter().flatten().map(Self)
    }

    /// The name that `Display` prints and `FromStr` reads.
    #[must_use]
    pub const fn name(self) -> &'static str {
        match self.0 {
            InstructionSet::Scalar => "scalar",
            InstructionSet::Wide => "wide",
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2(_) => "avx2",
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512(_) => "avx512",
        }
    }

    /// Its time for SoA points as a percentage of AVX2's, roughly: on Zen 3, and on Zen 5 for AVX-512.
    #[inline]
    pub(crate) const fn relative_time(self) -> usize {
        match self.0 {
            InstructionSet::Scalar | InstructionSet::Wide => 190,
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2(_) => 100,
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512(_) => 45,
        }
    }

    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn avx2(self) -> Option<Avx2> {
        match self.0 {
            InstructionSet::Avx2(isa) => Some(isa),
            InstructionSet::Avx512(isa) => Some(isa.narrower()),
            InstructionSet::Scalar | InstructionSet::Wide => None,
        }
    }

    #[cfg(target_arch = "x86_64")]
    #[inline]
    pub(crate) fn avx512(self) -> Option<Avx512> {
        if let InstructionSet::Avx512(isa) = self.0 { Some(isa) } else { None }
    }

    /// Runs `task` on the widest vectors, of this back end or a narrower one, that it fills.
    #[inline(always)]
    pub(crate) fn enter<T: Task>(self, task: T) -> T::Output {
        if !crate::IS_SMALL && self.0 == InstructionSet::Scalar {
            return scalar_entry(task);
        }
        if const { matches!(T::LENGTH, Length::Long) } {
            assert!(task.count() >= MAX_WIDTH);
        } else if task.count() < MIN_WIDTH {
            #[cfg(target_arch = "x86_64")]
            if const { T::IS_FUSED }
                && let Some(isa) = self.avx2()
            {
                return isa.enter_with_single(task);
            }
            return single_entry(task);
        }
        if const { matches!(T::LENGTH, Length::ShortOnBaseline) } {
            #[cfg(target_arch = "x86_64")]
            if const { T::IS_FUSED }
                && let Some(isa) = self.avx2()
            {
                return isa.enter_with_half(task);
            }
            return portable_entry(task);
        }
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512(isa) if fills::<T, Avx512>(&task) => isa.enter(task),
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512(isa) => avx2_or_narrower(isa.narrower(), task),
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2(isa) => avx2_or_narrower(isa, task),
            _ => portable_entry(task),
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn avx2_or_narrower<T: Task>(isa: Avx2, task: T) -> T::Output {
    if fills::<T, Avx2>(&task) {
        isa.enter(task)
    } else if const { T::IS_FUSED || matches!(T::LENGTH, Length::Short) && size_of::<T::Float>() == 4 }
    {
        isa.enter_with_half(task)
    } else {
        portable_entry(task)
    }
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn fills<T: Task, I: Isa>(task: &T) -> bool {
    matches!(T::LENGTH, Length::Long)
        || task.count() >= <T::Float as Vectorised>::Vector::<I>::WIDTH
}

// These stay out of line, like the other entries, so that a call site holds no loop.
#[inline(never)]
fn scalar_entry<T: Task>(task: T) -> T::Output {
    task.run_scalar()
}

#[inline(never)]
fn portable_entry<T: Task>(task: T) -> T::Output {
    task.run_on(Portable)
}

#[inline(never)]
fn single_entry<T: Task>(task: T) -> T::Output {
    task.run::<Single<T::Float>>(())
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
