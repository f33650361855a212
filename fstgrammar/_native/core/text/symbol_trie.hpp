// Finds the symbols that a text begins with.
#pragma once

#include <algorithm>
#include <string_view>

#include "core/graph.hpp"

namespace fstgrammar {

// Node 0 is the root, and also stands for no node, since nothing leads to it.
class SymbolTrie {
 public:
  using Entry = std::pair<std::string_view, Label>;

  explicit SymbolTrie(std::vector<Entry> entries) {
    std::sort(entries.begin(), entries.end());
    struct Range {
      size_t first, last, depth;
    };
    std::vector<Range> ranges{{0, entries.size(), 0}};
    for (size_t i = 0; i < ranges.size(); ++i) {
      auto [first, last, depth] = ranges[i];
      auto byte_of = [&, at = depth](size_t k) {
        return static_cast<uint8_t>(entries[k].first[at]);
      };
      Node node;
      while (first < last && entries[first].first.size() == depth) {
        node.label = entries[first++].second;
      }
      node.children = static_cast<uint32_t>(children_.size());
      if (first < last)
        node.lowest = byte_of(first), node.span = byte_of(last - 1) - node.lowest + 1;
      children_.resize(children_.size() + node.span);
      for (size_t end = first; first < last; first = end) {
        while (end < last && byte_of(end) == byte_of(first)) ++end;
        children_[node.children + byte_of(first) - node.lowest] =
            static_cast<uint32_t>(ranges.size());
        ranges.push_back({first, end, depth + 1});
      }
      nodes_.push_back(node);
    }
  }

  uint32_t child(uint32_t node, char byte) const {
    const uint32_t index = static_cast<uint32_t>(static_cast<uint8_t>(byte) - nodes_[node].lowest);
    return index < nodes_[node].span ? children_[nodes_[node].children + index] : 0;
  }

  // kEpsilon where no symbol ends.
  Label label(uint32_t node) const { return nodes_[node].label; }
  bool goes_on(uint32_t node) const { return nodes_[node].span > 0; }

 private:
  struct Node {
    Label label = kEpsilon;
    uint32_t children = 0;
    uint16_t lowest = 0, span = 0;
  };

  std::vector<Node> nodes_;
  std::vector<uint32_t> children_;
};

}  // namespace fstgrammar
