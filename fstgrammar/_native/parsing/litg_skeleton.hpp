// A linear inversion transduction grammar without its words, which makes forests of sentence pairs.
#pragma once

#include <tuple>

#include "parsing/litg_beam.hpp"

namespace fstgrammar {

using Numbered = std::vector<std::pair<int32_t, int32_t>>;

// For each table, a rule for each source word and target word.
struct RuleTables {
  Span<const int32_t> rules;
  size_t count, rows, columns;
};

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

  std::pair<Hypergraph, std::vector<int32_t>> parse(RuleTables given, Span<const double> constants,
                                                    const Weights& weights, size_t beam,
                                                    size_t limit) const {
    const size_t rows = given.rows, columns = given.columns;
    if (std::max(rows, columns) > BeamParser::kLongest + 1) {
      throw LimitExceeded("a sentence is past the beam parser's limit of " +
                          std::to_string(BeamParser::kLongest) + " words; split it");
    }
    const int32_t count = static_cast<int32_t>(weights.costs.size());
    auto is_rule = [&](int32_t rule) { return kNoRule <= rule && rule < count; };
    if (given.count != static_cast<size_t>(tables) || rows * columns == 0 ||
        (constants.size() != 0 && constants.size() != rows * columns) || !is_rule(last_rule) ||
        !std::all_of(given.rules.begin(), given.rules.end(), is_rule)) {
      throw BadInput("the tables, constants and weights do not fit the linear grammar");
    }
    const Weights checked(to_vector(constants));
    const Cells cells{static_cast<int32_t>(rows - 1), static_cast<int32_t>(columns - 1),
                      given.rules.data(), checked.costs};
    BeamParser found(rules, cells, tables, weights, beam, std::min<size_t>(limit, 1 << 29));
    Hypergraph graph(found.edges, static_cast<int32_t>(found.items.size() / 5), 0, count,
                     cells.constants, true);
    return {std::move(graph), std::move(found.items)};
  }
};

}  // namespace fstgrammar
