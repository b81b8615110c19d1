//! Transposes squares of four lanes by four vectors.

use fearless_simd::prelude::*;

/// Transposes the vectors' first four lanes, their next four, and so on.
#[inline(always)]
pub fn transpose<S: Simd>([a, b, c, d]: [S::u32s; 4]) -> [S::u32s; 4] {
    let ([ac, later_ac], [bd, later_bd]) = (zip::<S>(a, c), zip::<S>(b, d));
    let ([first, second], [third, fourth]) = (zip::<S>(ac, bd), zip::<S>(later_ac, later_bd));
    [first, second, third, fourth]
}

/// `interleave` within each four lanes. Wide vectors have an instruction for that, which the
/// portable operations do not reach.
#[inline(always)]
fn zip<S: Simd>(a: S::u32s, b: S::u32s) -> [S::u32s; 2] {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::*;

        use fearless_simd::{kernel, u32x8, u32x16};

        kernel!(
            #[inline(always)]
            fn by_avx2(simd: Avx2, a: __m256i, b: __m256i) -> [__m256i; 2] {
                [_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b)]
            }
        );
        kernel!(
            #[inline(always)]
            fn by_avx512(simd: Avx512, a: __m512i, b: __m512i) -> [__m512i; 2] {
                [_mm512_unpacklo_epi32(a, b), _mm512_unpackhi_epi32(a, b)]
            }
        );
        macro_rules! zip_as {
            ($vector:ident, $token:ident, $zip:ident) => {
                if S::u32s::LEN == $vector::<S>::LEN
                    && let Some(simd) = a.token().level().$token()
                {
                    let raw = |lanes: S::u32s| $vector::from_slice(simd, lanes.as_slice()).into();
                    let native = |raw| {
                        S::u32s::from_slice(a.token(), $vector::simd_from(simd, raw).as_slice())
                    };
                    let [low, high] = $zip(simd, raw(a), raw(b));
                    return [native(low), native(high)];
                }
            };
        }
        zip_as!(u32x8, as_avx2, by_avx2);
        zip_as!(u32x16, as_avx512, by_avx512);
    }
    assert_eq!(S::u32s::LEN, 4);
    a.interleave(b).into()
}
