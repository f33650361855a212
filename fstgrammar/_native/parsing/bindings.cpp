// Forests, their values in the numeric semirings, and the parsers that make them.
#include "binding.hpp"
#include "parsing/cky_forest.hpp"
#include "parsing/common_subsequence.hpp"
#include "parsing/forest/best_derivations.hpp"
#include "parsing/forest/derivation_count.hpp"
#include "parsing/forest/validation.hpp"
#include "parsing/lcfrs_chart.hpp"
#include "parsing/lcfrs_supertags.hpp"
#include "parsing/litg_skeleton.hpp"

namespace fstgrammar {
namespace {

using Counts = nb::ndarray<double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using Table = nb::ndarray<const int32_t, nb::ndim<2>, nb::c_contig, nb::device::cpu>;
using Tables = nb::ndarray<const int32_t, nb::ndim<3>, nb::c_contig, nb::device::cpu>;

template <class T>
auto view(const std::vector<T>& values) {
  return nb::ndarray<nb::numpy, const T, nb::ndim<1>>(values.data(), {values.size()});
}

void make_hypergraph(Hypergraph* place, Span<const int32_t> heads, Span<const uint32_t> offsets,
                     Span<const int32_t> tails, int32_t goal, int32_t rules,
                     Span<const double> constants) {
  nb::gil_scoped_release unlocked;
  new (place) Hypergraph(checked_hypergraph(heads, offsets, tails, goal, rules, constants));
}

void bind_hypergraph(nb::module_& m) {
  constexpr auto kView = nb::rv_policy::reference_internal;
  nb::class_<Weights>(m, "Weights", "The costs of rules, prepared once for many forests.")
      .def("__init__",
           [](Weights* place, Span<const double> costs) { new (place) Weights(to_vector(costs)); })
      .def_prop_ro("costs", [](const Weights& weights) { return view(weights.costs); }, kView);
  nb::class_<Hypergraph>(m, "Hypergraph")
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

void bind_sums(nb::module_& m) {
  nb::class_<ForestSums>(m, "Sums")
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

void bind_best(nb::module_& m) {
  nb::class_<ForestBest>(m, "Best")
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

void bind_cky(nb::module_& m) {
  nb::class_<RuleTrie>(m, "RuleTrie")
      .def(nb::init<int32_t, int32_t, const std::vector<std::vector<int32_t>>&,
                    std::vector<double>>())
      .def_ro("parts", &RuleTrie::parts);
  nb::class_<Parse>(m, "Chart")
      .def(
          "__init__",
          [](Parse* place, const RuleTrie& trie, const LatticeArcs& arcs,
             const std::vector<double>& finals, const std::vector<int32_t>& order,
             size_t max_work) {
            nb::gil_scoped_release unlocked;
            new (place) Parse(trie, lattice_input(arcs, finals, order), max_work);
          },
          nb::keep_alive<1, 2>())
      .def("forest", [](Parse& parse, double margin) {
        auto [graph, items, is_whole] = without_gil([&] { return parse.forest(margin); });
        return std::tuple(std::move(graph), to_array(std::move(items)), is_whole);
      });
}

NumberRows rows_of(const Table& table) { return {table.data(), table.shape(0), table.shape(1)}; }

void bind_lcfrs(nb::module_& m) {
  m.attr("MAX_FAN_OUT") = kMaxFanOut;
  nb::class_<LcfrsRules>(m, "LcfrsRules")
      .def(nb::init<const std::vector<LcfrsRules::Given>&, std::vector<double>, std::vector<double>,
                    int>())
      .def("parse", parse_lcfrs, WithoutGil());
  m.def("fit_supertags",
        [](Table words, Numbers cues, Numbers first_weights, Numbers weight_traits,
           Table supertag_traits, Span<const double> priors, size_t traits, int epochs) {
          return to_array(without_gil([&] {
            return fit_supertags(rows_of(words), cues, first_weights, weight_traits,
                                 rows_of(supertag_traits), priors, traits, epochs);
          }));
        });
}

void bind_litg(nb::module_& m) {
  nb::class_<Skeleton>(m, "Skeleton")
      .def(nb::init<uint32_t, const Numbered&,
                    const std::vector<std::tuple<int32_t, int32_t, int32_t, int32_t, bool, bool>>&,
                    const Numbered&>())
      .def("parse", [](const Skeleton& skeleton, Tables given, Span<const double> constants,
                       const Weights& weights, size_t beam, size_t limit) {
        const RuleTables tables{{given.data(), given.data() + given.size()},
                                given.shape(0),
                                given.shape(1),
                                given.shape(2)};
        auto [graph, items] =
            without_gil([&] { return skeleton.parse(tables, constants, weights, beam, limit); });
        return std::pair(std::move(graph), to_array(std::move(items)));
      });
  m.def("common_lengths", [](const Spellings& sources, const Spellings& targets) {
    return to_array(without_gil([&] { return common_lengths(sources, targets); }));
  });
}

}  // namespace

NB_MODULE(parsing, m) {
  register_failures();
  bind_hypergraph(m);
  bind_sums(m);
  bind_best(m);
  bind_cky(m);
  bind_lcfrs(m);
  bind_litg(m);
}

}  // namespace fstgrammar
