// Finds bytes in a text eight at a time, with no branch for each.
#pragma once

#include <cstring>
#include <string_view>

#include "core/bits.hpp"

namespace fstgrammar {

constexpr uint64_t kOnes = 0x0101010101010101, kTopBits = 0x80 * kOnes;

inline uint64_t load_eight(const char* bytes) {
  uint64_t eight;
  std::memcpy(&eight, bytes, sizeof eight);
  return eight;
}

// The top bit of each byte that is below `limit`, which is at most 128.
inline uint64_t bytes_below(uint64_t eight, unsigned limit) {
  return ~(((eight & ~kTopBits) + (0x80 - limit) * kOnes) | eight) & kTopBits;
}

// A bit for each of 64 bytes that is a space or a control character.
inline uint64_t blank_mask(const char* bytes) {
  uint64_t mask = 0;
  for (int n = 0; n < 64; n += 8) {
    mask |= ((bytes_below(load_eight(bytes + n), ' ' + 1) >> 7) * 0x0102040810204080 >> 56) << n;
  }
  return mask;
}

inline size_t count_lines(std::string_view text) {
  size_t count = 0, at = 0;
  for (; at + 128 <= text.size(); at += 128) {
    uint64_t sums = 0;
    for (size_t n = 0; n < 128; n += 8) {
      sums += bytes_below(load_eight(text.data() + at + n) ^ '\n' * kOnes, 1) >> 7;
    }
    count += sums * kOnes >> 56;
  }
  for (char byte : text.substr(at)) count += byte == '\n';
  return count;
}

}  // namespace fstgrammar
