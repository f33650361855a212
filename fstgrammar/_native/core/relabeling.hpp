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

// The same states, where `rewrite(arc, arcs)` appends what stands for each arc.
template <class Rewrite>
Graph rewritten(const Graph& graph, Rewrite rewrite) {
  Graph result;
  result.start = graph.start;
  result.arcs.reserve(graph.arcs.size());
  for (State state = 0; state < graph.size(); ++state) {
    for (const Arc& arc : graph.arcs_of(state)) rewrite(arc, result.arcs);
    result.close_state(graph.finals[state]);
  }
  return result;
}

// Sorts each state's arcs. Equal ones keep their order.
template <class Less>
void sort_arcs(Graph& graph, Less less) {
  for (State s = 0; s < graph.size(); ++s) {
    const auto first = graph.arcs.begin() + graph.offsets[s];
    const auto last = graph.arcs.begin() + graph.offsets[s + 1];
    auto next = std::is_sorted_until(first, last, less);
    if (next != last && last - first > 24) {
      std::stable_sort(first, last, less);  // It allocates, which is slow for a few arcs.
      continue;
    }
    for (; next != last; ++next) {
      std::rotate(std::upper_bound(first, next, *next, less), next, next + 1);
    }
  }
}

inline Graph sorted_by_input(Graph graph) {
  sort_arcs(graph, [](const Arc& a, const Arc& b) {
    return pair_key(a.input, a.output) < pair_key(b.input, b.output);
  });
  return graph;
}

}  // namespace fstgrammar
