//! Contests: one job on one set of buffers, done by this library and by its peers.

mod apart;
#[path = "../../src/bin/affinery/bench/copy.rs"]
mod copy;
mod dual_quaternions;
mod engine;
mod formats;
mod loops;
mod many;
mod matrices;
mod morphs;
mod peers;
mod plain;
mod records;
pub mod routes;
mod sensors;
mod triples;

use std::array::from_fn;
use std::fmt;
use std::hint::black_box;

use affinery::{Backend, Batch, Convention, Float, Threads, Transform};

use copy::CopyMethod;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Job {
    Points,
    Projection,
    Directions,
    Normals,
    PointsF64,
    ProjectionF64,
    DirectionsF64,
    NormalsF64,
    Tangents,
    Homogeneous,
    Clip,
    Bounds,
    Narrowing,
    Xyzi,
    Stride32,
    Vertex24,
    Vertex32,
    Vertex36,
    Vertex40,
    Vertex44,
    Vertex48,
    Vertex64,
    Skin,
    SkinNormals,
    SkinBounds,
    SkinNormalized,
    Morph8,
    Morph52,
    Frame,
    FrameInRuns,
    DualQuaternions,
    DualQuaternionsNormals,
    Select,
    Instances,
    Runs,
    Palette,
    Part,
    Then,
    Inverse,
    MovedBox,
    Deskew,
    DeskewRows,
    DeskewShuffled,
    DeskewFine,
    DeskewFineShuffled,
    Crop,
    CropAll,
    Project,
    Visible,
    VisibleAll,
    Unproject,
    UnprojectDistorted,
    UnprojectFirst,
    Decode,
    Transcode,
    Routes,
}

impl Job {
    pub const ALL: [Self; 56] = [
        Self::Points,
        Self::Projection,
        Self::Directions,
        Self::Normals,
        Self::PointsF64,
        Self::ProjectionF64,
        Self::DirectionsF64,
        Self::NormalsF64,
        Self::Tangents,
        Self::Homogeneous,
        Self::Clip,
        Self::Bounds,
        Self::Narrowing,
        Self::Xyzi,
        Self::Stride32,
        Self::Vertex24,
        Self::Vertex32,
        Self::Vertex36,
        Self::Vertex40,
        Self::Vertex44,
        Self::Vertex48,
        Self::Vertex64,
        Self::Skin,
        Self::SkinNormals,
        Self::SkinBounds,
        Self::SkinNormalized,
        Self::Morph8,
        Self::Morph52,
        Self::Frame,
        Self::FrameInRuns,
        Self::DualQuaternions,
        Self::DualQuaternionsNormals,
        Self::Select,
        Self::Instances,
        Self::Runs,
        Self::Palette,
        Self::Part,
        Self::Then,
        Self::Inverse,
        Self::MovedBox,
        Self::Deskew,
        Self::DeskewRows,
        Self::DeskewShuffled,
        Self::DeskewFine,
        Self::DeskewFineShuffled,
        Self::Crop,
        Self::CropAll,
        Self::Project,
        Self::Visible,
        Self::VisibleAll,
        Self::Unproject,
        Self::UnprojectDistorted,
        Self::UnprojectFirst,
        Self::Decode,
        Self::Transcode,
        Self::Routes,
    ];

    /// Allocates nothing large until a contender is checked.
    pub fn contest(self, len: usize) -> Box<dyn Contest> {
        use triples::Meaning::{Directions, Normals, Points, Projection};
        match self {
            Self::Points => peers::contest::<f32>(Points, len),
            Self::Projection => peers::contest::<f32>(Projection, len),
            Self::Directions => peers::contest::<f32>(Directions, len),
            Self::Normals => peers::contest::<f32>(Normals, len),
            Self::PointsF64 => peers::contest::<f64>(Points, len),
            Self::ProjectionF64 => peers::contest::<f64>(Projection, len),
            Self::DirectionsF64 => peers::contest::<f64>(Directions, len),
            Self::NormalsF64 => peers::contest::<f64>(Normals, len),
            Self::Tangents => engine::tangents(len),
            Self::Homogeneous => engine::homogeneous(len),
            Self::Clip => engine::clip(len),
            Self::Bounds => engine::bounds(len),
            Self::Narrowing => engine::narrowing(len),
            Self::Xyzi => records::xyzi(len),
            Self::Stride32 => records::stride_32(len),
            Self::Vertex24 => records::whole_vertex::<6, 6>(len),
            Self::Vertex32 => records::whole_vertex::<8, 6>(len),
            Self::Vertex36 => records::whole_vertex::<9, 6>(len),
            Self::Vertex40 => records::whole_vertex::<10, 10>(len),
            Self::Vertex44 => records::whole_vertex::<11, 10>(len),
            Self::Vertex48 => records::whole_vertex::<12, 10>(len),
            Self::Vertex64 => records::whole_vertex::<16, 10>(len),
            Self::Skin => many::skin(len),
            Self::SkinNormals => many::skin_with_normals(len),
            Self::SkinBounds => many::skin_with_bounds(len),
            Self::SkinNormalized => many::skin_normalized(len),
            Self::Morph8 => morphs::dense::<8>(len),
            Self::Morph52 => morphs::dense::<52>(len),
            Self::Frame => morphs::frame::<1>(len),
            Self::FrameInRuns => morphs::frame::<24>(len),
            Self::DualQuaternions => dual_quaternions::skin::<false>(len),
            Self::DualQuaternionsNormals => dual_quaternions::skin::<true>(len),
            Self::Select => many::select(len),
            Self::Instances => many::instances(len),
            Self::Runs => many::runs(len),
            Self::Palette => many::preparation(len),
            Self::Part => matrices::part(len),
            Self::Then => matrices::then(len),
            Self::Inverse => matrices::inverse(len),
            Self::MovedBox => matrices::moved_box(len),
            Self::Deskew => sensors::deskew::<{ sensors::IN_ORDER }>(len, 20),
            Self::DeskewRows => sensors::deskew::<{ sensors::BY_ROWS }>(len, 20),
            Self::DeskewShuffled => sensors::deskew::<{ sensors::SHUFFLED }>(len, 20),
            Self::DeskewFine => sensors::deskew::<{ sensors::IN_ORDER }>(len, 400),
            Self::DeskewFineShuffled => sensors::deskew::<{ sensors::SHUFFLED }>(len, 400),
            Self::Crop => sensors::crop(len, sensors::HALF),
            Self::CropAll => sensors::crop(len, sensors::ALL),
            Self::Project => sensors::project(len),
            Self::Visible => sensors::visible(len, false),
            Self::VisibleAll => sensors::visible(len, true),
            Self::Unproject => sensors::unproject(len, false),
            Self::UnprojectDistorted => sensors::unproject(len, true),
            Self::UnprojectFirst => sensors::first_unproject(len),
            Self::Decode => formats::decode(len),
            Self::Transcode => formats::transcode(len),
            Self::Routes => routes::routes(len),
        }
    }
}

impl fmt::Display for Job {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut name = String::new();
        for letter in format!("{self:?}").chars() {
            name.extend((letter.is_uppercase() && !name.is_empty()).then_some('-'));
            name.push(letter.to_ascii_lowercase());
        }
        f.pad(&name)
    }
}

pub trait Contest {
    /// Each is `layout/who`, then `/in-place`, `/fused` and `/threads` where they apply.
    fn contenders(&self) -> Vec<String>;
    /// Panics unless the contender's output is right. It must come before `run`.
    fn check(&mut self, contender: usize);
    fn run(&mut self, contender: usize);
}

/// Buffers, with every output made into numbers to compare.
trait Arena: 'static {
    /// How far a peer's result may be from the reference's.
    const TOLERANCE: f64 = 1e-4;

    fn new(len: usize) -> Self;
    /// Makes the input and the output of the contender of this name ready.
    fn reset(&mut self, contender: &str);
    fn results(&self, contender: &str) -> Vec<f64>;
}

#[derive(Clone, Copy, PartialEq)]
enum Standard {
    /// Ours: the bits of the reference.
    Exact,
    /// A peer, which may round in its own way.
    Close,
    /// A copy: the input.
    Unchanged,
}

struct Entry<A> {
    name: String,
    standard: Standard,
    run: Box<dyn Fn(&mut A)>,
}

/// The first entry is the scalar reference.
struct Entries<A> {
    len: usize,
    entries: Vec<Entry<A>>,
    /// The buffers, and the reference's results.
    prepared: Option<(A, Vec<f64>)>,
}

/// How one of our contenders runs.
#[derive(Clone, Copy)]
struct Setting(Backend, Threads);

impl Setting {
    #[inline(always)]
    fn of<M>(self, batch: Batch<M>) -> Batch<M> {
        batch.backend(self.0).threads(self.1)
    }
}

impl<A: Arena> Entries<A> {
    fn new(len: usize) -> Self {
        Self { len, entries: Vec::new(), prepared: None }
    }

    fn add(&mut self, name: &str, standard: Standard, run: impl Fn(&mut A) + 'static) {
        self.entries.push(Entry { name: name.into(), standard, run: Box::new(run) });
    }

    /// Adds every back end on one thread, and the best on all. `name` has `*` for the back end.
    fn add_ours<R: Fn(&mut A) + 'static>(&mut self, name: &str, prepare: impl Fn(Setting) -> R) {
        for backend in Backend::available() {
            self.add(
                &name.replace('*', backend.name()),
                Standard::Exact,
                prepare(Setting(backend, Threads::Single)),
            );
        }
        let name = name.replace('*', Backend::best().name()) + "/threads";
        self.add(&name, Standard::Exact, prepare(Setting(Backend::best(), Threads::Auto)));
    }

    /// Adds every vector back end with fused arithmetic, whose last bits are not the reference's.
    fn add_fused<R: Fn(&mut A) + 'static>(&mut self, layout: &str, prepare: impl Fn(Setting) -> R) {
        for backend in Backend::available().filter(|&backend| backend != Backend::SCALAR) {
            let run = prepare(Setting(backend, Threads::Single));
            self.add(&format!("{layout}/{backend}/fused"), Standard::Close, run);
        }
    }

    /// Adds each method of copying as a form of the contender `copy`.
    fn add_copies(&mut self, layout: &str, copy: fn(&mut A, CopyMethod)) {
        for (method, form) in CopyMethod::ALL.into_iter().zip(["memcpy", "non-temporal", "vectors"])
        {
            let name = format!("{layout}/copy-{form}");
            self.add(&name, Standard::Unchanged, move |data| copy(data, method));
        }
    }
}

impl<A: Arena> Contest for Entries<A> {
    fn contenders(&self) -> Vec<String> {
        self.entries.iter().map(|entry| entry.name.clone()).collect()
    }

    fn check(&mut self, contender: usize) {
        let outcome = |entry: &Entry<A>, arena: &mut A| {
            arena.reset(&entry.name);
            (entry.run)(arena);
            arena.results(&entry.name)
        };
        let (arena, expected) = self.prepared.get_or_insert_with(|| {
            let mut arena = A::new(self.len);
            let expected = outcome(&self.entries[0], &mut arena);
            (arena, expected)
        });
        let entry = &self.entries[contender];
        let found = outcome(entry, arena);
        let close = |(found, expected): (&f64, &f64)| {
            (found - expected).abs() <= A::TOLERANCE * (1.0 + expected.abs())
        };
        let right = match entry.standard {
            Standard::Exact => found == *expected,
            Standard::Close => {
                found.len() == expected.len() && found.iter().zip(&*expected).all(close)
            }
            Standard::Unchanged => {
                found.iter().enumerate().all(|(index, &found)| found == value(index))
            }
        };
        assert!(right, "{} gives a wrong result for {} vertices", entry.name, self.len);
    }

    fn run(&mut self, contender: usize) {
        let (arena, _) = self.prepared.as_mut().expect("a contender is checked before it is timed");
        (self.entries[contender].run)(black_box(arena));
    }
}

/// Values within ±1 that `f32` holds exactly, and that follow no short pattern.
fn value(index: usize) -> f64 {
    let mixed = (index as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    ((mixed ^ mixed >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15) as i64 >> 40) as f64
        / f64::from(1 << 23)
}

fn vertices<T: plain::Precision, const N: usize>(len: usize) -> impl Iterator<Item = [T; N]> {
    (0..len).map(|index| from_fn(|component| T::of(value(N * index + component))))
}

fn numbers<T: Float, const N: usize>(vertices: impl IntoIterator<Item = [T; N]>) -> Vec<f64> {
    vertices.into_iter().flatten().map(Into::into).collect()
}

/// I - 2abᵀ/(a·b). It has no zero to skip, and it undoes itself, so that data that it is applied to
/// in place over and over stays in range.
fn involution(a: [f64; 4], b: [f64; 4]) -> Transform {
    let dot: f64 = (0..4).map(|i| a[i] * b[i]).sum();
    let rows = from_fn(|i| from_fn(|j| f64::from(i == j) - 2.0 * a[i] * b[j] / dot));
    black_box(Transform::from_rows(rows, Convention::ColumnVector))
}

fn in_glam(transform: Transform) -> glam::Mat4 {
    glam::DMat4::from_cols_array(&transform.to_cols_array()).as_mat4()
}

fn model() -> Transform {
    involution([0.9, 0.5, -0.7, 0.0], [0.4, 1.1, -0.3, 0.6])
}

/// Its w is above 0.5 for all our values.
fn camera() -> Transform {
    involution([0.9, 0.5, -0.7, 0.05], [0.4, 1.1, -0.3, 0.6])
}
