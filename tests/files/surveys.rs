//! LAS and LAZ files, made and read by the tables of the ASPRS specification and the `laz` crate.

#![allow(
    dead_code,
    reason = "the tests of files, those of the command and the fuzzer each use a part"
)]

use std::array::from_fn;
use std::io::Cursor;

use laz::{LasZipCompressor, LasZipDecompressor, LazVlr, LazVlrBuilder};

/// The bytes of a record, by point format.
pub const SIZES: [usize; 11] = [20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67];

/// The bytes of a header, by minor version.
const HEADERS: [usize; 6] = [227, 227, 227, 235, 375, 393];

/// A VLR or an EVLR: its user, its number and its payload.
pub type Record = (String, u16, Vec<u8>);

#[derive(Clone, Debug, PartialEq)]
pub struct Survey {
    pub minor: u8,
    pub format: u8,
    pub scale: [f64; 3],
    pub offset: [f64; 3],
    /// As stated: the maximum and minimum of x, then of y and of z.
    pub bounds: [f64; 6],
    pub steps: Vec<[i32; 3]>,
    /// The rest of each point's record.
    pub rest: Vec<Vec<u8>>,
    /// Without that of LASzip.
    pub vlrs: Vec<Record>,
    pub evlrs: Vec<Record>,
    /// Points in a chunk, if it is compressed.
    pub chunk: Option<u32>,
}

pub fn put(bytes: &mut [u8], at: usize, value: impl AsRef<[u8]>) {
    bytes[at..][..value.as_ref().len()].copy_from_slice(value.as_ref());
}

pub fn whole(bytes: &[u8], at: usize, len: usize) -> usize {
    bytes[at..][..len].iter().rfold(0, |sum, &byte| sum << 8 | usize::from(byte))
}

pub fn record(user: &str, number: u16, payload: impl AsRef<[u8]>) -> Record {
    (user.into(), number, payload.as_ref().into())
}

/// The VLR for extra bytes with these names, all of one type.
pub fn extra_bytes(names: &[&str], data_type: u8) -> Record {
    let mut payload = vec![0; 192 * names.len()];
    for (descriptor, name) in payload.chunks_mut(192).zip(names) {
        descriptor[2] = data_type;
        put(descriptor, 4, name);
    }
    record("LASF_Spec", 4, payload)
}

fn write_records(records: &[Record], length_size: usize, bytes: &mut Vec<u8>) {
    for (user, number, payload) in records {
        let mut head = vec![0; 52 + length_size];
        put(&mut head, 2, user);
        put(&mut head, 18, number.to_le_bytes());
        put(&mut head, 20, &payload.len().to_le_bytes()[..length_size]);
        bytes.extend(head.iter().chain(payload));
    }
}

fn read_records(mut bytes: &[u8], count: usize, length_size: usize) -> Vec<Record> {
    let next = |_| {
        let head = bytes.split_off(..52 + length_size).unwrap();
        let user = str::from_utf8(&head[2..18]).unwrap().trim_end_matches('\0');
        let payload = bytes.split_off(..whole(head, 20, length_size)).unwrap();
        record(user, whole(head, 18, 2) as u16, payload)
    };
    let records = (0..count).map(next).collect();
    assert!(bytes.is_empty(), "bytes follow the last record");
    records
}

impl Survey {
    /// LAS 1.4 in centimetres, with no waveform directions, and other attributes that all differ.
    pub fn new(format: u8, steps: &[[i32; 3]]) -> Self {
        let len = SIZES[usize::from(format)] - 12;
        let direction = if matches!(format, 4 | 5 | 9 | 10) { len - 12 } else { len };
        let rest = |point: usize| {
            let noise = |at: usize| (point * (2 * at + 37) + at) as u8;
            (0..len).map(|at| if at < direction { noise(at) } else { 0 }).collect()
        };
        let survey = Self {
            minor: 4,
            format,
            scale: [0.01; 3],
            offset: [0.0; 3],
            bounds: [0.0; 6],
            steps: steps.into(),
            rest: (0..steps.len()).map(rest).collect(),
            vlrs: Vec::new(),
            evlrs: Vec::new(),
            chunk: None,
        };
        survey.on_grid([0.01; 3], [0.0; 3])
    }

    pub fn on_grid(self, scale: [f64; 3], offset: [f64; 3]) -> Self {
        let survey = Self { scale, offset, ..self };
        Self { bounds: survey.true_bounds(), ..survey }
    }

    pub fn in_chunks(self, chunk: Option<u32>) -> Self {
        Self { chunk, ..self }
    }

    pub fn points(&self) -> Vec<[f64; 3]> {
        let place = |steps: &[i32; 3]| {
            from_fn(|axis| f64::from(steps[axis]) * self.scale[axis] + self.offset[axis])
        };
        self.steps.iter().map(place).collect()
    }

    pub fn true_bounds(&self) -> [f64; 6] {
        let along = |axis: usize| self.points().into_iter().map(move |point| point[axis]);
        from_fn(|at| along(at / 2).reduce([f64::max, f64::min][at % 2]).unwrap_or(0.0))
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.bytes_in_version(None)
    }

    /// With this version of each LASzip item, and not the crate's usual one.
    pub fn bytes_in_version(&self, version: Option<u8>) -> Vec<u8> {
        let (size, least) = (HEADERS[usize::from(self.minor)], SIZES[usize::from(self.format)]);
        let length = self.rest.first().map_or(least, |rest| 12 + rest.len());
        let mut vlrs = self.vlrs.clone();
        let laszip = self.chunk.map(|chunk| {
            let items =
                LazVlrBuilder::default().with_point_format(self.format, (length - least) as u16);
            let (laszip, mut payload) =
                (items.unwrap().with_fixed_chunk_size(chunk).build(), vec![]);
            laszip.write_to(&mut payload).unwrap();
            for item in payload[34..].chunks_mut(6) {
                item[4] = version.unwrap_or(item[4]);
            }
            vlrs.push(record("laszip encoded", 22204, &payload));
            LazVlr::from_buffer(&payload).unwrap()
        });
        let mut bytes = vec![0; size];
        write_records(&vlrs, 2, &mut bytes);
        let start = bytes.len();
        put(&mut bytes, 0, "LASF");
        put(&mut bytes, 24, [1, self.minor]);
        put(&mut bytes, 94, (size as u16).to_le_bytes());
        put(&mut bytes, 96, (start as u32).to_le_bytes());
        put(&mut bytes, 100, (vlrs.len() as u32).to_le_bytes());
        bytes[104] = self.format | u8::from(laszip.is_some()) << 7;
        put(&mut bytes, 105, (length as u16).to_le_bytes());
        put(
            &mut bytes,
            if self.minor < 4 { 107 } else { 247 },
            (self.steps.len() as u32).to_le_bytes(),
        );
        for (index, value) in self.scale.iter().chain(&self.offset).chain(&self.bounds).enumerate()
        {
            put(&mut bytes, 131 + 8 * index, value.to_le_bytes());
        }

        let records = self.steps.iter().zip(&self.rest);
        let records = records
            .flat_map(|(steps, rest)| [steps.map(i32::to_le_bytes).as_flattened(), rest].concat());
        if let Some(laszip) = laszip {
            let mut file = Cursor::new(&mut bytes);
            file.set_position(start as u64);
            let mut compressor = LasZipCompressor::new(file, laszip).unwrap();
            compressor.compress_many(&records.collect::<Vec<_>>()).unwrap();
            compressor.done().unwrap();
        } else {
            bytes.extend(records);
        }
        if !self.evlrs.is_empty() {
            let end = bytes.len();
            put(&mut bytes, 235, end.to_le_bytes());
            put(&mut bytes, 243, (self.evlrs.len() as u32).to_le_bytes());
            write_records(&self.evlrs, 8, &mut bytes);
        }
        bytes
    }

    pub fn read(bytes: &[u8]) -> Self {
        let (minor, start, length) = (bytes[25], whole(bytes, 96, 4), whole(bytes, 105, 2));
        let mut vlrs = read_records(&bytes[whole(bytes, 94, 2)..start], whole(bytes, 100, 4), 2);
        let count = if minor < 4 { whole(bytes, 107, 4) } else { whole(bytes, 247, 8) };
        let mut records = vec![0; count * length];
        let laszip =
            vlrs.pop_if(|vlr| vlr.1 == 22204).map(|vlr| LazVlr::from_buffer(&vlr.2).unwrap());
        let chunk = laszip.as_ref().map(LazVlr::chunk_size);
        if let Some(laszip) = laszip {
            let mut file = Cursor::new(bytes);
            file.set_position(start as u64);
            LasZipDecompressor::new(file, laszip).unwrap().decompress_many(&mut records).unwrap();
        } else {
            records.copy_from_slice(&bytes[start..][..count * length]);
        }
        let evlrs = match if minor < 4 { 0 } else { whole(bytes, 243, 4) } {
            0 => Vec::new(),
            count => read_records(&bytes[whole(bytes, 235, 8)..], count, 8),
        };
        let double = |index: usize| f64::from_bits(whole(bytes, 131 + 8 * index, 8) as u64);
        let steps = |record: &[u8]| from_fn(|axis| whole(record, 4 * axis, 4) as i32);
        Self {
            minor,
            format: bytes[104] & 0x3F,
            scale: from_fn(double),
            offset: from_fn(|axis| double(3 + axis)),
            bounds: from_fn(|at| double(6 + at)),
            steps: records.chunks(length).map(steps).collect(),
            rest: records.chunks(length).map(|record| record[12..].into()).collect(),
            vlrs,
            evlrs,
            chunk,
        }
    }
}
