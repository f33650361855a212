// The kernels of the weighted algorithms. They share the NoisyGraph type, and so one module.
#include <nanobind/stl/function.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>

#include "binding.hpp"
#include "dominance.hpp"
#include "epsilon_removal.hpp"
#include "log_distance.hpp"
#include "realignment.hpp"
#include "state_merging.hpp"

namespace fstgrammar {
namespace {

NoisyGraph with_sides(const NoisyGraph& graph, bool input_from_output, bool output_from_input) {
  NoisyGraph result(graph.log);
  result.start = graph.start;
  append_states(graph, result, [&](Edge& edge) {
    const Edge old = edge;
    if (input_from_output) edge.input = old.output;
    if (output_from_input) edge.output = old.input;
  });
  return result;
}

OutputArray<double> log_costs_to_final(const NoisyGraph& graph, const ComponentSolver& iterate,
                                       int64_t quick_steps, int64_t most_steps) {
  std::vector<double> sums;
  {
    nb::gil_scoped_release released;
    sums = LogDistances(graph).solve(iterate, quick_steps, most_steps);
  }
  return to_array(std::move(sums));
}

std::optional<std::pair<double, double>> differing_costs(const NoisyGraph& first,
                                                         const NoisyGraph& second,
                                                         const StringPair& pair, double tolerance,
                                                         Budget budget) {
  const Cost a = cost_of(first, pair, budget), b = cost_of(second, pair, budget);
  if (agree(a, b, tolerance)) return std::nullopt;
  return std::pair(a.value, b.value);
}

std::optional<StringPair> unmatched_path(const NoisyGraph& leader, const NoisyGraph& follower,
                                         double most_lag, size_t most_delay, double tolerance,
                                         Budget budget) {
  return DominanceSearch(leader, follower, most_lag, most_delay, tolerance, budget)
      .unmatched_path();
}

StringPair shortest_pair(const NoisyGraph& graph) {
  return strings_of(Routes(graph).through(graph.start));
}

}  // namespace

NB_MODULE(weighted, m) {
  register_failures();
  nb::class_<Budget>(m, "Budget").def(nb::init<int64_t, int64_t>(), "states"_a, "steps"_a);
  nb::enum_<Letter>(m, "Letter")
      .value("PAIR", Letter::kPair)
      .value("PAIR_AND_WEIGHT", Letter::kPairAndWeight)
      .value("INPUT", Letter::kInput);
  nb::class_<NoisyGraph, Graph>(m, "NoisyGraph")
      .def_ro("log", &NoisyGraph::log)
      .def("arc_noise", [](const NoisyGraph& g) { return to_array(std::vector(g.arc_noise)); })
      .def("with_sides", with_sides, "input_from_output"_a, "output_from_input"_a, WithoutGil());
  m.def("accepting_part", accepting_part, "graph"_a, "log"_a, WithoutGil());
  m.def("remove_epsilons", remove_epsilons, "graph"_a, "budget"_a, WithoutGil());
  m.def("determinize", determinize, "graph"_a, "letter"_a, "budget"_a, WithoutGil());
  m.def("merge_states", merge_states, "graph"_a, WithoutGil());
  m.def("push_by_suffixes", push_by_suffixes, "graph"_a, WithoutGil());
  m.def("log_costs_to_final", log_costs_to_final, "graph"_a, "iterate"_a, "quick_steps"_a,
        "most_steps"_a);
  m.def("have_same_paths", have_same_paths, "first"_a, "second"_a, "tolerance"_a, WithoutGil());
  m.def("shortest_pair", shortest_pair, "graph"_a, WithoutGil());
  m.def("differing_costs", differing_costs, "first"_a, "second"_a, "pair"_a, "tolerance"_a,
        "budget"_a, WithoutGil());
  m.def("first_difference", first_difference, "first"_a, "second"_a, "letter"_a, "tolerance"_a,
        "budget"_a, WithoutGil());
  m.def("sampled_difference", sampled_difference, "graph"_a, "other"_a, "tolerance"_a, "walks"_a,
        "budget"_a, WithoutGil());
  m.def("unmatched_path", unmatched_path, "leader"_a, "follower"_a, "most_lag"_a, "most_delay"_a,
        "tolerance"_a, "budget"_a, WithoutGil());
  m.def("synchronize", synchronize, "graph"_a, "budget"_a, WithoutGil());
  m.def("conflicting_outputs", conflicting_outputs, "first"_a, "second"_a, "budget"_a,
        WithoutGil());
}

}  // namespace fstgrammar
