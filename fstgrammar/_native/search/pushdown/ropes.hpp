// Strings of labels that are joined in constant time. Nothing here recurses.
#pragma once

#include "core/search_support.hpp"

namespace fstgrammar {

class Ropes {
 public:
  using Rope = int32_t;
  static constexpr Rope kEmpty = 0;

  explicit Ropes(SearchBudget& budget) : budget_(budget) {}

  uint32_t length(Rope rope) const { return nodes_[rope].length; }

  // Equal strings have equal hashes, however they were joined.
  uint32_t hash(Rope rope) const { return nodes_[rope].hash; }

  Rope single(Label label) {
    if (label == kEpsilon) return kEmpty;
    const auto [rope, is_new] = singles_.emplace(label, static_cast<Rope>(nodes_.size()));
    if (is_new) nodes_.push_back({label, kEmpty, 1, static_cast<uint32_t>(label), kBase});
    return rope;
  }

  Rope join(Rope left, Rope right) {
    if (left == kEmpty || right == kEmpty) return left == kEmpty ? right : left;
    const Node a = nodes_[left], b = nodes_[right];
    if (size_t{a.length} + b.length > budget_.limit()) budget_.spend(budget_.limit());
    nodes_.push_back({left, right, a.length + b.length,
                      static_cast<uint32_t>((uint64_t{a.hash} * b.power + b.hash) % kPrime),
                      static_cast<uint32_t>(uint64_t{a.power} * b.power % kPrime)});
    return static_cast<Rope>(nodes_.size() - 1);
  }

  // Negative, zero or positive, by length and then by labels. Shared parts are passed over.
  int compare(Rope a, Rope b) {
    if (length(a) != length(b)) return length(a) < length(b) ? -1 : 1;
    one_.assign(1, a);
    other_.assign(1, b);
    while (!one_.empty()) {
      if (++steps_ % kStepsPerUnit == 0) budget_.spend(1);
      a = one_.back(), b = other_.back();
      if (a == b) {
        one_.pop_back();
        other_.pop_back();
      } else if (length(a) == 1 && length(b) == 1) {
        return nodes_[a].left < nodes_[b].left ? -1 : 1;
      } else {
        split_top(length(a) >= length(b) ? one_ : other_);
      }
    }
    return 0;
  }

  std::vector<Label> labels(Rope rope) {
    budget_.spend(length(rope) / 4);
    std::vector<Label> result;
    for (one_.assign(rope != kEmpty, rope); !one_.empty();) {
      while (length(one_.back()) > 1) split_top(one_);
      result.push_back(nodes_[one_.back()].left);
      one_.pop_back();
    }
    return result;
  }

 private:
  static constexpr uint32_t kPrime = 4294967291u, kBase = 2654435761u;
  static constexpr size_t kStepsPerUnit = 32;  // Comparing stores nothing, but takes time.

  struct Node {
    int32_t left, right;  // A string of one label has that label as `left`.
    uint32_t length, hash, power;
  };

  void split_top(std::vector<Rope>& stack) const {
    const Node& node = nodes_[stack.back()];
    stack.back() = node.right;
    stack.push_back(node.left);
  }

  SearchBudget& budget_;
  std::vector<Node> nodes_{{kEmpty, kEmpty, 0, 0, 1}};
  IndexMap singles_;
  std::vector<Rope> one_, other_;
  size_t steps_ = 0;
};

}  // namespace fstgrammar
