// Counts the edges of a chart's whole forest without making them, 64 places to split at a time.
#pragma once

#include <bitset>
#include <unordered_map>

#include "core/search_support.hpp"
#include "parsing/cky_chart.hpp"

namespace fstgrammar {

class EdgeCounter {
 public:
  EdgeCounter(const RuleTrie& trie, const Input& input, CkyChart& chart)
      : trie_(trie), chart_(chart), size_(input.size()), is_reached_(chart.item_count()) {
    for (int32_t j = 0; j < size_; ++j) {
      if (input.finals[j] < kInfinity) reach(trie.start, 0, j);
    }
  }

  // The edges of single words and of empty rules are not counted.
  bool exceeds(size_t limit) {
    size_t edges = 0;
    while (!waiting_.empty() && edges <= limit) {
      const auto [state, i, j] = waiting_.back();
      waiting_.pop_back();
      if (state >= trie_.symbols) {
        edges += split(state, i, j);
        continue;
      }
      for (const auto& [rule, body] : trie_.rules_of[state])
        edges += body >= 0 && reach(body, i, j);
    }
    return edges > limit;
  }

 private:
  using Bits = std::bitset<64>;

  // The other ends of a state's items that have one end in common; and those that were followed.
  struct Ends {
    std::vector<Bits> all, followed;
  };

  size_t split(int32_t state, int32_t i, int32_t j) {
    const auto [left, right] = trie_.parts[state - trie_.symbols];
    Ends &firsts = ends_of(left, i, true), &seconds = ends_of(right, j, false);
    size_t edges = 0;
    for (int32_t n = i / 64; n <= j / 64; ++n) {
      const Bits both = firsts.all[n] & seconds.all[n];
      edges += both.count();
      for (Ends* side : {&firsts, &seconds}) {
        const Bits fresh = both & ~side->followed[n];
        side->followed[n] |= both;
        for (int32_t bit = 0; fresh.any() && bit < 64; ++bit) {
          const int32_t k = 64 * n + bit;
          if (fresh[bit]) side == &firsts ? reach(left, i, k) : reach(right, k, j);
        }
      }
    }
    return edges;
  }

  Ends& ends_of(int32_t state, int32_t place, bool is_start) {
    Ends& ends = ends_[pair_key(state, 2 * place + is_start)];
    if (ends.all.empty()) {
      ends.all = ends.followed = std::vector<Bits>(size_ / 64 + 1);
      for (int32_t k = is_start ? place : 0; k < (is_start ? size_ : place + 1); ++k) {
        ends.all[k / 64][k % 64] =
            is_start ? chart_.find(state, place, k) : chart_.find(state, k, place);
      }
    }
    return ends;
  }

  // Returns whether the chart has the item.
  bool reach(int32_t state, int32_t i, int32_t j) {
    const CkyChart::Entry* entry = chart_.find(state, i, j);
    if (entry && !is_reached_[entry->number]) {
      is_reached_[entry->number] = true;
      waiting_.emplace_back(state, i, j);
    }
    return entry;
  }

  const RuleTrie& trie_;
  CkyChart& chart_;
  int32_t size_;
  std::vector<bool> is_reached_;
  std::vector<std::tuple<int32_t, int32_t, int32_t>> waiting_;
  std::unordered_map<uint64_t, Ends> ends_;
};

}  // namespace fstgrammar
