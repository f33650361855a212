// Names features by hashes. Stored models have these numbers, so they are part of the format.
#pragma once

#include <algorithm>
#include <string>

#include "core/graph.hpp"
#include "core/text/utf8.hpp"

namespace fstgrammar::hashed {

using Text = std::u32string;
using View = std::u32string_view;
using Hash = uint64_t;
using Feature = uint32_t;
using Features = std::vector<Feature>;

// Which labels of a choice a feature has weights for: the coarsest, such as a tag's part of speech;
// all that it shares with other choices; or also its own.
enum Reach : Feature { kCoarse, kParts, kWhole };

inline Hash hash_of(Hash hash) { return hash; }

template <class... Rest>
Hash hash_of(Hash hash, uint64_t value, Rest... rest) {
  hash = (hash + 0x632BE59BD9B4E019ULL + value * 0xD6E8FEB86659FD93ULL) * 0x9E3779B97F4A7C15ULL;
  return hash_of(hash ^ (hash >> 29), rest...);
}

inline Hash hash_text(View text, Hash hash = 0) {
  for (char32_t letter : text) hash = hash_of(hash, letter);
  return hash;
}

template <class... Values>
Feature feature(Reach reach, int kind, Values... values) {
  return static_cast<Feature>(hash_of(0, kind, values...) >> 32 & ~Feature{3}) | reach;
}

inline Reach reach_of(Feature feature) { return static_cast<Reach>(feature & 3); }

inline Text decoded(std::string_view bytes) {
  Text text;
  for (uint32_t code; !bytes.empty(); text += code) {
    bytes.remove_prefix(std::max<size_t>(decode_utf8(bytes, code), 1));
  }
  return text;
}

inline std::string encoded(View text) {
  std::string bytes;
  for (char32_t letter : text) append_utf8(letter, bytes);
  return bytes;
}

}  // namespace fstgrammar::hashed
