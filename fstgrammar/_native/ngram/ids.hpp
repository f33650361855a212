// The numbers of words and of n-grams.
//
// The n-grams of one order are sorted by history and then by word. A history, and a suffix, is the
// index of an n-gram of the order below. The index of a unigram is its word.
#pragma once

#include "core/graph.hpp"
#include "ngram/buffer.hpp"

namespace fstgrammar {

using Ids = Span<const int32_t>;
using Costs = Span<const float>;
using Column = Buffer<int32_t>;

// The words of an n-gram model are numbered from 2, after the start and the end of a sentence.
constexpr int32_t kStartWord = 0, kEndWord = 1, kAbsent = -1;

constexpr size_t kAhead = 16;  // How many items before its use one is fetched from memory.

inline void check_below(const Ids& ids, size_t limit) {
  uint32_t highest = 0;
  for (size_t i = 0; i < ids.size(); ++i) highest = std::max(highest, uint32_t(ids.data()[i]));
  if (ids.size() > 0 && highest >= limit) throw BadFormat("an index of an n-gram is out of range");
}

inline void check_size(size_t size) {
  if (size > kMaxCount) throw LimitExceeded("a shard cannot have 2^31 n-grams; use more shards");
}

}  // namespace fstgrammar
