//! The integers modulo a prime of 127 bits, in Montgomery form.

use std::ops::{Add, Mul, Neg, Sub};

/// A safe prime that was drawn at random. With one such as 2^127 - 1, short sums of powers of two
/// would vanish, and floating-point constants are such sums.
pub const PRIME: u128 = 0x7c9e_a81b_8510_406d_1f1d_2899_248b_caeb;
/// -1 / `PRIME` modulo 2^128.
const INVERSE: u128 = 0x2b57_0da7_67ee_18e9_8447_5968_21fc_723d;
/// 2^256 modulo `PRIME`.
const SQUARED_RADIX: u128 = 0x578d_46ff_37c1_8403_4282_311b_cf6f_7668;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Residue(u128);

/// The high and the low half of a product.
fn wide_product(a: u128, b: u128) -> (u128, u128) {
    let halves = |number: u128| (number >> 64, number & u128::from(u64::MAX));
    let ((a1, a0), (b1, b0)) = (halves(a), halves(b));
    let (carry, _) = halves(a0 * b0);
    let (high, middle) = halves(a1 * b0 + carry);
    (a1 * b1 + high + halves(a0 * b1 + middle).0, a.wrapping_mul(b))
}

impl Residue {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(u128::MAX % PRIME + 1);

    pub fn of(number: u128) -> Self {
        Self(number % PRIME) * Self(SQUARED_RADIX)
    }

    pub fn of_signed(number: i128) -> Self {
        let size = Self::of(number.unsigned_abs());
        if number < 0 { -size } else { size }
    }

    /// A pseudorandom residue that depends only on the seed.
    pub fn drawn(seed: impl std::hash::Hash) -> Self {
        Self(csp::digest(&seed) % PRIME)
    }

    pub fn power_of_two(exponent: i32) -> Self {
        Self::of(if exponent < 0 { PRIME.div_ceil(2) } else { 2 })
            .power(exponent.unsigned_abs().into())
    }

    fn power(self, exponent: u128) -> Self {
        (0..128 - exponent.leading_zeros()).rfold(Self::ONE, |power, bit| {
            if exponent >> bit & 1 == 1 { power * power * self } else { power * power }
        })
    }

    /// Zero for zero.
    pub fn inverse(self) -> Self {
        self.power(PRIME - 2)
    }

    fn reduced(number: u128) -> Self {
        Self(if number >= PRIME { number - PRIME } else { number })
    }
}

impl Add for Residue {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::reduced(self.0 + other.0)
    }
}

impl Neg for Residue {
    type Output = Self;

    fn neg(self) -> Self {
        Self::reduced(PRIME - self.0)
    }
}

impl Sub for Residue {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::reduced(self.0 + (PRIME - other.0))
    }
}

impl Mul for Residue {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let (high, low) = wide_product(self.0, other.0);
        // Adding this multiple of the prime clears the low half, with a carry unless it was clear.
        let (correction, _) = wide_product(low.wrapping_mul(INVERSE), PRIME);
        Self::reduced(high + correction + u128::from(low != 0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_a_field_that_holds_the_integers() {
        let mut rng = fastrand::Rng::with_seed(1);
        assert_eq!(Residue::of(1), Residue::ONE);
        assert_eq!(Residue::power_of_two(-70) * Residue::of(1 << 70), Residue::ONE);
        for _ in 0..200 {
            let (a, b) = (i128::from(rng.i64(..)), i128::from(rng.i64(..)));
            let (x, y, z) = (Residue::of_signed(a), Residue::of_signed(b), Residue::drawn(a));
            assert_eq!(x * y, Residue::of_signed(a * b));
            assert_eq!(x - y, Residue::of_signed(a - b));
            assert_eq!((x + y) * z * z.inverse(), Residue::of_signed(a + b));
        }
    }
}
