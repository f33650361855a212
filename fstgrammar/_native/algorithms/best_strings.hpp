// The best paths and the best strings of a whole machine.
#include <nanobind/stl/tuple.h>

#include "binding.hpp"
#include "string_sums.hpp"
#include "trim.hpp"

namespace fstgrammar {
namespace {

using Found = std::vector<std::tuple<std::vector<Label>, std::vector<Label>, double>>;

Found labels_and_costs(const std::vector<Path>& paths) {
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

Found paths(const Graph& graph, size_t n, bool distinct, double precision, size_t max_work) {
  SearchBudget budget(max_work);
  return labels_and_costs(
      best_paths(graph, n, distinct ? Distinct::kPairs : Distinct::kPaths, precision, budget));
}

Found sums(const Graph& graph, size_t n, double precision, size_t max_work) {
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

}  // namespace

NB_MODULE(paths, m) {
  register_failures();
  m.def("best_paths", paths, "graph"_a, "n"_a, "distinct"_a, "precision"_a, "max_work"_a,
        WithoutGil());
  m.def("best_sums", sums, "graph"_a, "n"_a, "precision"_a, "max_work"_a, WithoutGil());
}

}  // namespace fstgrammar
