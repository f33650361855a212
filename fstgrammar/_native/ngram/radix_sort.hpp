// Sorts n-grams into buckets by their histories, and each bucket by its words.
#pragma once

#include "ngram/ids.hpp"

namespace fstgrammar {

// A key in the upper half, and where it came from in the lower.
using Item = uint64_t;
inline int32_t key_of(Item item) { return static_cast<int32_t>(item >> 32); }
inline uint32_t origin_of(Item item) { return static_cast<uint32_t>(item); }
inline Item item_of(int32_t key, size_t origin) { return Item(key) << 32 | origin; }

// Returns the number of distinct keys.
inline size_t sort_by_key(Item* items, size_t size, std::vector<Item>& spare) {
  constexpr int kBits = 8;
  if (size < 2) return size;
  if (size < 96) {
    std::sort(items, items + size);
  } else {
    const auto [least, most] = std::minmax_element(items, items + size);
    const uint32_t base = key_of(*least), range = key_of(*most) - base;
    spare.resize(std::max(spare.size(), size));
    Item *from = items, *to = spare.data();
    for (int shift = 0; shift < 32 && range >> shift; shift += kBits, std::swap(from, to)) {
      uint32_t places[1 << kBits] = {};
      auto digit = [&](Item item) { return (key_of(item) - base) >> shift & ((1 << kBits) - 1); };
      for (size_t i = 0; i < size; ++i) ++places[digit(from[i])];
      for (uint32_t d = 0, sum = 0; d < 1 << kBits; ++d) sum += std::exchange(places[d], sum);
      for (size_t i = 0; i < size; ++i) to[places[digit(from[i])]++] = from[i];
    }
    if (from != items) std::copy_n(from, size, items);
  }
  size_t distinct = 1;
  for (size_t i = 1; i < size; ++i) distinct += key_of(items[i]) != key_of(items[i - 1]);
  return distinct;
}

// Puts items in the order of their buckets, and returns where each bucket starts.
template <class Make>
Buffer<int32_t> distribute(const Ids& buckets, size_t num_buckets, Item* items, Make make) {
  const int32_t* of = buckets.data();
  Buffer<int32_t> starts(num_buckets + 2, 0);
  for (size_t i = 0; i < buckets.size(); ++i) ++starts[of[i] + 2];
  for (size_t b = 2; b < starts.size(); ++b) starts[b] += starts[b - 1];
  for (size_t i = 0; i < buckets.size(); ++i) items[starts[of[i] + 1]++] = make(i);
  return starts;
}

}  // namespace fstgrammar
