//! Linear blend skinning: a weighted sum of joint matrices for each vertex.
//!
//! It takes two steps for each tile. The first blends each vertex's matrices into a table, with the
//! entries of one matrix in the lanes. The second is the loop of `select`, which gathers from that table
//! in order, with a vertex in each lane. So the blending is compiled once, and not for each layout, meaning
//! and type of joint. `four_joints.rs` has a faster way for the commonest case.

use std::marker::PhantomData;

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};

use super::findings::{farthest, weight_findings};
use super::gathering::{Computed, Gathered};
use super::influences::BlendScratch;
use super::normalizing::{Normalizer, next_sets};
use super::tiles::{AttributeStreams, FindMatrices, Tiles};
use super::{
    BoundMatrices, DualQuaternionSkin, Joint, MatrixSource, Palette, PerVertex, Weight, four_joints,
};
use crate::arithmetic::{Arithmetic, Fused, Unfused};
use crate::kernel::blend;
use crate::layout::{Numbers, TILE};
use crate::reference;
use crate::simd::{AlignedMatrix, Gather, Indices, Lanes, MAX_WIDTH, MOST_IN_ORDER, Task};
use crate::transform::Matrix;
use crate::{Backend, Error, Finding, Float};

pub const MOST_JOINTS: usize = 8;

/// The matrix source of [`Palette::skin`], with one set of joints and weights or with two.
#[derive(Clone, Copy, Debug)]
pub struct Skin<'a, T = f32, const SETS: usize = 1> {
    palette: &'a Palette<T>,
    /// Each is joints and their weights.
    sets: [[Numbers<'a>; 2]; SETS],
    normalizes: bool,
}

impl<T: Float> Palette<T> {
    /// Linear blend skinning: each vertex moves by the sum of its 1 to 8 joints' matrices, each times its
    /// weight. [The module](crate::palette) has an example.
    ///
    /// On the result, [`with_second_set`](BoundMatrices::with_second_set) adds glTF's `JOINTS_1` and `WEIGHTS_1`. The
    /// weights are used as they are, whatever their sum, unless you ask to [`normalize`](BoundMatrices::normalize) them.
    /// [`dual_quaternion`](BoundMatrices::dual_quaternion) chooses the other kind of skinning.
    ///
    /// # Errors
    ///
    /// [`Error::IndexOutOfRange`] for such a joint, unless its weight is zero; [`Error::CountMismatch`]
    /// unless each joint has a weight; [`Error::OutOfRange`] for no joints per vertex, or over 8.
    pub fn skin<'a, J: Joint, W: Weight>(
        &'a self,
        joints: impl Into<PerVertex<'a, J>>,
        weights: impl Into<PerVertex<'a, W>>,
    ) -> Result<BoundMatrices<Skin<'a, T>>, Error> {
        let (joints, weights) = (joints.into().0, weights.into().0);
        let (what, must) = ("number of joints per vertex", "be 1 to 8");
        if !(1..=MOST_JOINTS).contains(&joints.width) {
            return Err(Error::OutOfRange { what, must });
        }
        Error::check_count("weights per vertex, one for each joint", joints.width, weights.width)?;
        let what = "vertices with weights, as many as with joints";
        Error::check_count(what, joints.count, weights.count)?;
        joints.check_indices(self.len(), Some(weights))?;
        Ok(BoundMatrices(Skin { palette: self, sets: [[joints, weights]], normalizes: false }))
    }
}

impl<'a, T: Float> BoundMatrices<Skin<'a, T>> {
    /// Adds more joints and weights from buffers of their own, as glTF has them. Their types may differ
    /// from those of the first set. The results are those of one set that holds both, to the bit.
    ///
    /// ```
    /// use affinery::{Palette, Transform};
    ///
    /// let palette = Palette::new(&[4.0, 8.0].map(Transform::uniform_scale))?;
    /// let skin = palette.skin(&[[0_u8; 4]], &[[0.125_f32; 4]])?;
    /// let skin = skin.with_second_set(&[[1_u16; 4]], &[[0.125_f32; 4]])?;
    /// assert_eq!(skin.points().apply_to_vec(&[[1.0_f32; 3]])?, [[6.0; 3]]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Palette::skin`]; [`Error::CountMismatch`] unless both sets are for as many vertices.
    pub fn with_second_set<J: Joint, W: Weight>(
        self,
        joints: impl Into<PerVertex<'a, J>>,
        weights: impl Into<PerVertex<'a, W>>,
    ) -> Result<BoundMatrices<Skin<'a, T, 2>>, Error> {
        let Skin { palette, sets: [first], normalizes } = self.0;
        let [second] = palette.skin(joints, weights)?.0.sets;
        Error::check_count("vertices in the second set", first[0].count, second[0].count)?;
        Ok(BoundMatrices(Skin { palette, sets: [first, second], normalizes }))
    }
}

impl<'a, T: Float, const SETS: usize> BoundMatrices<Skin<'a, T, SETS>> {
    /// Says whether each weight is divided by the sum of its vertex's weights, in both sets. A vertex whose sum is 0 then
    /// stays as it is.
    ///
    /// ```
    /// use affinery::{Palette, Transform};
    ///
    /// let palette = Palette::new(&[Transform::translation([3000.0, 0.0, 0.0]); 2])?;
    /// let skin = palette.skin(&[[0_u8, 1]; 2], &[[0.375_f32, 0.125], [0.0, 0.0]])?.normalize(true);
    /// assert_eq!(skin.points().apply_to_vec(&[[1.0_f32, 0.0, 0.0]; 2])?, [[3001.0, 0.0, 0.0], [1.0, 0.0, 0.0]]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    pub fn normalize(self, normalize: bool) -> Self {
        Self(Skin { normalizes: normalize, ..self.0 })
    }

    /// Blends the joints as dual quaternions, so that a twisted or bent limb keeps its volume. It always
    /// [normalises](Self::normalize) the weights.
    ///
    /// A joint may scale evenly. Those scales are blended linearly, and applied before the rotation, about the origin. So
    /// the vertices between two joints drift if those differ in both their scale and their rotation. The first call
    /// after a palette is made or refilled works out the dual quaternions of all its joints.
    ///
    /// ```
    /// use affinery::{Angle, Palette, Transform};
    ///
    /// let palette = Palette::<f64>::new(&[Transform::IDENTITY, Transform::rotation_x(Angle::degrees(120.0))])?;
    /// let skin = palette.skin(&[[0_u8, 1]], &[[0.5, 0.5]])?.dual_quaternion()?;
    /// let [_, y, z] = skin.points().apply_to_vec(&[[0.0, 1.0, 0.0]])?[0];
    /// assert!((y - 0.5).abs() < 1e-12 && (y.hypot(z) - 1.0).abs() < 1e-12);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::JointNotRigid`] for the first joint of the palette that shears, mirrors or scales unevenly;
    /// [`Error::OutOfMemory`].
    pub fn dual_quaternion(self) -> Result<BoundMatrices<DualQuaternionSkin<'a, T>>, Error> {
        DualQuaternionSkin::new(self.0.palette, &self.0.sets).map(BoundMatrices)
    }
}

impl<T: Float, const SETS: usize> MatrixSource for Skin<'_, T, SETS> {}

impl<T: Float, const SETS: usize> FindMatrices for Skin<'_, T, SETS> {
    type Float = T;

    const COST: usize = 2500 * SETS;

    fn fit(self, len: usize) -> Result<Self, Error> {
        Error::check_count("vertices, as many as have joints", self.sets[0][0].count, len)
            .map(|()| self)
    }

    fn findings(&self) -> Vec<Finding> {
        if self.normalizes {
            return Vec::new();
        }
        let weights = self.sets.map(|[_, weights]| weights);
        let sum = |vertex| weights.iter().map(|set| set.sum_of_weights(vertex)).sum();
        let rounding = weights.iter().map(Numbers::rounding_of_sum).sum();
        weight_findings(weights[0].count, &sum, rounding, &self.farthest_matrix())
    }

    fn farthest_matrix(&self) -> Matrix {
        farthest(self.palette.matrices())
    }

    fn skip(&mut self, count: usize) {
        self.sets.iter_mut().flatten().for_each(|numbers| numbers.skip(count));
    }

    fn feed<K: Copy, S: AttributeStreams<K>>(mut self, tiles: &mut Tiles<K, S>) {
        let widest = self.sets.iter().fold(1, |widest, set| set[0].width.max(widest));
        let longest = MOST_IN_ORDER.min(TILE / widest / MAX_WIDTH * MAX_WIDTH);
        let (table, backend) = (&self.palette.points, tiles.plan.backend);
        let has_four_joints =
            SETS == 1 && size_of::<T>() == 4 && four_joints::suits(&self.sets[0][0], backend);
        // Clearing the whole table takes as long as skinning twenty vertices.
        let blends: &mut [AlignedMatrix<T>] = if has_four_joints {
            &mut <[_; MAX_WIDTH]>::zeroed()
        } else if self.sets[0][0].count <= 64 {
            &mut <[_; 64]>::zeroed()
        } else {
            &mut <[_; MOST_IN_ORDER]>::zeroed()
        };
        let (mut scratch, mut room) = (BlendScratch::new(), None);
        if self.normalizes {
            room = Some(Normalizer::<T, SETS>::new(self.palette.len()));
        }
        let mut normalizer = room.as_mut();
        while let Some(len) = tiles.next_len(longest) {
            if const { SETS == 1 && size_of::<T>() == 4 } && has_four_joints && len >= MAX_WIDTH {
                four_joints::feed(
                    table,
                    &mut self.sets,
                    normalizer.as_deref_mut(),
                    &mut scratch,
                    tiles,
                );
                continue;
            }
            let mut sets = next_sets(&mut self.sets, normalizer.as_deref_mut(), len, backend);
            for (index, set) in sets.iter_mut().enumerate() {
                let (table, blends) = (cast_slice(table), cast_slice_mut(&mut blends[..len]));
                let (adds, scratch) = (index > 0, &mut scratch);
                let blending = &mut Blending { table, set, adds, scratch, blends };
                if const { S::IS_FUSED } {
                    backend.enter((blending, Fused, PhantomData::<T>));
                } else {
                    blending.enter(size_of::<T>(), backend);
                }
            }
            let gather = Gather::new(blends, Indices::in_order(len));
            tiles.apply(len, &Computed(Gathered { gather, unrounded: &[] }));
        }
    }
}

/// One set of joints for a tile. Its matrices are bytes, so that `enter` is not generic, and is compiled with
/// this crate's settings in a debug build. Fused arithmetic goes without that, so that a program which does not
/// use it holds none of it.
struct Blending<'a, 'b> {
    table: &'a [u8],
    set: &'a mut [Numbers<'b>; 2],
    /// Whether `blends` holds the sums of an earlier set.
    adds: bool,
    scratch: &'a mut BlendScratch,
    blends: &'a mut [u8],
}

impl Blending<'_, '_> {
    #[inline(never)]
    fn enter(&mut self, float_size: usize, backend: Backend) {
        match float_size {
            4 => backend.enter((self, Unfused, PhantomData::<f32>)),
            _ => backend.enter((self, Unfused, PhantomData::<f64>)),
        }
    }

    /// Takes each vertex's joints and weights off the set, with the place for their blend.
    #[inline(always)]
    fn vertices<T: Float>(
        &mut self,
        width: usize,
    ) -> impl Iterator<Item = ((Gather<'_, T>, &[T]), &mut AlignedMatrix<T>)> {
        let (table, blends) = (cast_slice(self.table), cast_slice_mut(self.blends));
        let (joints, weights) = self.scratch.unpack(self.set, blends.len(), table.len());
        Gather::new(table, joints).groups(width).zip(weights.chunks_exact(width)).zip(blends)
    }

    #[inline(always)]
    fn blend_all<V: Lanes>(
        &mut self,
        arithmetic: impl Arithmetic,
        isa: V::Isa,
        width: usize,
        adds: bool,
    ) {
        for ((joints, weights), sum) in self.vertices(width) {
            blend::<V>(arithmetic, isa, joints, weights, adds, sum);
        }
    }
}

impl<T: Float, A: Arithmetic> Task for (&mut Blending<'_, '_>, A, PhantomData<T>) {
    type Float = T;
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes<Float = T>>(self, isa: V::Isa) {
        // The sets of glTF get loops that are unrolled.
        match (self.0.set[0].width, self.0.adds) {
            (4, false) => self.0.blend_all::<V>(self.1, isa, 4, false),
            (4, true) => self.0.blend_all::<V>(self.1, isa, 4, true),
            (width, adds) => self.0.blend_all::<V>(self.1, isa, width, adds),
        }
    }

    fn run_scalar(self) {
        let (width, adds) = (self.0.set[0].width, self.0.adds);
        for ((joints, weights), sum) in self.0.vertices::<T>(width) {
            let terms = (0..width).map(|at| (weights[at], joints.entry(at).0));
            sum.0 = reference::blend(self.1, adds.then_some(sum.0), terms);
        }
    }
}
