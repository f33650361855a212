// Reads decimal text as a double, correctly rounded and whatever the locale.
//
// Every standard library can write one with to_chars, but libc++ has no from_chars for it before
// version 20. Common numbers do not need that: one multiplication or division settles them.
#pragma once

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <string>
#include <string_view>

namespace fstgrammar {

// The powers of ten that a double holds exactly.
constexpr int kMostExactPower = 22;
constexpr double kPowersOfTen[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                   1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                   1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

inline bool is_infinity(std::string_view text) {
  auto same = [](char given, char lower) { return (given | 0x20) == lower; };
  return (text.size() == 3 || text.size() == 8) &&
         std::equal(text.begin(), text.end(), "infinity", same);
}

// `text` is a well-formed number without a sign. It is its digits times ten to the `exponent`.
inline std::optional<double> parse_long_decimal(std::string_view text,
                                                [[maybe_unused]] int64_t exponent) {
  double value = 0;
#ifdef __cpp_lib_to_chars
  std::from_chars(text.data(), text.data() + text.size(), value);
#else
  // The point is left out, since strtod would take the locale's.
  std::string digits(text.substr(0, text.find_first_of("eE")));
  digits.erase(std::remove(digits.begin(), digits.end(), '.'), digits.end());
  value = std::strtod((digits + 'e' + std::to_string(exponent)).c_str(), nullptr);
#endif
  if (value != 0 && std::isfinite(value)) return value;
  const size_t first = text.find_first_not_of("0.");
  if (first == text.npos || !is_digit(text[first])) return 0.0;
  return std::nullopt;
}

// The value of a whole text such as "-1.5e-3" or "inf". Nothing if it is no number, or out of the
// range of doubles.
inline std::optional<double> parse_decimal(std::string_view text) {
  const bool is_negative = !text.empty() && text.front() == '-';
  text.remove_prefix(is_negative);
  const char *at = text.data(), *const end = at + text.size();
  uint64_t whole = 0;  // It wraps around past 19 digits, and is then not used.
  auto take_digits = [&] {
    const char* first = at;
    for (; at != end && is_digit(*at); ++at) whole = 10 * whole + (*at - '0');
    return at - first;
  };
  int64_t digits = take_digits(), exponent = 0;
  if (at != end && *at == '.') ++at, exponent = -take_digits(), digits -= exponent;
  if (digits == 0) {
    if (!is_infinity(text)) return std::nullopt;
    return is_negative ? -HUGE_VAL : HUGE_VAL;
  }
  if (at != end && (*at == 'e' || *at == 'E')) {
    const bool is_down = ++at != end && *at == '-';
    if (is_down || (at != end && *at == '+')) ++at;
    if (at == end) return std::nullopt;
    int64_t power = 0;
    for (; at != end && is_digit(*at); ++at) {
      power = std::min(10 * power + (*at - '0'), int64_t{1} << 40);
    }
    exponent += is_down ? -power : power;
  }
  if (at != end) return std::nullopt;

  double value;
  if (digits <= 19 && whole <= uint64_t{1} << 53 && std::abs(exponent) <= kMostExactPower) {
    // Both numbers are exact, so the result is rounded only once.
    value = static_cast<double>(static_cast<int64_t>(whole));
    value = exponent < 0 ? value / kPowersOfTen[-exponent] : value * kPowersOfTen[exponent];
  } else if (const std::optional<double> parsed = parse_long_decimal(text, exponent)) {
    value = *parsed;
  } else {
    return std::nullopt;
  }
  return is_negative ? -value : value;
}

}  // namespace fstgrammar
