// The layout of the automata that a correction walks: each arc holds all about its target.
#pragma once

#include <algorithm>
#include <array>
#include <limits>
#include <numeric>
#include <vector>

#include "core/bits.hpp"
#include "core/graph.hpp"

namespace fstgrammar {

// A model's weights are multiples of 1/1024, so their sums are exact in a float.
constexpr float kNever = std::numeric_limits<float>::infinity();
// The label that both machines of the default model have before a word that is not known.
constexpr Label kAnyWord = 0xFF;

// Thrown for machines that have another shape than the default model's with a closed vocabulary.
struct OtherShape {};

// The target's own steps begin at `first`: `count` with a byte each, then `skips` without one.
struct Step {
  uint64_t mask = 0;
  uint32_t first = 0;
  float cost = 0;
  float final = kNever;
  uint8_t code = 0;
  uint8_t count = 0;
  uint16_t skips = 0;
};

// Bytes are renumbered from the commonest on. The first 63 have a bit each, and the rest share one.
constexpr int kSharedBit = 63;
using Codes = std::array<uint8_t, 256>;

inline uint64_t bit_of(uint8_t code) { return uint64_t{1} << std::min<int>(code, kSharedBit); }

inline Codes codes_of(const Graph& graph) {
  std::array<size_t, 256> uses{};
  for (const Arc& arc : graph.arcs) {
    if (arc.input > kAnyWord || arc.output != arc.input % kAnyWord) throw OtherShape();
    uses[arc.input] += arc.input != kEpsilon;
  }
  Codes bytes, codes;
  std::iota(bytes.begin(), bytes.end(), uint8_t{0});
  std::stable_sort(bytes.begin(), bytes.end(), [&](int a, int b) { return uses[a] > uses[b]; });
  for (int code = 0; code < 256; ++code) codes[bytes[code]] = static_cast<uint8_t>(code);
  return codes;
}

struct Steps : std::vector<Step> {
  const Step* next(const Step& from, uint8_t code) const {
    const uint64_t bit = bit_of(code);
    if (!(from.mask & bit)) return nullptr;
    const Step* step = data() + from.first + count_ones(from.mask & (bit - 1));
    if (code < kSharedBit) return step;
    for (const Step* end = data() + from.first + from.count; step < end; ++step) {
      if (step->code == code) return step;
    }
    return nullptr;
  }

  Span<const Step> skips_of(const Step& from) const {
    const Step* skips = data() + from.first + from.count;
    return {skips, skips + from.skips};
  }

  // Appends a step with a byte. Those of one state must come together, in the order of their codes.
  void add(size_t from, uint8_t code) {
    Step& source = (*this)[from];
    if (source.count++ == 0) source.first = static_cast<uint32_t>(size());
    source.mask |= bit_of(code);
    emplace_back().code = code;
  }
};

}  // namespace fstgrammar
