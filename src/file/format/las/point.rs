//! Point data records, of formats 0 to 10. Each begins with its coordinates, as three `i32`.

const COORDINATES: usize = 12;

/// Of a wave packet, whose last 12 bytes are its direction.
const WAVE_PACKET: usize = 29;

#[derive(Clone, Copy)]
pub struct PointFormat(u8);

impl PointFormat {
    pub fn new(id: u8) -> Option<Self> {
        (id <= 10).then_some(Self(id))
    }

    pub fn id(self) -> u8 {
        self.0
    }

    /// Whether it is of the kind that came with LAS 1.4.
    pub fn is_extended(self) -> bool {
        self.0 >= 6
    }

    fn has_wave_packet(self) -> bool {
        matches!(self.0, 4 | 5 | 9 | 10)
    }

    /// The parts of a record in order, each with its size and its fields, if this format has it.
    fn parts(self) -> impl Iterator<Item = (usize, &'static str)> {
        let (id, is_extended) = (self.0, self.is_extended());
        let parts = [
            (true, 14, "x y z intensity"),
            (
                true,
                if is_extended { 8 } else { 6 },
                "returns classification scan_angle user_data point_source_id",
            ),
            (!matches!(id, 0 | 2), 8, "gps_time"),
            (matches!(id, 2 | 3 | 5 | 7 | 8 | 10), 6, "red green blue"),
            (matches!(id, 8 | 10), 2, "nir"),
            (self.has_wave_packet(), WAVE_PACKET, "wave_packet"),
        ];
        parts.into_iter().filter(|part| part.0).map(|(_, size, names)| (size, names))
    }

    /// Without extra bytes.
    pub fn size(self) -> usize {
        self.parts().map(|(size, _)| size).sum()
    }

    pub fn names(self) -> impl Iterator<Item = &'static str> {
        self.parts().flat_map(|(_, names)| names.split(' '))
    }

    /// Where the three `f32` of the waveform's direction are.
    pub fn waveform_direction(self) -> Option<usize> {
        self.has_wave_packet().then(|| self.size() - 12)
    }
}

pub fn read_coordinates(records: &[u8], stride: usize, coordinates: &mut Vec<[f64; 3]>) {
    coordinates.extend(records.chunks_exact(stride).map(|record| {
        let whole = record[..COORDINATES].as_chunks().0;
        [0, 1, 2].map(|axis| f64::from(i32::from_le_bytes(whole[axis])))
    }));
}

/// Rounds each to the nearest, and ties to even. The caller has seen that they fit.
pub fn write_coordinates(coordinates: &[[f64; 3]], stride: usize, records: &mut [u8]) {
    // In a sum with this, a number's whole part becomes the low bits. x86-64 has no rounding in its baseline.
    const SHIFT: f64 = (3_u64 << 51) as f64;
    for (record, point) in records.chunks_exact_mut(stride).zip(coordinates) {
        let whole = point.map(|value| ((value + SHIFT).to_bits() as u32).to_le_bytes());
        record[..COORDINATES].copy_from_slice(whole.as_flattened());
    }
}
