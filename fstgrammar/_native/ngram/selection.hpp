// Takes some n-grams out of a table, with all that they refer to.
#pragma once

#include <cstring>

#include "core/bits.hpp"
#include "ngram/ids.hpp"

namespace fstgrammar {

template <class T>
void gather_items(const uint8_t* values, const int32_t* indices, size_t size, uint8_t* out) {
  for (size_t i = 0; i < size; ++i) {
    if (i + 2 * kAhead < size) prefetch(values + indices[i + 2 * kAhead] * sizeof(T));
    std::memcpy(out + i * sizeof(T), values + indices[i] * sizeof(T), sizeof(T));
  }
}

// NumPy would first widen the indices, and then wait for each value in turn.
inline void gather(Span<const uint8_t> values, size_t width, Ids indices, Span<uint8_t> out) {
  const auto copy = width == 8   ? gather_items<uint64_t>
                    : width == 4 ? gather_items<uint32_t>
                    : width == 2 ? gather_items<uint16_t>
                                 : gather_items<uint8_t>;
  if (width == 0 || out.size() != width * indices.size()) throw BadFormat("the sizes differ");
  check_below(indices, values.size() / width);
  copy(values.data(), indices.data(), indices.size(), out.data());
}

// A set of indices that knows the rank of each.
class Subset {
 public:
  explicit Subset(size_t size) : size_(size), bits_(size / 64 + 1, 0) {}

  void add(int32_t index) {
    if (size_t(index) >= size_) throw BadFormat("an index of an n-gram is out of range");
    bits_[index / 64] |= uint64_t{1} << index % 64;
  }

  Buffer<int32_t> close() {
    ranks_.assign(1, 0);
    for (uint64_t bits : bits_) ranks_.push_back(ranks_.back() + count_ones(bits));
    Buffer<int32_t> members(ranks_.back());
    for (size_t i = 0, n = 0; i < bits_.size(); ++i) {
      for (uint64_t bits = bits_[i]; bits; bits &= bits - 1) {
        members[n++] = static_cast<int32_t>(64 * i) + lowest_one(bits);
      }
    }
    return members;
  }

  int32_t rank(int32_t index) const {
    return ranks_[index / 64] + count_ones(bits_[index / 64] & ((uint64_t{1} << index % 64) - 1));
  }

 private:
  size_t size_;
  std::vector<uint64_t> bits_;
  std::vector<int32_t> ranks_;
};

// `links` has, for each order from 2 up, some columns that point into the order below.
inline std::vector<std::vector<Column>> closure(std::vector<std::vector<Ids>> links,
                                                std::vector<Ids> seeds) {
  if (seeds.size() != links.size()) throw BadFormat("the orders differ in number");
  std::vector<std::vector<Buffer<int32_t>>> parts(links.size() + 1);  // Members, and their links.
  for (size_t order = links.size(); order-- > 0;) {
    Subset subset(links[order].at(0).size());
    std::vector<Buffer<int32_t>>& above = parts[order + 1];
    for (size_t i = 0; i < seeds[order].size(); ++i) subset.add(seeds[order][i]);
    for (size_t c = 1; c < above.size(); ++c) {
      for (size_t i = 0; i < above[c].size(); ++i) subset.add(above[c][i]);
    }
    parts[order].push_back(subset.close());
    for (size_t c = 1; c < above.size(); ++c) {
      for (size_t i = 0; i < above[c].size(); ++i) above[c][i] = subset.rank(above[c][i]);
    }
    for (const Ids& column : links[order]) {
      if (column.size() != links[order][0].size()) throw BadFormat("the columns differ in size");
      const Buffer<int32_t>& members = parts[order][0];
      Buffer<int32_t> values(members.size());
      gather_items<int32_t>(reinterpret_cast<const uint8_t*>(column.data()), members.data(),
                            members.size(), reinterpret_cast<uint8_t*>(values.data()));
      parts[order].push_back(std::move(values));
    }
  }
  parts.pop_back();
  return parts;
}

}  // namespace fstgrammar
