// Counts bits in standard C++17, which has no <bit>.
#pragma once

#include <array>
#include <cstdint>

namespace fstgrammar {

inline int32_t count_ones(uint64_t bits) {
  bits -= bits >> 1 & 0x5555555555555555;
  bits = (bits & 0x3333333333333333) + (bits >> 2 & 0x3333333333333333);
  bits = (bits + (bits >> 4)) & 0x0F0F0F0F0F0F0F0F;
  return static_cast<int32_t>(bits * 0x0101010101010101 >> 56);
}

// Each shift of this de Bruijn sequence has other bits in its top six.
constexpr uint64_t kDeBruijn = 0x03F79D71B4CB0A89;
inline constexpr std::array<int8_t, 64> kDeBruijnShifts = [] {
  std::array<int8_t, 64> shifts{};
  for (int8_t shift = 0; shift < 64; ++shift) shifts[kDeBruijn << shift >> 58] = shift;
  return shifts;
}();

// The place of the lowest bit that is set. There must be one.
inline int32_t lowest_one(uint64_t bits) {
  return kDeBruijnShifts[(bits & (~bits + 1)) * kDeBruijn >> 58];
}

}  // namespace fstgrammar
