// The best paths and the best strings of a whole machine.
#pragma once

#include <tuple>

#include "core/paths/string_sums.hpp"
#include "core/paths/trim.hpp"

namespace fstgrammar {

using Found = std::vector<std::tuple<std::vector<Label>, std::vector<Label>, double>>;

inline Found labels_and_costs(const std::vector<Path>& paths) {
  Found found;
  for (const Path& path : paths) {
    auto& [inputs, outputs, cost] = found.emplace_back();
    for (const Arc& arc : path) {
      if (arc.input != kEpsilon) inputs.push_back(arc.input);
      if (arc.output != kEpsilon) outputs.push_back(arc.output);
    }
    cost = cost_of(path);
  }
  return found;
}

inline Found cheapest_strings(const Graph& graph, size_t n, bool distinct, double precision,
                              size_t max_work) {
  SearchBudget budget(max_work);
  return labels_and_costs(
      best_paths(graph, n, distinct ? Distinct::kPairs : Distinct::kPaths, precision, budget));
}

inline Found likeliest_strings(const Graph& graph, size_t n, double precision, size_t max_work) {
  SearchBudget budget(max_work);
  std::vector<uint32_t> original_states(graph.size());
  for (State state = 0; state < graph.size(); ++state) original_states[state] = state;
  try {
    return labels_and_costs(best_sums(trim(graph, &original_states), n, precision, budget));
  } catch (Divergence& failure) {
    for (State& state : failure.states) state = original_states[state];
    throw;
  }
}

}  // namespace fstgrammar
