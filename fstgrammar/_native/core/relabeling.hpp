// The same states and arcs, with other labels or in another order.
#pragma once

#include "core/search_support.hpp"

namespace fstgrammar {

// Each label of `from` becomes its counterpart in `to`, on both sides. The others stay.
inline Graph renumbered(Graph graph, const std::vector<Label>& from, const std::vector<Label>& to) {
  IndexMap numbers;
  for (size_t i = 0; i < from.size(); ++i) {
    if (to.at(i) < 0) throw BadInput("a label is negative");
    numbers.emplace(from[i], to[i]);
  }
  for (Arc& arc : graph.arcs) {
    for (Label* label : {&arc.input, &arc.output}) {
      if (const Label number = numbers.find(*label); number >= 0) *label = number;
    }
  }
  return graph;
}

inline Graph sorted_by_input(Graph graph) {
  auto less = [](const Arc& a, const Arc& b) {
    return pair_key(a.input, a.output) < pair_key(b.input, b.output);
  };
  for (State s = 0; s < graph.size(); ++s) {
    const auto first = graph.arcs.begin() + graph.offsets[s];
    const auto last = graph.arcs.begin() + graph.offsets[s + 1];
    if (!std::is_sorted(first, last, less)) std::stable_sort(first, last, less);
  }
  return graph;
}

}  // namespace fstgrammar
