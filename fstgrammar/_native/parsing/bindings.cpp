// Forests, and their values in the numeric semirings.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>

#include "binding.hpp"
#include "forest_best.hpp"
#include "forest_count.hpp"

namespace fstgrammar {
namespace {

using Counts = nb::ndarray<double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

template <class T>
std::vector<T> to_vector(InputArray<T> array) {
  return {array.data(), array.data() + array.size()};
}

template <class T>
auto view(const std::vector<T>& values) {
  return nb::ndarray<nb::numpy, const T, nb::ndim<1>>(values.data(), {values.size()});
}

void make_hypergraph(Hypergraph* place, InputArray<int32_t> heads, InputArray<uint32_t> offsets,
                     InputArray<int32_t> tails, int32_t goal, int32_t rules,
                     InputArray<double> constants) {
  nb::gil_scoped_release unlocked;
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
  new (place) Hypergraph(edges, last + 1, goal, rules, to_vector(constants));
}

const Weights& checked(const Hypergraph& graph, const Weights& rules) {
  if (rules.costs.size() == static_cast<size_t>(graph.rule_count)) return rules;
  throw BadInput("the forest has " + std::to_string(graph.rule_count) + " rules, but there are " +
                 std::to_string(rules.costs.size()) + " weights");
}

void bind_hypergraph(nb::module_& module) {
  constexpr auto kView = nb::rv_policy::reference_internal;
  nb::class_<Weights>(module, "Weights", "The costs of rules, prepared once for many forests.")
      .def("__init__",
           [](Weights* place, InputArray<double> costs) { new (place) Weights(to_vector(costs)); })
      .def_prop_ro("costs", [](const Weights& weights) { return view(weights.costs); }, kView);
  nb::class_<Hypergraph>(module, "Hypergraph")
      .def("__init__", make_hypergraph)
      .def_prop_ro("size", &Hypergraph::size)
      .def_ro("rule_count", &Hypergraph::rule_count)
      .def_ro("constants", &Hypergraph::constants)
      .def_prop_ro(
          "first_edges", [](const Hypergraph& g) { return view(g.first_edges); }, kView)
      .def_prop_ro(
          "first_tails", [](const Hypergraph& g) { return view(g.first_tails); }, kView)
      .def_prop_ro(
          "tails", [](const Hypergraph& g) { return view(g.tails); }, kView)
      .def_prop_ro(
          "origins", [](const Hypergraph& g) { return view(g.origins); }, kView)
      .def_prop_ro("loops",
                   [](const Hypergraph& graph) {
                     std::vector<std::pair<int32_t, int32_t>> loops;
                     for (auto [begin, end] : graph.loops) loops.emplace_back(begin, end);
                     return loops;
                   })
      .def("count", [](const Hypergraph& graph) -> std::optional<Natural> {
        nb::gil_scoped_release unlocked;
        if (!graph.loops.empty()) return {};
        return count_derivations(graph);
      });
}

void bind_sums(nb::module_& module) {
  nb::class_<ForestSums>(module, "Sums")
      .def(
          "__init__",
          [](ForestSums* place, const Hypergraph& graph, const Weights& rules) {
            nb::gil_scoped_release unlocked;
            new (place) ForestSums(graph, checked(graph, rules));
          },
          nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>())
      .def_prop_ro("cost", &ForestSums::cost)
      .def("costs",
           [](const ForestSums& sums) {
             std::vector<double> costs;
             for (Wide value : sums.inside) costs.push_back(value.cost());
             return to_array(std::move(costs));
           })
      .def(
          "add_counts",
          [](const ForestSums& sums, Counts counts, double times) {
            const Hypergraph& graph = sums.graph();
            const size_t rules = graph.rule_count;
            const bool has_constants = counts.size() == rules + graph.constants.costs.size();
            if (!has_constants && counts.size() != rules) {
              throw BadInput("there must be a count for each rule, or for each axiom");
            }
            std::vector<double> uses;
            {
              nb::gil_scoped_release unlocked;
              uses = sums.add_counts(times, counts.data(),
                                     has_constants ? counts.data() + rules : nullptr);
            }
            return to_array(std::move(uses));
          },
          "counts"_a.noconvert(), "times"_a)
      .def(
          "sample",
          [](const ForestSums& sums, size_t count, uint64_t seed, size_t longest) {
            std::mt19937_64 random(seed);
            std::vector<std::vector<int32_t>> samples(sums.cost() < kInfinity ? count : 0);
            for (auto& sample : samples) sample = sums.sample(random, longest);
            return samples;
          },
          WithoutGil());
}

void bind_best(nb::module_& module) {
  nb::class_<ForestBest>(module, "Best")
      .def(
          "__init__",
          [](ForestBest* place, const Hypergraph& graph, const Weights& rules) {
            nb::gil_scoped_release unlocked;
            new (place) ForestBest(graph, checked(graph, rules));
          },
          nb::keep_alive<1, 2>(), nb::keep_alive<1, 3>())
      .def("costs",
           [](const ForestBest& best) { return to_array(std::vector<double>(best.costs)); })
      .def("derivation", [](ForestBest& best, size_t item, uint32_t rank) {
        if (item >= best.costs.size()) throw BadInput("the forest has no such item");
        return best.derivation(static_cast<int32_t>(item), rank);
      });
}

}  // namespace

NB_MODULE(forest, module) {
  register_failures();
  bind_hypergraph(module);
  bind_sums(module);
  bind_best(module);
}

}  // namespace fstgrammar
