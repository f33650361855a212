// The weighted algorithms on whole machines.
#include "algorithms/composition.hpp"
#include "algorithms/epsilon_removal.hpp"
#include "algorithms/equivalence/dominance.hpp"
#include "algorithms/equivalence/realignment.hpp"
#include "algorithms/flag_removal.hpp"
#include "algorithms/label_classes.hpp"
#include "algorithms/rational.hpp"
#include "algorithms/state_merging.hpp"
#include "algorithms/sums/log_distance.hpp"
#include "algorithms/unweighted_minimization.hpp"
#include "algorithms/wildcards.hpp"
#include "binding.hpp"

namespace fstgrammar {
namespace {

OutputArray<double> log_costs_to_final(const NoisyGraph& graph, const ComponentSolver& iterate,
                                       int64_t quick_steps, int64_t most_steps) {
  return to_array(
      without_gil([&] { return LogDistances(graph).solve(iterate, quick_steps, most_steps); }));
}

std::vector<std::tuple<Label, Label, State>> arcs_of_pair(FlagProduct& product, size_t pair) {
  std::vector<Arc> arcs;
  product.expand(pair, arcs);
  std::vector<std::tuple<Label, Label, State>> rows;
  for (const Arc& arc : arcs) rows.emplace_back(arc.input, arc.output, arc.target);
  return rows;
}

}  // namespace

NB_MODULE(algorithms, m) {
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
  m.def("compose", compose, "left"_a, "right"_a, "wildcards"_a, "max_arcs"_a, WithoutGil());
  m.def("product", product, "left"_a, "right"_a, "wildcards"_a, "max_arcs"_a, WithoutGil());
  m.def("product_with_unnamed", product_with_unnamed, "left"_a, "right"_a, "on_left"_a, "unnamed"_a,
        "max_arcs"_a, WithoutGil());
  m.def("widened", widened, "graph"_a, "symbols"_a, "max_arcs"_a, WithoutGil());
  m.def("not_reading", not_reading, "graph"_a, "labels"_a, WithoutGil());
  nb::class_<LabelClasses>(m, "LabelClasses")
      .def(nb::init<const std::vector<const Graph*>&, std::vector<Label>>(), "graphs"_a,
           "alphabet"_a, WithoutGil())
      .def_prop_ro("leaders", &LabelClasses::leaders)
      .def("shrink", &LabelClasses::shrink, "graph"_a, WithoutGil())
      .def("expand", &LabelClasses::expand, "graph"_a, "max_arcs"_a, WithoutGil());
  m.def("union_of", union_of, "parts"_a, WithoutGil());
  m.def("concatenation", concatenation, "parts"_a, "least"_a, WithoutGil());
  m.def("closure", closure, "graph"_a, WithoutGil());
  m.def("reversal", reversal, "graph"_a, WithoutGil());
  m.def("cross_product", cross_product, "upper"_a, "lower"_a, WithoutGil());
  nb::class_<FlagProduct>(m, "FlagProduct")
      .def(nb::init<const Graph&, const std::vector<FlagRow>&, const std::vector<FlagRow>&,
                    size_t>(),
           "graph"_a, "on_input"_a, "on_output"_a, "max_arcs"_a, nb::keep_alive<1, 2>())
      .def("state_of", &FlagProduct::state_of, "pair"_a)
      .def("arcs", arcs_of_pair, "pair"_a)
      .def("whole", &FlagProduct::whole, "report"_a, WithoutGil());
  m.def("accepting_part", accepting_part, "graph"_a, "log"_a, WithoutGil());
  m.def("remove_epsilons", remove_epsilons, "graph"_a, "budget"_a, WithoutGil());
  m.def("determinize", determinize, "graph"_a, "letter"_a, "budget"_a, WithoutGil());
  m.def("is_unweighted", is_unweighted, "graph"_a);
  m.def("minimize_unweighted", minimize_unweighted, "graph"_a, "budget"_a, WithoutGil());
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
