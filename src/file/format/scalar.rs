//! The types that files store numbers in.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    Signed(Bytes),
    Unsigned(Bytes),
    F32,
    F64,
}

type Bytes = u8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Endian {
    Little,
    Big,
}

impl Scalar {
    #[inline(always)]
    pub fn size(self) -> usize {
        match self {
            Self::Signed(size) | Self::Unsigned(size) => size.into(),
            Self::F32 => 4,
            Self::F64 => 8,
        }
    }

    #[inline(always)]
    pub fn is_integer(self) -> bool {
        matches!(self, Self::Signed(_) | Self::Unsigned(_))
    }

    pub fn is_unsigned(self) -> bool {
        matches!(self, Self::Unsigned(_))
    }

    /// The least and the greatest finite value.
    pub fn range(self) -> [f64; 2] {
        let values = 2_f64.powi(8 * self.size() as i32);
        let below = |limit: f64| limit.next_down().floor();
        match self {
            Self::Signed(_) => [-values / 2.0, below(values / 2.0)],
            Self::Unsigned(_) => [0.0, below(values)],
            Self::F32 => [f32::MIN.into(), f32::MAX.into()],
            Self::F64 => [f64::MIN, f64::MAX],
        }
    }

    /// The value at the start of `bytes`.
    #[inline(always)]
    pub fn read(self, bytes: &[u8], endian: Endian) -> f64 {
        match self {
            Self::Signed(1) => i8::from_le_bytes(take(bytes, endian)).into(),
            Self::Signed(2) => i16::from_le_bytes(take(bytes, endian)).into(),
            Self::Signed(4) => i32::from_le_bytes(take(bytes, endian)).into(),
            Self::Signed(_) => i64::from_le_bytes(take(bytes, endian)) as f64,
            Self::Unsigned(1) => bytes[0].into(),
            Self::Unsigned(2) => u16::from_le_bytes(take(bytes, endian)).into(),
            Self::Unsigned(4) => u32::from_le_bytes(take(bytes, endian)).into(),
            Self::Unsigned(_) => u64::from_le_bytes(take(bytes, endian)) as f64,
            Self::F32 => f32::from_le_bytes(take(bytes, endian)).into(),
            Self::F64 => f64::from_le_bytes(take(bytes, endian)),
        }
    }

    /// Puts a value that the type can hold at the start of `bytes`.
    #[inline(always)]
    pub fn write(self, value: f64, bytes: &mut [u8], endian: Endian) {
        match self {
            Self::Signed(_) => put(&(value as i64).to_le_bytes()[..self.size()], bytes, endian),
            Self::Unsigned(_) => put(&(value as u64).to_le_bytes()[..self.size()], bytes, endian),
            Self::F32 => put(&(value as f32).to_le_bytes(), bytes, endian),
            Self::F64 => put(&value.to_le_bytes(), bytes, endian),
        }
    }

    pub fn append(self, value: f64, out: &mut Vec<u8>, endian: Endian) {
        let start = out.len();
        out.resize(start + self.size(), 0);
        self.write(value, &mut out[start..], endian);
    }
}

/// The greatest factor up to 1 that brings each part of `vector` into its range, as it is `held`.
#[inline(always)]
pub fn shortening(vector: &[f64; 3], ranges: [[f64; 2]; 3], held: impl Fn(f64) -> f64) -> f64 {
    let room = |(&part, [least, most]): (&f64, [f64; 2])| {
        if held(part) > most {
            most / part
        } else if held(part) < least {
            least / part
        } else {
            1.0
        }
    };
    vector.iter().zip(ranges).map(room).fold(1.0, f64::min)
}

/// The first `N` bytes, least significant first.
#[inline(always)]
fn take<const N: usize>(bytes: &[u8], endian: Endian) -> [u8; N] {
    let mut word = [0; N];
    put(&bytes[..N], &mut word, endian);
    word
}

/// Copies `word` to the start of `bytes`, between little-endian order and `endian`.
#[inline(always)]
fn put(word: &[u8], bytes: &mut [u8], endian: Endian) {
    let bytes = &mut bytes[..word.len()];
    bytes.copy_from_slice(word);
    if endian == Endian::Big {
        bytes.reverse();
    }
}

impl std::fmt::Display for Scalar {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let family = match self {
            Self::Signed(_) => "int",
            Self::Unsigned(_) => "uint",
            Self::F32 | Self::F64 => "float",
        };
        write!(f, "{family}{}", 8 * self.size())
    }
}
