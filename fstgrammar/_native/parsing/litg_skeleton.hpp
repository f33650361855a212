// Forests of linear inversion transduction grammars, and how alike two words are spelled.
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>

#include <optional>

#include "binding.hpp"
#include "litg_beam.hpp"

namespace fstgrammar {
namespace {

using Tables = nb::ndarray<const int32_t, nb::ndim<3>, nb::c_contig, nb::device::cpu>;
using Numbered = std::vector<std::pair<int32_t, int32_t>>;
using Spellings = std::vector<std::vector<uint32_t>>;

struct Skeleton {
  LinearRules rules;
  int32_t tables = 0, last_rule = kNoRule;

  Skeleton(uint32_t symbols, const Numbered& starts,
           const std::vector<std::tuple<int32_t, int32_t, int32_t, int32_t, bool, bool>>& moves,
           const Numbered& stops) {
    if (symbols >= 1 << 28) throw BadInput("the grammar has too many nonterminals");
    rules.moves.resize(symbols);
    rules.stops.resize(symbols);
    auto check = [&](int32_t symbol, int32_t rule, int32_t least) {
      if (static_cast<uint32_t>(symbol) >= symbols || rule < least)
        throw BadInput("a linear grammar names a symbol or a rule that it lacks");
      last_rule = std::max(last_rule, rule);
    };
    for (auto [symbol, rule] : rules.starts = starts) check(symbol, rule, kNoRule);
    for (auto [symbol, rule] : stops) check(symbol, rule, 0), rules.stops[symbol].push_back(rule);
    for (auto [symbol, next, table, rule, at_source_end, at_target_end] : moves) {
      check(symbol, rule, kNoRule), check(next, rule, kNoRule);
      if (table < 0 || table == INT32_MAX) throw BadInput("tables are numbered from 0");
      tables = std::max(tables, table + 1);
      rules.moves[symbol].push_back({next, table, rule, at_source_end, at_target_end});
    }
  }

  std::pair<Hypergraph, OutputArray<int32_t>> parse(Tables given, InputArray<double> constants,
                                                    const Weights& weights, size_t beam,
                                                    size_t limit) const {
    std::optional<nb::gil_scoped_release> unlocked(std::in_place);
    const size_t rows = given.shape(1), columns = given.shape(2);
    if (std::max(rows, columns) > BeamParser::kLongest + 1) {
      throw LimitExceeded("a sentence is past the beam parser's limit of " +
                          std::to_string(BeamParser::kLongest) + " words; split it");
    }
    const int32_t count = static_cast<int32_t>(weights.costs.size());
    auto is_rule = [&](int32_t rule) { return kNoRule <= rule && rule < count; };
    if (given.shape(0) != static_cast<size_t>(tables) || rows * columns == 0 ||
        (constants.size() != 0 && constants.size() != rows * columns) || !is_rule(last_rule) ||
        !std::all_of(given.data(), given.data() + given.size(), is_rule)) {
      throw BadInput("the tables, constants and weights do not fit the linear grammar");
    }
    const Weights checked({constants.data(), constants.data() + constants.size()});
    const Cells cells{static_cast<int32_t>(rows - 1), static_cast<int32_t>(columns - 1),
                      given.data(), checked.costs};
    BeamParser found(rules, cells, tables, weights, beam, std::min<size_t>(limit, 1 << 29));
    Hypergraph graph(found.edges, static_cast<int32_t>(found.items.size() / 5), 0, count,
                     cells.constants, true);
    unlocked.reset();
    return {std::move(graph), to_array(std::move(found.items))};
  }
};

// For each pair of words, the length of their longest common subsequence.
OutputArray<int32_t> common_lengths(const Spellings& sources, const Spellings& targets) {
  std::vector<int32_t> lengths, row;
  {
    nb::gil_scoped_release unlocked;
    for (const auto& source : sources) {
      for (const auto& target : targets) {
        row.assign(target.size() + 1, 0);
        for (uint32_t letter : source) {
          int32_t diagonal = 0;
          for (size_t j = 0; j < target.size(); ++j) {
            const int32_t best = letter == target[j] ? diagonal + 1 : std::max(row[j], row[j + 1]);
            diagonal = std::exchange(row[j + 1], best);
          }
        }
        lengths.push_back(row.back());
      }
    }
  }
  return to_array(std::move(lengths));
}

}  // namespace

NB_MODULE(litg, module) {
  register_failures();
  nb::module_::import_("fstgrammar._native.forest");
  nb::class_<Skeleton>(module, "Skeleton")
      .def(nb::init<uint32_t, const Numbered&,
                    const std::vector<std::tuple<int32_t, int32_t, int32_t, int32_t, bool, bool>>&,
                    const Numbered&>())
      .def("parse", &Skeleton::parse);
  module.def("common_lengths", common_lengths);
}

}  // namespace fstgrammar
