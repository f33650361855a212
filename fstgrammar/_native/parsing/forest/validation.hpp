// Checks the arrays of a forest, and its weights, that come from Python.
#pragma once

#include <string>

#include "parsing/forest/hypergraph.hpp"

namespace fstgrammar {

inline Hypergraph checked_hypergraph(Span<const int32_t> heads, Span<const uint32_t> offsets,
                                     Span<const int32_t> tails, int32_t goal, int32_t rules,
                                     Span<const double> constants) {
  const EdgeList edges{to_vector(heads), to_vector(offsets), to_vector(tails)};
  if (offsets.size() != heads.size() + 1 || edges.offsets[0] != 0 ||
      edges.offsets.back() != tails.size() ||
      !std::is_sorted(edges.offsets.begin(), edges.offsets.end())) {
    throw BadInput("a forest's offsets must rise from 0 to the number of tails, one for each edge");
  }
  int32_t last = std::max(goal, 0);
  for (int32_t head : edges.heads) {
    if (head < 0) throw BadInput("the head of an edge must be an item");
    last = std::max(last, head);
  }
  for (Tail tail : edges.tails) {
    if (~tail >= rules + static_cast<int64_t>(constants.size())) {
      throw BadInput("axiom " + std::to_string(~tail) + " has no weight");
    }
    last = std::max(last, tail);
  }
  if (last > 1 << 30 || rules < 0) throw BadInput("a forest's numbers must be from 0 to 2^30");
  return Hypergraph(edges, last + 1, goal, rules, to_vector(constants));
}

inline const Weights& checked(const Hypergraph& graph, const Weights& rules) {
  if (rules.costs.size() == static_cast<size_t>(graph.rule_count)) return rules;
  throw BadInput("the forest has " + std::to_string(graph.rule_count) + " rules, but there are " +
                 std::to_string(rules.costs.size()) + " weights");
}

}  // namespace fstgrammar
