//! One kernel over one route: which pass runs it, and on how many threads.

use super::threads::{Job, share};
use super::{Settings, plan};
use crate::Backend;
use crate::float::Real;
use crate::kernel::{Coefficients, Kernel, Prepared, Summary, Tally};
use crate::layout::{Cursor, Few, Gait, Reach, Reader, Route, Spacing, Step, Writer};
use crate::reference::{Reference, Rounded};
use crate::simd::{Isa, Lanes, Length, Task, Transfer, Twice};

/// Runs `kernel` over the whole route.
#[inline(always)]
pub fn run<K: Reference<I, O>, R: Reader<I>, W: Writer<O>, const I: usize, const O: usize>(
    kernel: K,
    matrix: &Prepared,
    settings: Settings,
    route: Route<R, W, I, O>,
) -> K::Summary {
    if route.len() <= const { plan::few(Route::<R, W, I, O>::IS_ALIKE) } {
        settings.backend.enter(Sweep {
            kernel,
            matrix,
            route,
            backend: settings.backend,
            gait: Few,
        })
    } else {
        run_many(kernel, matrix, settings, route)
    }
}

#[inline(never)]
fn run_many<K: Reference<I, O>, R: Reader<I>, W: Writer<O>, const I: usize, const O: usize>(
    kernel: K,
    matrix: &Prepared,
    settings: Settings,
    route: Route<R, W, I, O>,
) -> K::Summary {
    let gait = plan::reach(route.len().saturating_mul(route.footprint()));
    share(Sweep { kernel, matrix, route, backend: settings.backend, gait }, settings)
}

struct Sweep<'a, G, K, R, W, const I: usize, const O: usize> {
    kernel: K,
    matrix: &'a Prepared,
    route: Route<'a, R, W, I, O>,
    backend: Backend,
    gait: G,
}

/// The precision that a route computes in: the wider of its two ends.
type Working<R, W> = <<R as Cursor>::Float as Real>::Wider<<W as Cursor>::Float>;

impl<K: Reference<I, O>, R: Reader<I>, W: Writer<O>, const I: usize, const O: usize> Job
    for Sweep<'_, Reach, K, R, W, I, O>
{
    type Summary = K::Summary;

    fn len(&self) -> usize {
        self.route.len()
    }

    fn cost(&self) -> usize {
        (K::COST + R::COST + W::COST) * size_of::<Working<R, W>>() / size_of::<f32>()
    }

    fn split_off_front(&mut self, count: usize) -> Self {
        Self { route: self.route.split_off_front(count), ..*self }
    }

    #[inline(never)]
    fn run_here(self) -> K::Summary {
        let Self { kernel, matrix, route, backend, gait } = self;
        if route.len() <= const { plan::few(Route::<R, W, I, O>::IS_ALIKE) } {
            backend.enter(Sweep { kernel, matrix, route, backend, gait: Few })
        } else {
            backend.enter(Self { kernel, matrix, route, backend, gait })
        }
    }
}

impl<G: Gait, K: Reference<I, O>, R: Reader<I>, W: Writer<O>, const I: usize, const O: usize> Task
    for Sweep<'_, G, K, R, W, I, O>
{
    type Float = Working<R, W>;
    type Output = K::Summary;

    const LENGTH: Length = match G::LENGTH {
        Length::Short if !Route::<R, W, I, O>::IS_ALIKE => Length::Slight,
        length => length,
    };

    #[inline(always)]
    fn count(&self) -> usize {
        self.route.len()
    }

    // The conditions are constants where they can be, so that no other pass is compiled.
    #[inline(always)]
    fn run<S: Isa>(self, isa: S) -> K::Summary {
        let Self { kernel, matrix, mut route, gait, .. } = self;
        if const {
            Route::<R, W, I, O>::MAY_BE_QUADS
                || Route::<R, W, I, O>::IS_WIDENING && K::BY_ROW && S::F32::WIDTH <= 8
        } {
            if let Some(quads) = route.as_quads() {
                return if K::BY_ROW {
                    let mut running = Running::new(kernel, Coefficients::by_column(isa, matrix));
                    quads.map::<S::F32, true>(isa, gait, &mut running);
                    running.finish()
                } else {
                    let mut running = Running::new(kernel, Coefficients::new(isa, matrix));
                    quads.map::<S::F32, false>(isa, gait, &mut running);
                    running.finish()
                };
            }
            if const { Route::<R, W, I, O>::IS_QUADS || Route::<R, W, I, O>::IS_WIDENING } {
                unreachable!("the route's types make it one of quads");
            }
        }
        // NEON has the registers for two vectors, which then share a check. By `benches/model` that
        // pays for planes, and not for packed vertices.
        if const {
            S::F32::STRUCTURED
                && K::BRANCHES
                && size_of::<Self::Float>() == 4
                && matches!((G::LENGTH, R::SPACING), (Length::Long, Spacing::Scattered))
        } {
            let mut running = Running::new(kernel, Coefficients::new(isa, matrix));
            route.map_blocks::<Twice<<Self::Float as Real>::Vector<S>>>(isa, gait, &mut running);
            return running.finish();
        }
        let mut running = Running::new(kernel, Coefficients::new(isa, matrix));
        route.map_blocks::<<Self::Float as Real>::Vector<S>>(isa, gait, &mut running);
        running.finish()
    }

    #[inline(always)]
    fn run_singly(self) -> K::Summary {
        let mut running = Running::new(self.kernel, Coefficients::new((), self.matrix));
        self.route.map_singly::<Self::Float>(&mut running);
        running.finish()
    }

    #[inline(always)]
    fn run_scalar(self) -> K::Summary {
        run_reference(self.kernel, self.matrix, self.route)
    }
}

#[inline(never)]
fn run_reference<K: Reference<I, O>, R: Reader<I>, W: Writer<O>, const I: usize, const O: usize>(
    kernel: K,
    matrix: &Prepared,
    mut route: Route<R, W, I, O>,
) -> K::Summary {
    let (matrix, mut summary) = (Rounded::<Working<R, W>>::new(&matrix.exact), K::Summary::EMPTY);
    for index in 0..route.len() {
        route.set(index, kernel.vertex(&matrix, route.get(index), &mut summary));
    }
    summary
}

/// A kernel with what it keeps in registers.
pub struct Running<'a, K: Kernel<I, O>, V: Lanes, const I: usize, const O: usize> {
    pub kernel: K,
    pub coefficients: Coefficients<'a, V>,
    pub tally: Tally<K::Summary, V>,
}

impl<'a, K: Kernel<I, O>, V: Lanes, const I: usize, const O: usize> Running<'a, K, V, I, O> {
    #[inline(always)]
    pub fn new(kernel: K, coefficients: Coefficients<'a, V>) -> Self {
        Self { kernel, tally: K::Summary::start(coefficients.isa()), coefficients }
    }

    #[inline(always)]
    pub fn finish(self) -> K::Summary {
        K::Summary::finish(self.tally)
    }
}

impl<K: Kernel<I, O>, V: Lanes, const I: usize, const O: usize> Step<V, I, O>
    for Running<'_, K, V, I, O>
{
    const BRANCHES: bool = K::BRANCHES;

    #[inline(always)]
    fn step(&mut self, block: [V; I]) -> [V; O] {
        self.kernel.step(&self.coefficients, block, &mut self.tally)
    }
}
