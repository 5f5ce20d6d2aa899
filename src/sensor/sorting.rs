//! Sorting a tile's stamps roughly by time, so that those of one segment come together.

/// The most stamps that are taken at a time. A byte can number them, and their poses fill 12 KiB of the L1 cache
/// in `f32`.
pub const TILE: usize = 256;

const BUCKETS: usize = 256;

/// For each vertex of a tile, the place that its stamp was sorted to.
pub struct TimeOrder([u8; TILE]);

impl TimeOrder {
    /// A counting sort into buckets of equal duration. Within a bucket the stamps keep their order, which
    /// costs a little time where a segment ends in it, and changes no result.
    #[inline(never)]
    pub fn sort(stamps: &mut [f64]) -> Self {
        let (mut given, mut least, mut greatest) = ([0.0; TILE], f64::MAX, f64::MIN);
        for (copy, &stamp) in given.iter_mut().zip(&*stamps) {
            *copy = stamp;
            least = if stamp < least { stamp } else { least };
            greatest = if stamp > greatest { stamp } else { greatest };
        }
        let (scale, len) = (BUCKETS as f64 / (greatest - least), stamps.len());
        let (mut places, mut starts) = ([0; TILE], [0_u16; BUCKETS]);
        for (bucket, stamp) in places.iter_mut().zip(&*stamps) {
            *bucket = ((stamp - least) * scale) as u8;
        }
        places[..len].iter().for_each(|&bucket| starts[usize::from(bucket)] += 1);
        starts.iter_mut().fold(0, |before, count| before + std::mem::replace(count, before));
        for (place, stamp) in places[..len].iter_mut().zip(given) {
            let next = &mut starts[usize::from(*place)];
            (*place, stamps[usize::from(*next)]) = (*next as u8, stamp);
            *next += 1;
        }
        Self(places)
    }

    /// Takes each plane from the order of the sorted stamps back to that of the vertices.
    #[inline(never)]
    pub fn put_back<T: Copy, const N: usize>(&self, planes: &mut [[T; N]]) {
        const { assert!(TILE <= 256 && TILE <= N) };
        for plane in planes {
            let sorted = *plane;
            for (entry, &place) in plane.iter_mut().zip(&self.0) {
                *entry = sorted[usize::from(place)];
            }
        }
    }
}
