//! The one loop: a kernel over a route, with its two ragged ends.

use super::threads::{Job, share};
use super::{Settings, plan};
use crate::Backend;
use crate::float::Real;
use crate::kernel::{Coefficients, Kernel, Summary, Tally};
use crate::layout::{Cursor, Reach, Reader, Route, Step, Writer};
use crate::reference::{Reference, Rounded};
use crate::simd::{Isa, Lanes, MAX_WIDTH, Task};
use crate::transform::Matrix;

/// Aligning the destination costs one more block, so it waits until that is a sixteenth of the
/// batch. Below, misaligned planes were no slower on Zen 3.
const BLOCKS_WORTH_ALIGNING: usize = 16;

/// Runs `kernel` over the whole route.
#[inline]
pub fn run<K: Reference<I, O>, R: Reader<I>, W: Writer<O>, const I: usize, const O: usize>(
    kernel: K,
    matrix: &Matrix,
    settings: Settings,
    route: Route<R, W, I, O>,
) -> K::Summary {
    let reach = plan::reach(route.len().saturating_mul(route.footprint()));
    share(Sweep { kernel, matrix, route, backend: settings.backend, reach }, settings)
}

struct Sweep<'a, K, R, W, const I: usize, const O: usize> {
    kernel: K,
    matrix: &'a Matrix,
    route: Route<'a, R, W, I, O>,
    backend: Backend,
    reach: Reach,
}

/// The precision that a route computes in: the wider of its two ends.
type Working<R, W> = <<R as Cursor>::Float as Real>::Wider<<W as Cursor>::Float>;

impl<K: Reference<I, O>, R: Reader<I>, W: Writer<O>, const I: usize, const O: usize> Job
    for Sweep<'_, K, R, W, I, O>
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

    #[inline]
    fn run_here(self) -> K::Summary {
        self.backend.enter(self)
    }
}

impl<K: Reference<I, O>, R: Reader<I>, W: Writer<O>, const I: usize, const O: usize> Task
    for Sweep<'_, K, R, W, I, O>
{
    type Output = K::Summary;

    #[inline(always)]
    fn run<S: Isa>(self, isa: S) -> K::Summary {
        self.sweep::<<Working<R, W> as Real>::Vector<S>>(isa)
    }

    #[inline]
    fn run_scalar(self) -> K::Summary {
        let Self { kernel, matrix, mut route, .. } = self;
        let (matrix, mut summary) = (Rounded::<Working<R, W>>::new(matrix), K::Summary::EMPTY);
        for index in 0..route.len() {
            route.set(index, kernel.vertex(&matrix, route.get(index), &mut summary));
        }
        summary
    }
}

impl<K: Kernel<I, O>, R: Reader<I>, W: Writer<O>, const I: usize, const O: usize>
    Sweep<'_, K, R, W, I, O>
{
    #[inline(always)]
    fn sweep<V: Lanes>(self, isa: V::Isa) -> K::Summary {
        let Self { kernel, matrix, mut route, reach, .. } = self;
        let len = route.len();
        if len == 0 {
            return K::Summary::EMPTY;
        }
        let coefficients = Coefficients::new(isa, matrix);
        let mut running =
            Running::<K, V, I, O> { kernel, coefficients, tally: K::Summary::start(isa) };

        if len < V::WIDTH {
            // The calls below need an address. Given that of `route`, it would be copied to the
            // stack on every path, and the copy would stall a small batch for longer than it runs.
            let mut short = route.split_off_front(len);
            let block = running.step(load_padded(isa, &short));
            store_padded(&mut short, block);
            return K::Summary::finish(running.tally);
        }

        // The ragged ends are whole blocks that overlap the loop's. They are computed before it and
        // stored after it, so that in place too no vertex is transformed twice.
        let lead = if len >= BLOCKS_WORTH_ALIGNING * V::WIDTH { route.lead::<V>() } else { 0 };
        let last = len - V::WIDTH;
        let head = if lead > 0 { Some(running.step(route.load(isa, 0))) } else { None };
        let ragged = !(len - lead).is_multiple_of(V::WIDTH);
        let tail = if ragged { Some(running.step(route.load(isa, last))) } else { None };
        route.map_blocks(isa, lead, reach, &mut running);
        if let Some(block) = head {
            route.store(0, block);
        }
        if let Some(block) = tail {
            route.store(last, block);
        }
        K::Summary::finish(running.tally)
    }
}

/// A kernel with what it keeps in registers.
struct Running<'a, K: Kernel<I, O>, V: Lanes, const I: usize, const O: usize> {
    kernel: K,
    coefficients: Coefficients<'a, V>,
    tally: Tally<K::Summary, V>,
}

impl<K: Kernel<I, O>, V: Lanes, const I: usize, const O: usize> Step<V, I, O>
    for Running<'_, K, V, I, O>
{
    #[inline(always)]
    fn step(&mut self, block: [V; I]) -> [V; O] {
        self.kernel.step(&self.coefficients, block, &mut self.tally)
    }
}

/// A route shorter than a block, filled up with its first vertex, which changes no summary.
#[inline(always)]
fn load_padded<V: Lanes, R: Reader<I>, W: Writer<O>, const I: usize, const O: usize>(
    isa: V::Isa,
    route: &Route<R, W, I, O>,
) -> [V; I] {
    let planes = gather(route);
    let mut block = [V::from_array(isa, &planes[0]); I];
    for (lanes, plane) in block.iter_mut().zip(&planes) {
        *lanes = V::from_array(isa, plane);
    }
    block
}

#[inline(always)]
fn store_padded<V: Lanes, R: Reader<I>, W: Writer<O>, const I: usize, const O: usize>(
    route: &mut Route<R, W, I, O>,
    block: [V; O],
) {
    let mut planes = [block[0].to_array(); O];
    for (plane, lanes) in planes.iter_mut().zip(&block) {
        *plane = lanes.to_array();
    }
    scatter(route, &planes);
}

// These two use no vectors, so one copy serves every kernel and back end.
#[inline(never)]
fn gather<T: crate::Float, R: Reader<I>, W: Writer<O>, const I: usize, const O: usize>(
    route: &Route<R, W, I, O>,
) -> [[T; MAX_WIDTH]; I] {
    let mut planes = route.get(0).map(|value| [value; MAX_WIDTH]);
    for index in 1..route.len() {
        for (plane, value) in planes.iter_mut().zip(route.get(index)) {
            plane[index] = value;
        }
    }
    planes
}

#[inline(never)]
fn scatter<T: crate::Float, R: Reader<I>, W: Writer<O>, const I: usize, const O: usize>(
    route: &mut Route<R, W, I, O>,
    planes: &[[T; MAX_WIDTH]; O],
) {
    for index in 0..route.len() {
        route.set(index, planes.each_ref().map(|plane| plane[index]));
    }
}
