//! The new `min` and `max` of accessors. They stand before the data in a file, so they take a pass of their own.

use super::Result;
use super::data::{Data, Elements, pieces};
use super::moves::{Move, Mover, Places};
use super::uses::Version;
use crate::file::input::Watcher;
use crate::file::stream::relay::{Taken, relay};

/// The least and the greatest stored value of each component.
pub type Extremes = Vec<[f64; 2]>;

/// For each version. It may be empty where the accessor gives none, or they stay as they are.
pub fn find(
    versions: &[Version],
    mover: &Mover,
    data: &Data,
    threads: usize,
    watcher: &mut Watcher,
) -> Result<Vec<Extremes>> {
    // Under such a scale any accessor may overflow, which its extremes then show.
    let is_vast = mover.split.size > 1e9;
    let mut wanted = Vec::new();
    for (index, version) in versions.iter().enumerate() {
        let accessor = data.accessors[version.source].json.object()?;
        let is_given = accessor.get("min").or(accessor.get("max")).is_some();
        if (is_given || is_vast)
            && !matches!(version.action, Move::Indices(_) | Move::NewIndices(_))
        {
            wanted.push(index);
        }
    }
    let accessor_of = |index: usize| &data.accessors[versions[index].source];
    let mut tasks = wanted
        .into_iter()
        .flat_map(|index| pieces(accessor_of(index).count).map(move |it| (index, it)));
    let mut all = vec![Extremes::new(); versions.len()];
    relay::<[Vec<u8>; 2], _, Result<_>>(
        threads,
        watcher,
        &mut |_| tasks.next().map(|block| Taken { block, is_large: false }),
        &|(index, range), [stored, moved]| {
            let (accessor, action) = (accessor_of(index), versions[index].action);
            let source = data.read(accessor, range.clone(), stored)?;
            if action == Move::Positions {
                // Rounding keeps the order of numbers, so the positions need not be stored.
                let bounds = mover.bounds_of_positions(source)?;
                let pairs = bounds.iter().flat_map(|bounds| bounds.min.into_iter().zip(bounds.max));
                return Ok((
                    index,
                    pairs.map(|(min, max)| [min, max].map(|it| f64::from(it as f32))).collect(),
                ));
            }
            let component = action.component(accessor);
            let stride = accessor.width * component.size();
            moved.resize(source.count * stride, 0);
            let destination = Elements { bytes: &mut moved[..], stride, count: source.count };
            mover.apply(action, accessor, Places::From(range.start), source, destination)?;
            let mut extremes = vec![[f64::INFINITY, f64::NEG_INFINITY]; accessor.width];
            for element in moved.chunks(stride) {
                let values =
                    element.chunks(component.size()).map(|bytes| component.stored_value(bytes));
                extremes.iter_mut().zip(values).for_each(|(pair, value)| widen(pair, [value; 2]));
            }
            Ok((index, extremes))
        },
        &mut |found, _| {
            let (index, extremes): (usize, Extremes) = found?;
            if all[index].is_empty() {
                all[index] = extremes;
            } else {
                all[index].iter_mut().zip(extremes).for_each(|(pair, other)| widen(pair, other));
            }
            Ok(0)
        },
    )?;
    Ok(all)
}

fn widen([min, max]: &mut [f64; 2], [other_min, other_max]: [f64; 2]) {
    (*min, *max) = (min.min(other_min), max.max(other_max));
}
