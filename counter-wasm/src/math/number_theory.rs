//! Arithmetic modulo a prime below 2^32, for set-up and totals.

/// `base` to the power `exponent`, modulo `prime`.
pub fn power(base: u64, exponent: u64, prime: u64) -> u64 {
    (0..u64::BITS - exponent.leading_zeros())
        .rev()
        .fold(1, |result, bit| {
            let factor = if exponent >> bit & 1 == 1 {
                base % prime
            } else {
                1
            };
            result * result % prime * factor % prime
        })
}

/// The number that `value` must be multiplied by to give 1, modulo `prime`.
pub fn inverse(value: u64, prime: u64) -> u64 {
    power(value, prime - 2, prime)
}

/// By trial division.
pub fn is_prime(number: u64) -> bool {
    number > 1 && (2..=number.isqrt()).all(|divisor| !number.is_multiple_of(divisor))
}

/// Whether only 1 divides both.
pub fn are_coprime(a: u32, b: u32) -> bool {
    if b == 0 {
        a == 1
    } else {
        are_coprime(b, a % b)
    }
}

/// The first of 2, 3, 4, … whose power `(prime - 1) / order` has exactly that order: that power.
pub fn root_of_unity(order: u64, prime: u64) -> u64 {
    let is_primitive = |&root: &u64| (1..order).all(|exponent| power(root, exponent, prime) != 1);
    let mut roots = (2..prime).map(|base| power(base, (prime - 1) / order, prime));
    roots
        .find(is_primitive)
        .expect("the order divides prime - 1")
}

/// The one number below the product of the primes that has each `(residue, prime)`.
pub fn chinese_remainder(residues: impl Iterator<Item = (u64, u64)>) -> u128 {
    let (mut number, mut modulus) = (0u128, 1u128);
    for (residue, prime) in residues {
        let reduce = |value: u128| (value % u128::from(prime)) as u64;
        let gap = (residue + prime - reduce(number)) % prime;
        number += modulus * u128::from(gap * inverse(reduce(modulus), prime) % prime);
        modulus *= u128::from(prime);
    }
    number
}

/// The integer nearest 0 that has each residue modulo its odd prime, unless it overflows.
///
/// Its digits in the mixed radix of the primes are each taken nearest 0, so the product of all the
/// primes is never needed, and may itself overflow.
pub fn nearest_remainder(residues: &[u32], primes: &[u32]) -> Option<i128> {
    let (mut number, mut modulus) = (0i128, Some(1i128));
    for (&residue, &prime) in residues.iter().zip(primes) {
        let (place, prime) = (modulus?, i128::from(prime));
        let scale = inverse((place % prime) as u64, prime as u64);
        let gap = (i128::from(residue) - number % prime) * i128::from(scale);
        let digit = (gap + prime / 2).rem_euclid(prime) - prime / 2;
        number = number.checked_add(place.checked_mul(digit)?)?;
        modulus = place.checked_mul(prime);
    }
    Some(number)
}
