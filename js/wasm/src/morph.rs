//! Sources with morph targets.

use affinery::{Error, NumberType};
use affinery_binding::{AnyMorphTargets, Attribute, Blend, NumberRows, StoredTarget};

use crate::arena::Place;
use crate::records::{Numbers, Vertices};
use crate::status::NO_DOUBLES;

/// What a job reads: vertices, and perhaps a blend of morph targets that is added to them.
#[repr(C)]
pub struct Source {
    rest: Place<Vertices>,
    targets: Place<Target>,
    target_count: u32,
    weights: Place<f64>,
    /// The targets hold whole vertices, as three.js allows, and not deltas.
    is_absolute: u32,
}

#[repr(C)]
struct Target {
    /// None for a target whose weight is zero, which JavaScript does not copy.
    deltas: Place<Vertices>,
    /// None for a dense target.
    indices: Place<Numbers>,
}

const NO_INDICES: NumberRows =
    NumberRows { bytes: &[], number_type: NumberType::U8, rows: 0, width: 1, stride: 1 };

impl Source {
    /// Gives `work` the source, with its blend.
    ///
    /// # Safety
    ///
    /// The crate's contract holds.
    pub unsafe fn open(
        &self,
        work: &mut dyn FnMut(&Attribute) -> Result<usize, Error>,
    ) -> Result<usize, Error> {
        // SAFETY: each place holds its record, and the deltas have three components.
        let (mut rest, targets, weights) = unsafe {
            let record = self.rest.get();
            if self.target_count == 0 {
                return work(&record.attribute());
            }
            if record.attribute().precision() != NumberType::F32 {
                return Err(NO_DOUBLES);
            }
            let (rest, mut weights) =
                (record.attribute(), self.weights.slice(self.target_count).to_vec());
            let part_of_rest = |count| Vertices { count, components: 3, ..*record }.attribute();
            let stored = |&Target { deltas, indices }| match (deltas.is_none(), indices.is_none()) {
                (true, _) => StoredTarget { deltas: part_of_rest(0), indices: Some(NO_INDICES) },
                (false, is_dense) => StoredTarget {
                    deltas: deltas.get().attribute(),
                    indices: (!is_dense).then(|| indices.get().rows()),
                },
            };
            let mut targets: Vec<_> =
                self.targets.slice(self.target_count).iter().map(stored).collect();
            if self.is_absolute != 0 {
                // The sum of w·(target - rest) is that of w·target, less the rest times all weights.
                targets.push(StoredTarget { deltas: part_of_rest(record.count), indices: None });
                weights.push(-weights.iter().sum::<f64>());
            }
            (rest, AnyMorphTargets::new(NumberType::F32, rest.len(), &targets)?, weights)
        };
        let AnyMorphTargets::Single(targets) = &targets else {
            unreachable!("they were made of `f32`")
        };
        let singles: Vec<f32> = weights.iter().map(|&weight| weight as f32).collect();
        let blend = Blend::Single(targets, &singles);
        rest.blend = Some(&blend);
        work(&rest)
    }
}
