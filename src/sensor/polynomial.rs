//! Polynomials in a radius, and where they change their sign.

/// This is 0.006° short of a right angle from the axis. Up to here, r⁶ is far from overflowing an `f32`.
pub const LARGEST_RADIUS: f64 = 1e4;

/// The coefficients, from the constant up.
pub type Polynomial = Vec<f64>;

pub fn product(a: &[f64], b: &[f64]) -> Polynomial {
    let mut terms = vec![0.0; a.len() + b.len() - 1];
    for (i, a) in a.iter().enumerate() {
        b.iter().zip(&mut terms[i..]).for_each(|(b, term)| *term += a * b);
    }
    terms
}

pub fn difference(a: &[f64], b: &[f64]) -> Polynomial {
    let term = |terms: &[f64], at: usize| terms.get(at).copied().unwrap_or(0.0);
    (0..a.len().max(b.len())).map(|at| term(a, at) - term(b, at)).collect()
}

pub fn derivative(terms: &[f64]) -> Polynomial {
    terms.iter().enumerate().skip(1).map(|(power, term)| power as f64 * term).collect()
}

pub fn value(terms: &[f64], radius: f64) -> f64 {
    terms.iter().rev().fold(0.0, |sum, term| term + radius * sum)
}

/// The last radius before each change of sign, in order. Between two such radii of its derivative a
/// polynomial only rises or only falls, so bisection misses none, however narrow a dip is.
pub fn sign_changes(terms: &[f64]) -> Vec<f64> {
    if terms.iter().skip(1).all(|&term| term == 0.0) {
        return Vec::new();
    }
    let is_positive = |radius| value(terms, radius) > 0.0;
    let ends = [vec![0.0], sign_changes(&derivative(terms)), vec![LARGEST_RADIUS]].concat();
    ends.windows(2)
        .filter(|pair| is_positive(pair[0]) != is_positive(pair[1]))
        .map(|pair| last_before_change([pair[0], pair[1]], is_positive))
        .collect()
}

/// Bisects between two numbers that are not negative, and at which `test` differs.
pub fn last_before_change([low, high]: [f64; 2], test: impl Fn(f64) -> bool) -> f64 {
    // The bits of positive floats are in the order of their values.
    let (at_first, mut low, mut high) = (test(low), low.to_bits(), high.to_bits());
    while high - low > 1 {
        let middle = low.midpoint(high);
        *if test(f64::from_bits(middle)) == at_first { &mut low } else { &mut high } = middle;
    }
    f64::from_bits(low)
}
