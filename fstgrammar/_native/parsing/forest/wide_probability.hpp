// Probabilities with an exponent of their own. They cannot underflow, and unlike costs they are
// added with no logarithm.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>
#include <limits>

namespace fstgrammar {

struct Wide {
  static constexpr double kLog2 = 0.693147180559945309417, kNoExponent = -1e300;

  double fraction = 0;
  double exponent = kNoExponent;  // Of 2, and whole.

  static Wide one() { return {1, 0}; }

  static Wide of_cost(double cost) {
    if (cost > 1e290) return {};
    if (std::abs(cost) < 700) return Wide{std::exp(-cost), 0}.normalized();
    const double bits = -cost / kLog2, whole = std::floor(bits);
    return {std::exp2(bits - whole), whole};
  }

  double cost() const {
    if (fraction == 0) return std::numeric_limits<double>::infinity();
    return 0 - (std::log(fraction) + exponent * kLog2);
  }

  // With a fraction from 1 to 2. Only these should be factors, and of at most 1,000 at once.
  Wide normalized() const {
    if (fraction == 0) return {};
    int shift;
    const double half = std::frexp(fraction, &shift);
    return {2 * half, exponent + (shift - 1)};
  }

  void operator*=(Wide other) {
    fraction *= other.fraction;
    exponent += other.exponent;
  }

  void operator+=(Wide other) {
    if (other.exponent <= exponent) {
      fraction += other.fraction * power(other.exponent - exponent);
    } else {
      *this = {other.fraction + fraction * power(exponent - other.exponent), other.exponent};
    }
  }

  double over(Wide other) const {
    return fraction == 0 ? 0 : fraction / other.fraction * power(exponent - other.exponent);
  }

 private:
  static double power(double exponent) {
    if (exponent < -1022) return 0;
    const uint64_t bits =
        static_cast<uint64_t>(static_cast<int>(exponent > 1023 ? 1023 : exponent) + 1023) << 52;
    double result;
    std::memcpy(&result, &bits, sizeof result);
    return result;
  }
};

}  // namespace fstgrammar
