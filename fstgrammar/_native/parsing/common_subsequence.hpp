// How alike two words are spelled.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

namespace fstgrammar {

using Spellings = std::vector<std::vector<uint32_t>>;

// For each pair of words, the length of their longest common subsequence.
inline std::vector<int32_t> common_lengths(const Spellings& sources, const Spellings& targets) {
  std::vector<int32_t> lengths, row;
  for (const auto& source : sources) {
    for (const auto& target : targets) {
      row.assign(target.size() + 1, 0);
      for (uint32_t letter : source) {
        int32_t diagonal = 0;
        for (size_t j = 0; j < target.size(); ++j) {
          const int32_t best = letter == target[j] ? diagonal + 1 : std::max(row[j], row[j + 1]);
          diagonal = std::exchange(row[j + 1], best);
        }
      }
      lengths.push_back(row.back());
    }
  }
  return lengths;
}

}  // namespace fstgrammar
