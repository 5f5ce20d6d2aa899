//! The cases that every operation goes through, and the comparison with the scalar reference.

use affinery::meaning::Maps;
use affinery::{Backend, Batch, Threads};

use super::buffer::{Buffer, FIRST, LAYOUTS, Layout, Place, with_destination, with_source};
use super::{Sample, assert_same_bits};

/// The lanes of the widest back end.
pub const BLOCK: usize = 16;
/// From this length on, every back end aligns the destination first.
pub const ALIGNING: usize = 32 * BLOCK;
/// Above so many bytes in and out together, every machine expects the data in memory.
pub const STREAMED: usize = 32 << 20;

#[derive(Clone, Copy, Debug)]
pub struct Case {
    pub backend: Backend,
    pub from: (Layout, Place),
    pub to: (Layout, Place),
}

/// Under an emulator, which is there for one back end and is slow, the others and most long cases
/// are left out.
pub fn is_emulated() -> bool {
    std::env::var_os("AFFINERY_EMULATED").is_some()
}

/// The back ends that this run is there for.
pub fn backends() -> impl Iterator<Item = Backend> + Clone {
    let emulated = is_emulated();
    Backend::available().filter(move |&backend| !emulated || backend == Backend::best())
}

/// Every back end with every pair of layouts, at these places.
pub fn cases(from: Place, to: Place) -> Vec<Case> {
    let backends = backends();
    let pairs = LAYOUTS.into_iter().flat_map(|a| LAYOUTS.map(|b| ((a, from), (b, to))));
    pairs
        .flat_map(|(from, to)| backends.clone().map(move |backend| Case { backend, from, to }))
        .collect()
}

/// Every short length against both fences; then every misalignment of the destination with every
/// length of tail, while the source's goes round at another pace.
pub fn lengths_and_cases() -> impl Iterator<Item = (usize, Vec<Case>)> {
    let short = (0..=3 * BLOCK + 1).map(|len| {
        let gap = Place::After { gap: len % BLOCK, skew: 1 };
        (len, [cases(FIRST, Place::Last), cases(Place::Last, FIRST), cases(gap, gap)].concat())
    });
    let long = (0..BLOCK).map(|tail| {
        let gaps = (0..BLOCK).filter(|&gap| !is_emulated() || gap == (3 * tail + 1) % BLOCK);
        let misaligned = gaps.flat_map(|gap| {
            let from = Place::After { gap: (gap + tail) % BLOCK, skew: gap % 3 };
            cases(from, Place::After { gap, skew: tail % 2 })
        });
        (ALIGNING + tail, misaligned.chain(cases(Place::Last, Place::Last)).collect())
    });
    short.chain(long)
}

/// What the scalar reference makes of `input`.
pub fn reference<M: Maps<I, O>, T: Sample, U: Sample, const I: usize, const O: usize>(
    batch: Batch<M>,
    input: &[[T; I]],
) -> Vec<[U; O]> {
    let mut output = vec![[U::default(); O]; input.len()];
    batch
        .backend(Backend::SCALAR)
        .threads(Threads::Single)
        .apply_mixed(input, &mut output)
        .unwrap();
    output
}

/// Lays `input` out as each case says, and calls `check` with the source and an empty destination.
pub fn for_each_case<T: Sample, U: Sample, const I: usize, const O: usize>(
    input: &[[T; I]],
    cases: &[Case],
    mut check: impl FnMut(Case, &mut Buffer<T, I>, &mut Buffer<U, O>),
) {
    let mut source = Buffer::with_capacity(input.len());
    let mut destination = Buffer::with_capacity(input.len());
    for &case in cases {
        source.fill(case.from.0, case.from.1, input);
        destination.lay_out(case.to.0, case.to.1, input.len());
        check(case, &mut source, &mut destination);
    }
}

pub fn apply<M: Maps<I, O>, T: Sample, const I: usize, const O: usize>(
    batch: Batch<M>,
    source: &mut Buffer<T, I>,
    destination: &mut Buffer<T, O>,
) -> Vec<[T; O]> {
    with_source!(source, |from| with_destination!(destination, |to| batch.apply(from, to)))
        .unwrap();
    destination.drain()
}

/// Checks `batch` against the reference, from one buffer into another.
pub fn check_between<M: Maps<I, O>, T: Sample, const I: usize, const O: usize>(
    batch: Batch<M>,
    input: &[[T; I]],
    cases: &[Case],
) {
    let expected = reference::<M, T, T, I, O>(batch, input);
    for_each_case(input, cases, |case, source, destination| {
        assert_same_bits(&apply(batch.backend(case.backend), source, destination), &expected, case);
    });
}

/// Checks `batch` against the reference in place, for the cases that keep their layout.
pub fn check_in_place<M: Maps<N, N>, T: Sample, const N: usize>(
    batch: Batch<M>,
    input: &[[T; N]],
    cases: &[Case],
) {
    let expected = reference::<M, T, T, N, N>(batch, input);
    let mut buffer = Buffer::with_capacity(input.len());
    for case in cases.iter().filter(|case| case.from.0 == case.to.0) {
        buffer.fill(case.to.0, case.to.1, input);
        with_destination!(buffer, |data| batch.backend(case.backend).apply_in_place(data));
        assert_same_bits(&buffer.drain(), &expected, ("in place", case));
    }
}

pub fn check<M: Maps<N, N>, T: Sample, const N: usize>(
    batch: Batch<M>,
    input: &[[T; N]],
    cases: &[Case],
) {
    check_between(batch, input, cases);
    check_in_place(batch, input, cases);
}
