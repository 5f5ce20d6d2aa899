//! A kernel over a route, with a matrix for each vertex.

use crate::Float;
use crate::float::{Real, convert};
use crate::kernel::{Coefficients, Kernel, Summary, Tally, Unrounded};
use crate::layout::{NumberedStep, Picks, Reader, Route, Writer};
use crate::reference::{Reference, Rounded};
use crate::simd::{Isa, Lanes, Length, Single, Task};
use crate::transform::Matrix;

/// `picks` has a matrix for each vertex of the route.
pub struct Lanewise<'a, K, T, R, W, const N: usize> {
    pub kernel: K,
    pub picks: Picks<'a, T>,
    /// By the same indices.
    pub unrounded: Option<&'a [Matrix]>,
    pub route: Route<'a, R, W, N, N>,
}

impl<K: Reference<N, N>, T: Float, R: Reader<N>, W: Writer<N>, const N: usize>
    Lanewise<'_, K, T, R, W, N>
{
    #[inline(always)]
    fn run_on<V: Lanes<Float = T>>(self, isa: V::Isa) -> K::Summary {
        let Self { kernel, picks, unrounded, route } = self;
        let tally = K::Summary::start::<V>(isa);
        let mut running = Running { kernel, isa, picks, unrounded, tally };
        route.map_numbered::<V>(isa, &mut running);
        K::Summary::finish(running.tally)
    }
}

impl<K: Reference<N, N>, T: Float, R: Reader<N>, W: Writer<N>, const N: usize> Task
    for Lanewise<'_, K, T, R, W, N>
{
    type Float = T;
    type Output = K::Summary;

    const LENGTH: Length = Length::Any;

    #[inline(always)]
    fn count(&self) -> usize {
        self.route.len()
    }

    #[inline(always)]
    fn run<S: Isa>(self, isa: S) -> K::Summary {
        self.run_on::<<T as Real>::Vector<S>>(isa)
    }

    #[inline(always)]
    fn run_singly(self) -> K::Summary {
        self.run_on::<Single<T>>(())
    }

    fn run_scalar(mut self) -> K::Summary {
        let mut summary = K::Summary::EMPTY;
        for vertex in 0..self.route.len() {
            let matrix = match self.unrounded {
                Some(matrices) => matrices[self.picks.indices().get(vertex)],
                None => self.picks.entry(vertex).0.map(convert),
            };
            let (matrix, input) = (Rounded::<T>::new(&matrix), self.route.get(vertex));
            self.route.set(vertex, self.kernel.vertex(&matrix, input, &mut summary));
        }
        summary
    }
}

struct Running<'a, K: Kernel<N, N>, V: Lanes, const N: usize> {
    kernel: K,
    isa: V::Isa,
    picks: Picks<'a, V::Float>,
    unrounded: Option<&'a [Matrix]>,
    tally: Tally<K::Summary, V>,
}

impl<K: Kernel<N, N>, V: Lanes, const N: usize> NumberedStep<V, N, N> for Running<'_, K, V, N> {
    #[inline(always)]
    fn step_at(&mut self, first: usize, block: [V; N]) -> [V; N] {
        let (isa, picks) = (self.isa, self.picks.block::<V>(first));
        // What the kernel does not use is never loaded.
        let [a, b] = [picks.row_by_lane(isa, 0), picks.row_by_lane(isa, 1)];
        let [c, d] = [picks.row_by_lane(isa, 2), picks.row_by_lane(isa, 3)];
        let unrounded = Unrounded::Picked(self.unrounded.unwrap_or_default(), picks.indices());
        let coefficients = Coefficients::by_lane(isa, [a, b, c, d], unrounded);
        self.kernel.step(&coefficients, block, &mut self.tally)
    }
}
