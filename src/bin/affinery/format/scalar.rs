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
        let (size, mut word) = (self.size(), [0; 8]);
        let spare = 64 - 8 * size as u32;
        word[..size].copy_from_slice(&bytes[..size]);
        let bits = match endian {
            Endian::Little => u64::from_le_bytes(word),
            Endian::Big => u64::from_be_bytes(word) >> spare,
        };
        match self {
            Self::Signed(_) => ((bits << spare) as i64 >> spare) as f64,
            Self::Unsigned(_) => bits as f64,
            Self::F32 => f32::from_bits(bits as u32).into(),
            Self::F64 => f64::from_bits(bits),
        }
    }

    /// Puts a value that the type can hold at the start of `bytes`.
    #[inline(always)]
    pub fn write(self, value: f64, bytes: &mut [u8], endian: Endian) {
        let size = self.size();
        let bits = match self {
            Self::Signed(_) => value as i64 as u64,
            Self::Unsigned(_) => value as u64,
            Self::F32 => (value as f32).to_bits().into(),
            Self::F64 => value.to_bits(),
        };
        let word = match endian {
            Endian::Little => bits.to_le_bytes(),
            Endian::Big => (bits << (64 - 8 * size)).to_be_bytes(),
        };
        bytes[..size].copy_from_slice(&word[..size]);
    }

    pub fn append(self, value: f64, out: &mut Vec<u8>, endian: Endian) {
        let start = out.len();
        out.resize(start + self.size(), 0);
        self.write(value, &mut out[start..], endian);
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
