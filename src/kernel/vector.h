/* `vec`: one double for each of LANES problems, by the vector extension of GCC
 * and clang. Only the first part of this file knows the instruction set. */
#ifndef SLT_VECTOR_H
#define SLT_VECTOR_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>
#ifdef __x86_64__
#include <immintrin.h>
#endif

#if LANES == 8
#define TARGET __attribute__((target("avx512f,avx512dq,fma")))
#elif LANES == 4
#define TARGET __attribute__((target("avx2,fma")))
#else
#define TARGET
#endif
#define KERNEL static TARGET
#define INLINE static inline TARGET __attribute__((always_inline, unused))

enum { PREFETCH_BYTES = 2048 };

typedef double vec __attribute__((vector_size(LANES * sizeof(double)), may_alias));
typedef uint64_t bits __attribute__((vector_size(LANES * sizeof(double)), may_alias));

/* Calls loop(n, ...), with n as a constant if it is a or b, so that the loop unrolls. */
#define WITH_CONSTANT(n, a, b, loop, ...)                                                          \
  ((n) == (a) ? loop(a, __VA_ARGS__) : (n) == (b) ? loop(b, __VA_ARGS__) : loop(n, __VA_ARGS__))

/* Beliefs are read from main memory or the last cache, and stages from the second
 * cache. The workspace has room for these to point into. */
INLINE void prefetch(const void *now) { __builtin_prefetch((const char *)now + PREFETCH_BYTES); }
INLINE void prefetch_near(const void *now) {
  __builtin_prefetch((const char *)now + PREFETCH_BYTES / 4);
}

INLINE vec vec_of(double x) { return x - (vec){0}; }

INLINE vec vec_select(bits mask, vec yes, vec no) {
  return (vec)((mask & (bits)yes) | (~mask & (bits)no));
}

INLINE vec vec_where(bits mask, vec x) { return (vec)(mask & (bits)x); }
INLINE vec vec_abs(vec x) { return (vec)((bits)x << 1 >> 1); }
INLINE bits vec_is_number(vec x) { return (bits)(vec_abs(x) >= 0); }

/* Sums in stretches, so that the rounding of thousands of rows stays small. */
enum { DOT_STRETCH = 64 };

INLINE vec vec_dot(const vec *x, const vec *y, size_t n) {
  vec total = vec_of(0);
  for (size_t first = 0; first < n; first += DOT_STRETCH) {
    const size_t end = first + DOT_STRETCH < n ? first + DOT_STRETCH : n;
    vec even = vec_of(0);
    vec odd = even;
    if ((end - first) % 2) {
      odd = x[end - 1] * y[end - 1];
    }
    for (size_t i = first; i + 1 < end; i += 2) {
      even += x[i] * y[i];
      odd += x[i + 1] * y[i + 1];
    }
    total += even + odd;
  }
  return total;
}

/* The products of x with four columns that follow one another. */
INLINE void vec_dot4(const vec *x, const vec *y, size_t n, vec *result) {
  vec total[4] = {{0}};
  for (size_t first = 0; first == 0 || first < n; first += DOT_STRETCH) {
    vec part[4] = {{0}};
    for (size_t i = first; i < n && i < first + DOT_STRETCH; i++) {
#pragma GCC unroll 4
      for (size_t j = 0; j < 4; j++) {
        part[j] += x[i] * y[j * n + i];
      }
    }
#pragma GCC unroll 4
    for (size_t j = 0; j < 4; j++) {
      result[j] = total[j] += part[j];
    }
  }
}

/* Adding this rounds to a whole number and leaves it in the low bits. */
#define ROUNDER 0x1.8p52
#define LN2_HIGH 0x1.62e42p-1
#define LN2_LOW 0x1.fdf473de6af28p-22

/* vec_scale() is x * 2^k for whole k up to 1024, and 0 far below. vec_mantissa()
 * and vec_exponent() undo it for positive x, with a mantissa in [1, 2). */
#if LANES == 8
INLINE vec vec_max(vec a, vec b) { return _mm512_max_pd(a, b); }
INLINE vec vec_min(vec a, vec b) { return _mm512_min_pd(a, b); }
INLINE vec vec_scale(vec x, vec k) { return _mm512_scalef_pd(x, k); }
INLINE vec vec_mantissa(vec x) {
  return _mm512_getmant_pd(x, _MM_MANT_NORM_1_2, _MM_MANT_SIGN_zero);
}
INLINE vec vec_exponent(vec x) { return _mm512_getexp_pd(x); }

/* A 14-bit estimate and four terms of a series are exact to rounding, and faster than
 * the divider where there is little other work. */
INLINE vec vec_inverse(vec x) {
  const vec y = _mm512_rcp14_pd(x);
  const vec error = 1 - x * y;
  const vec better = y + y * error;
  return better + better * (error * error);
}
INLINE vec vec_inverse_root(vec x) {
  const vec y = _mm512_rsqrt14_pd(x);
  const vec error = 1 - x * y * y;
  return y + y * error * (0.5 + error * (0.375 + error * 0.3125));
}
#else
#if LANES == 4
INLINE vec vec_max(vec a, vec b) { return _mm256_max_pd(a, b); }
INLINE vec vec_min(vec a, vec b) { return _mm256_min_pd(a, b); }
INLINE vec vec_root(vec x) { return _mm256_sqrt_pd(x); }
#elif defined(__x86_64__) && !defined(SLT_NO_INTRINSICS)
INLINE vec vec_max(vec a, vec b) { return _mm_max_pd(a, b); }
INLINE vec vec_min(vec a, vec b) { return _mm_min_pd(a, b); }
INLINE vec vec_root(vec x) { return _mm_sqrt_pd(x); }
#else
INLINE vec vec_max(vec a, vec b) { return vec_select((bits)(a > b), a, b); }
INLINE vec vec_min(vec a, vec b) { return vec_select((bits)(a < b), a, b); }
INLINE vec vec_root(vec x) { return (vec){sqrt(x[0]), sqrt(x[1])}; }
#endif
INLINE vec vec_scale(vec x, vec k) {
  return x * (vec)((bits)(vec_max(k, vec_of(-1023)) + (ROUNDER + 1023)) << 52);
}
INLINE vec vec_mantissa(vec x) { return (vec)(((bits)x << 12 >> 12) | (bits)vec_of(1)); }
INLINE vec vec_exponent(vec x) {
  return (vec)(((bits)x >> 52) | (bits)vec_of(ROUNDER)) - (ROUNDER + 1023);
}
INLINE vec vec_inverse(vec x) { return 1 / x; }
INLINE vec vec_inverse_root(vec x) { return 1 / vec_root(x); }
#endif

/* exp(x) as result * 2^exponent, by the Taylor series on |x| <= log(2) / 2. */
INLINE vec vec_exp_parts(vec x, vec *exponent) {
  const vec k = (x * (1 / (LN2_HIGH + LN2_LOW)) + ROUNDER) - ROUNDER;
  const vec r = x - k * LN2_HIGH - k * LN2_LOW;
  const vec s = r * r;
  const vec even =
      1 + s * (1. / 2 +
               s * (1. / 24 +
                    s * (1. / 720 + s * (1. / 40320 + s * (1. / 3628800 + s * (1. / 479001600))))));
  const vec odd =
      1 + s * (1. / 6 + s * (1. / 120 + s * (1. / 5040 + s * (1. / 362880 + s * (1. / 39916800)))));
  *exponent = k;
  return even + r * odd;
}

/* log(x * 2^exponent) for normal x > 0, by the series of 2 atanh((m - 1) / (m + 1)). */
INLINE vec vec_log_parts(vec x, vec exponent) {
  vec m = vec_mantissa(x);
  const bits high = (bits)(m > 1.4142135623730951);
  const vec k = exponent + vec_exponent(x) + vec_select(high, vec_of(1), vec_of(0));
  m = vec_select(high, 0.5 * m, m);
  const vec z = (m - 1) * vec_inverse(m + 1);
  const vec s = z * z;
  const vec s2 = s * s;
  const vec even = 2 + s2 * (2. / 5 + s2 * (2. / 9 + s2 * (2. / 13 + s2 * (2. / 17))));
  const vec odd = 2. / 3 + s2 * (2. / 7 + s2 * (2. / 11 + s2 * (2. / 15 + s2 * (2. / 19))));
  return k * LN2_HIGH + (z * (even + s * odd) + k * LN2_LOW);
}

INLINE vec vec_log(vec x) { return vec_log_parts(x, vec_of(0)); }

#endif
