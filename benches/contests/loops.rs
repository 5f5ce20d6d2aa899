//! The loops around a peer's formula, each given every chance: its own function, slices that cannot
//! alias, and no bounds checks.

use std::array::from_fn;

#[inline(never)]
pub fn map<A: Copy, B>(source: &[A], destination: &mut [B], f: impl Fn(A) -> B) {
    for (to, from) in destination.iter_mut().zip(source) {
        *to = f(*from);
    }
}

#[inline(never)]
pub fn map_into<A>(source: &[A], destination: &mut [A], f: impl Fn(&A, &mut A)) {
    source.iter().zip(destination).for_each(|(from, to)| f(from, to));
}

#[inline(never)]
pub fn map_in_place<A>(data: &mut [A], f: impl Fn(&mut A)) {
    data.iter_mut().for_each(f);
}

/// As [`map`], where `f` also gives a code. Returns the bits that all codes have, and that any has.
#[inline(never)]
pub fn map_coded<A: Copy, B>(
    source: &[A],
    destination: &mut [B],
    codes: &mut [u8],
    f: impl Fn(A) -> (B, u8),
) -> [u8; 2] {
    let (mut and, mut or) = (u8::MAX, 0);
    for ((from, to), code) in source.iter().zip(destination).zip(codes) {
        (*to, *code) = f(*from);
        (and, or) = (and & *code, or | *code);
    }
    [and, or]
}

/// From three or four planes to three or four.
pub fn map_planes<A: Copy, B: Copy, const I: usize, const O: usize>(
    source: [&[A]; I],
    destination: [&mut [B]; O],
    f: impl Fn([A; I]) -> [B; O],
) {
    over_planes::<_, _, I, O, false>(source, destination, &mut [], move |vertex| (f(vertex), 0));
}

/// [`map_coded`] for planes. Without `CODED`, the codes are not touched.
pub fn over_planes<A: Copy, B: Copy, const I: usize, const O: usize, const CODED: bool>(
    source: [&[A]; I],
    destination: [&mut [B]; O],
    codes: &mut [u8],
    f: impl Fn([A; I]) -> ([B; O], u8),
) -> [u8; 2] {
    let (mut source, mut destination) = (source.into_iter(), destination.into_iter());
    let [x, y, z, w] = from_fn(|_| source.next().unwrap_or_default());
    let [a, b, c, d] = from_fn(|_| destination.next().unwrap_or_default());
    apart::<_, _, I, O, CODED>(x, y, z, w, a, b, c, d, codes, f)
}

#[inline(never)]
#[allow(clippy::too_many_arguments, reason = "only arguments are known not to alias")]
fn apart<A: Copy, B: Copy, const I: usize, const O: usize, const CODED: bool>(
    x: &[A],
    y: &[A],
    z: &[A],
    w: &[A],
    a: &mut [B],
    b: &mut [B],
    c: &mut [B],
    d: &mut [B],
    codes: &mut [u8],
    f: impl Fn([A; I]) -> ([B; O], u8),
) -> [u8; 2] {
    let (len, mut and, mut or) = (x.len(), u8::MAX, 0);
    let (y, z, w) = (&y[..len], &z[..len], if I == 4 { &w[..len] } else { x });
    let (a, b, c) = (&mut a[..len], &mut b[..len], &mut c[..len]);
    let (d, codes) =
        (&mut d[..if O == 4 { len } else { 0 }], &mut codes[..usize::from(CODED) * len]);
    for index in 0..len {
        let vertex = [x[index], y[index], z[index], w[index]];
        let (result, code) = f(from_fn(|component| vertex[component]));
        [a[index], b[index], c[index]] = [result[0], result[1], result[2]];
        if O == 4 {
            d[index] = result[O - 1];
        }
        if CODED {
            (codes[index], and, or) = (code, and & code, or | code);
        }
    }
    [and, or]
}
