// The n-grams of one order as records of packed bits, sorted by history and then by word.
//
// A record has the last word, 8 bits that tell where the n-grams that extend it begin, a cost and a
// back-off cost. Those 8 bits count from the base of the record's block. A block whose extensions
// are too many has the top bit of its base set, and the rest of that is its place in a wide table.
// The memory may be a damaged file, so each number that is read from it is checked before its use.
#pragma once

#include <cstring>
#include <type_traits>

#include "ngram/ids.hpp"

namespace fstgrammar {

constexpr size_t kBlock = 16, kRecordPadding = 8;

using Numbers = Span<const uint32_t>;

// The fields of some records, side by side, in a whole number of bytes.
inline Buffer<uint8_t> pack_records(const std::vector<Numbers>& columns,
                                    const std::vector<size_t>& widths) {
  size_t width = 0;
  for (size_t n = 0; n < columns.size(); ++n) {
    if (n >= widths.size() || widths[n] > 32 || columns[n].size() != columns[0].size()) {
      throw BadFormat("the columns do not fit their widths");
    }
    width += widths[n];
  }
  const size_t size = columns.empty() ? 0 : columns[0].size(), num_bytes = (size * width + 7) / 8;
  Buffer<uint8_t> bytes(num_bytes + kRecordPadding);
  uint8_t* out = bytes.data();
  if (std::all_of(widths.begin(), widths.end(), [](size_t bits) { return bits % 8 == 0; })) {
    // Each field is written with four bytes, and the next one covers those that are too many.
    for (size_t i = 0; i < size; ++i) {
      for (size_t n = 0; n < columns.size(); out += widths[n++] / 8)
        std::memcpy(out, &columns[n][i], 4);
    }
    bytes.shrink(num_bytes);
    return bytes;
  }
  uint64_t held = 0;
  for (size_t i = 0, filled = 0; i < size; ++i) {
    for (size_t n = 0; n < columns.size(); ++n) {
      held |= (columns[n][i] & ((uint64_t{1} << widths[n]) - 1)) << filled;
      filled += widths[n];
      std::memcpy(out, &held, sizeof held);
      out += filled / 8, held >>= filled & ~size_t{7}, filled %= 8;
    }
  }
  bytes.shrink(num_bytes);
  return bytes;
}

class TrieLevel {
 public:
  // A width of 32 is that of a float, and a narrower cost is a place in its book. The top level
  // has no back-off costs, and no extensions.
  TrieLevel(size_t size, size_t word_bits, size_t cost_bits, bool is_top,
            Span<const uint8_t> records, Numbers bases, Numbers wide, Costs cost_book,
            Costs backoff_book)
      : size_(size),
        word_bits_(word_bits),
        cost_at_(word_bits + (is_top ? 0 : 8)),
        cost_bits_(cost_bits),
        width_(cost_at_ + (is_top ? 1 : 2) * cost_bits),
        bytes_(width_ / 8),
        word_mask_(word_bits < 32 ? (1u << word_bits) - 1 : 0x7FFFFFFF),
        is_top_(is_top),
        records_(records.data()),
        bases_(bases),
        wide_(wide),
        cost_book_(cost_book),
        backoff_book_(backoff_book) {
    if (size > kMaxCount || word_bits > 32 || cost_bits < 1 || (cost_bits > 16 && cost_bits != 32))
      damaged();
    const size_t codes = cost_bits == 32 ? 0 : size_t{1} << cost_bits;
    if (records.size() < ((size + 1) * width_ + 7) / 8 + kRecordPadding ||
        cost_book.size() != codes ||
        (!is_top && (backoff_book.size() != codes || bases.size() <= size / kBlock))) {
      damaged();
    }
  }

  [[noreturn]] static void damaged() {
    throw BadFormat("the model is damaged; copy or convert it again");
  }

  uint32_t size() const { return static_cast<uint32_t>(size_); }
  bool is_top() const { return is_top_; }
  // Whether all fields are whole bytes, and the costs are floats. Such a level can be read with
  // `kBytes`, which takes half the work.
  bool has_whole_bytes() const { return word_bits_ % 8 == 0 && cost_bits_ == 32; }

  template <bool kBytes = false>
  void expect(size_t i) const {
    prefetch(records_ + (kBytes ? i * bytes_ : i * width_ / 8));
  }

  void expect_extensions(size_t i) const { prefetch(bases_.data() + i / kBlock); }

  template <bool kBytes = false>
  int32_t word(size_t i) const {
    return static_cast<int32_t>(field<kBytes>(i, 0) & word_mask_);
  }

  template <bool kBytes = false>
  float cost(size_t i) const {
    return value<kBytes>(field<kBytes>(i, cost_at_), cost_book_);
  }

  // Not for the top level.
  template <bool kBytes = false>
  float backoff(size_t i) const {
    return value<kBytes>(field<kBytes>(i, cost_at_ + cost_bits_), backoff_book_);
  }

  // Where the n-grams that extend one are in the next level.
  template <bool kBytes = false>
  std::pair<uint32_t, uint32_t> extensions(size_t i, const TrieLevel& next) const {
    const uint32_t first = start<kBytes>(i), last = start<kBytes>(i + 1);
    if (first > last || last > next.size_) damaged();
    return {first, last};
  }

  // The place of a word among some records, or -1.
  int32_t find(std::pair<uint32_t, uint32_t> range, int32_t wanted) const {
    auto [at, last] = range;
    if (at == last) return kAbsent;
    for (uint32_t left = last - at; left > 1; left -= left / 2) {
      at += word(at + left / 2) <= wanted ? left / 2 : 0;
    }
    return word(at) == wanted ? static_cast<int32_t>(at) : kAbsent;
  }

 private:
  // The 32 bits from some place in a record on.
  template <bool kBytes>
  uint32_t field(size_t i, size_t at) const {
    const size_t bit = i * width_ + at;
    std::conditional_t<kBytes, uint32_t, uint64_t> loaded;
    std::memcpy(&loaded, records_ + (kBytes ? i * bytes_ + at / 8 : bit / 8), sizeof loaded);
    return static_cast<uint32_t>(kBytes ? loaded : loaded >> bit % 8);
  }

  template <bool kBytes>
  static float value(uint32_t code, const Costs& book) {
    if (!kBytes && !book.empty()) return book[code & (book.size() - 1)];
    float number;
    std::memcpy(&number, &code, sizeof number);
    return number;
  }

  template <bool kBytes>
  uint32_t start(size_t i) const {
    const uint32_t base = bases_[i / kBlock];
    if (base >> 31 == 0) return base + (field<kBytes>(i, word_bits_) & 0xFF);
    const size_t at = (base & 0x7FFFFFFF) * kBlock + i % kBlock;
    if (at >= wide_.size()) damaged();
    return wide_[at];
  }

  size_t size_, word_bits_, cost_at_, cost_bits_, width_, bytes_;
  uint32_t word_mask_;
  bool is_top_;
  const uint8_t* records_;
  Numbers bases_, wide_;
  Costs cost_book_, backoff_book_;
};

}  // namespace fstgrammar
