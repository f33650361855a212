// A partition of states that can be refined in time linear in the states that are marked.
#pragma once

#include <numeric>

#include "core/graph.hpp"

namespace fstgrammar {

class Partition {
 public:
  explicit Partition(State size)
      : states_(size), place_(size), block_(size), blocks_{{0, size, 0}} {
    std::iota(states_.begin(), states_.end(), 0);
    std::iota(place_.begin(), place_.end(), 0);
  }

  int32_t size() const { return static_cast<int32_t>(blocks_.size()); }
  int32_t block_of(State state) const { return block_[state]; }

  Span<const State> members(int32_t block) const {
    return {states_.data() + blocks_[block].first, states_.data() + blocks_[block].last};
  }

  // A state may be marked only once between two splits.
  void mark(State state) {
    Block& block = blocks_[block_[state]];
    if (block.marked == 0) touched_.push_back(block_[state]);
    const State other = states_[block.first + block.marked++];
    std::swap(states_[place_[state]], states_[place_[other]]);
    std::swap(place_[state], place_[other]);
  }

  // Parts the marked states of each block from the rest. The smaller part gets a new number.
  void split() {
    for (int32_t touched : touched_) {
      Block& block = blocks_[touched];
      const int32_t middle = block.first + std::exchange(block.marked, 0);
      if (middle == block.last) continue;
      const Block part = middle - block.first <= block.last - middle
                             ? Block{std::exchange(block.first, middle), middle, 0}
                             : Block{middle, std::exchange(block.last, middle), 0};
      for (int32_t i = part.first; i < part.last; ++i) block_[states_[i]] = size();
      blocks_.push_back(part);
    }
    touched_.clear();
  }

 private:
  struct Block {
    int32_t first, last, marked;
  };

  std::vector<State> states_;
  std::vector<int32_t> place_, block_;
  std::vector<Block> blocks_;
  std::vector<int32_t> touched_;
};

}  // namespace fstgrammar
