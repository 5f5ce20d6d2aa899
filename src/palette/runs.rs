//! A matrix for each run of consecutive vertices. Instances are equal runs of one source.

use super::choice::{Drive, Kernels, SummaryOf};
use super::load::{Load, Mover};
use super::{Choice, Palette, Table, Way};
use crate::batch::Running;
use crate::float::convert;
use crate::kernel::{Coefficients, Summary, Unrounded};
use crate::layout::{Cycle, Few, Reader, Route, Writer};
use crate::reference::{Reference, Rounded};
use crate::simd::{Isa, Lanes, Length, Single, Task};
use crate::{Backend, Error, Float};

/// The way of [`Palette::runs`] and [`Palette::instances`].
#[derive(Clone, Copy, Debug)]
pub struct Runs<'a, T = f32> {
    palette: &'a Palette<T>,
    /// None for instances, which are all of the `typical` length.
    lengths: Option<&'a [usize]>,
    total: usize,
    /// A length that most vertices' runs have at least. It chooses the width of the vectors.
    typical: usize,
    /// The run that is under way, and its vertices that are done.
    run: usize,
    done: usize,
}

impl<T: Float> Palette<T> {
    /// The first `lengths[0]` vertices move by the first matrix, and so on, each to the bits of that
    /// matrix's own batch. A run may be empty.
    ///
    /// ```
    /// use affinery::{Palette, Transform};
    ///
    /// let palette = Palette::new(&[2.0, 3.0, 4.0].map(Transform::uniform_scale))?;
    /// let mut points = [[1.0_f32; 3]; 3];
    /// palette.runs(&[2, 0, 1])?.points().apply_in_place(&mut points)?;
    /// assert_eq!(points, [[2.0; 3], [2.0; 3], [4.0; 3]]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::CountMismatch`] unless each matrix has a length; [`Error::OutOfRange`] if their sum
    /// overflows.
    pub fn runs<'a>(&'a self, lengths: &'a [usize]) -> Result<Choice<Runs<'a, T>>, Error> {
        Error::check_count("lengths, one for each matrix", self.len(), lengths.len())?;
        let (mut total, mut filled, mut least) = (0_usize, 0, usize::MAX);
        for &len in lengths.iter().filter(|&&len| len > 0) {
            let Some(sum) = total.checked_add(len) else {
                return Err(Error::OutOfRange { what: "sum of the lengths", must: "fit a usize" });
            };
            (total, filled, least) = (sum, filled + 1, least.min(len));
        }
        let typical = least.max(total / filled.max(1) / 2);
        Ok(Choice(Runs { lengths: Some(lengths), total, typical, ..self.instances().0 }))
    }

    /// The whole source moves by each matrix in turn, to the bits of that matrix's own batch. So the
    /// destination is [`len`](Self::len) times as long. In place, each of so many equal parts of the
    /// data moves by its matrix.
    ///
    /// ```
    /// use affinery::{Palette, Transform};
    ///
    /// let palette = Palette::new(&[1.0, 2.0].map(|x| Transform::translation([x, 0.0, 0.0])))?;
    /// let mut all = [[0.0_f32; 3]; 4];
    /// palette.instances().points().apply(&[[0.0; 3], [10.0; 3]], &mut all)?;
    /// assert_eq!(all.map(|point| point[0]), [1.0, 11.0, 2.0, 12.0]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    pub fn instances(&self) -> Choice<Runs<'_, T>> {
        Choice(Runs { palette: self, lengths: None, total: 0, typical: 0, run: 0, done: 0 })
    }
}

impl<T> Runs<'_, T> {
    /// The next matrix, and how many vertices it moves, which are 1 to `most`. There must be one.
    #[inline(always)]
    fn next(&mut self, most: usize) -> (usize, usize) {
        loop {
            let rest = self.lengths.map_or(self.typical, |lengths| lengths[self.run]) - self.done;
            if rest > most {
                self.done += most;
                return (self.run, most);
            }
            (self.run, self.done) = (self.run + 1, 0);
            if rest > 0 {
                return (self.run - 1, rest);
            }
        }
    }
}

impl<T: Float> Way for Runs<'_, T> {}

impl<T: Float> Drive for Runs<'_, T> {
    type Float = T;

    const COST: usize = 50;

    fn copies(&self) -> usize {
        if self.lengths.is_some() { 1 } else { self.palette.len() }
    }

    fn fit(self, len: usize) -> Result<Self, Error> {
        if self.lengths.is_some() {
            return Error::check_count("vertices, the sum of the lengths", self.total, len)
                .map(|()| self);
        }
        let typical = len.checked_div(self.copies()).unwrap_or(0);
        if typical * self.copies() != len {
            return Err(Error::UnevenInstances { len, instances: self.copies() });
        }
        Ok(Self { typical, ..self })
    }

    fn skip(&mut self, mut count: usize) {
        while count > 0 {
            count -= self.next(count).1;
        }
    }

    fn drive<L: Load<T>>(mut self, mut load: L, backend: Backend) -> L::Summary {
        // Whole runs where they are equal, as the pieces of a short one are slow.
        let whole = L::STRETCH - L::STRETCH.checked_rem(self.typical).unwrap_or(0);
        let mut summary = L::Summary::EMPTY;
        loop {
            let stretch = load.split_off_front(if whole > 0 { whole } else { L::STRETCH });
            let len = stretch.len();
            summary = summary.merge(stretch.apply(&(self, backend)));
            if load.len() == 0 {
                return summary;
            }
            self.skip(len);
        }
    }
}

impl<T: Float> Mover<T> for (Runs<'_, T>, Backend) {
    fn run<A: Kernels<N>, R: Reader<N, Float = T>, W: Writer<N, Float = T>, const N: usize>(
        &self,
        cycle: Cycle<R, W, N>,
    ) -> SummaryOf<A, N> {
        let (runs, backend) = *self;
        backend.enter(Sweep { kernel: A::KERNELS.0, table: A::table(runs.palette), runs, cycle })
    }
}

/// All runs within one entry to a back end, which would take as long as a short run does.
struct Sweep<'a, K, T, R, W, const N: usize> {
    kernel: K,
    table: Table<'a, T>,
    runs: Runs<'a, T>,
    cycle: Cycle<'a, R, W, N>,
}

impl<K: Reference<N, N>, T: Float, R: Reader<N>, W: Writer<N>, const N: usize>
    Sweep<'_, K, T, R, W, N>
{
    #[inline(always)]
    fn run_on<V: Lanes<Float = T>>(self, isa: V::Isa) -> K::Summary {
        let Self { kernel, table, mut runs, mut cycle } = self;
        let (mut tally, mut summary) = (K::Summary::start::<V>(isa), K::Summary::EMPTY);
        while cycle.len() > 0 {
            let (matrix, len) = runs.next(cycle.len());
            let route = cycle.take(len);
            if route.len() < V::WIDTH {
                summary = summary.merge(short_run(kernel, table, matrix, route));
                continue;
            }
            let mut running =
                Running { kernel, coefficients: coefficients(isa, table, matrix), tally };
            route.map_blocks::<V>(isa, Few, &mut running);
            tally = running.tally;
        }
        summary.merge(K::Summary::finish(tally))
    }
}

#[inline(never)]
fn short_run<K: Reference<N, N>, T: Float, R: Reader<N>, W: Writer<N>, const N: usize>(
    kernel: K,
    table: Table<T>,
    matrix: usize,
    route: Route<R, W, N, N>,
) -> K::Summary {
    let mut running = Running::new(kernel, coefficients((), table, matrix));
    route.map_blocks::<Single<T>>((), Few, &mut running);
    running.finish()
}

#[inline(always)]
fn coefficients<V: Lanes>(
    isa: V::Isa,
    table: Table<'_, V::Float>,
    matrix: usize,
) -> Coefficients<'_, V> {
    let unrounded = table.unrounded.and_then(|all| all.get(matrix)).unwrap_or(&[[0.0; 4]; 4]);
    Coefficients::of_rows(isa, &table.entries[matrix].0, Unrounded::Shared(unrounded))
}

impl<K: Reference<N, N>, T: Float, R: Reader<N>, W: Writer<N>, const N: usize> Task
    for Sweep<'_, K, T, R, W, N>
{
    type Float = T;
    type Output = K::Summary;

    const LENGTH: Length = Length::Any;

    #[inline(always)]
    fn count(&self) -> usize {
        self.runs.typical
    }

    #[inline(always)]
    fn run<S: Isa>(self, isa: S) -> K::Summary {
        self.run_on::<T::Vector<S>>(isa)
    }

    #[inline(always)]
    fn run_singly(self) -> K::Summary {
        self.run_on::<Single<T>>(())
    }

    fn run_scalar(mut self) -> K::Summary {
        let mut summary = K::Summary::EMPTY;
        while self.cycle.len() > 0 {
            let (index, len) = self.runs.next(self.cycle.len());
            let rounded = self.table.entries[index].0.map(convert);
            let matrix =
                Rounded::<T>::new(self.table.unrounded.map_or(&rounded, |all| &all[index]));
            let mut route = self.cycle.take(len);
            for vertex in 0..len {
                route.set(vertex, self.kernel.vertex(&matrix, route.get(vertex), &mut summary));
            }
        }
        summary
    }
}
