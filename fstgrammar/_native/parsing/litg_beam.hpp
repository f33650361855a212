// The beam parser for linear inversion transduction grammars (Saers and Wu 2011, Figures 1 and 2).
//
// An item is a nonterminal and the two spans that it has yet to derive. Each step takes a word off
// an end of one span or of both, so items are made in the order of how many words they have left,
// and those with equally many compete for the beam.
#pragma once

#include <array>
#include <string>

#include "parsing/forest/hypergraph.hpp"

namespace fstgrammar {

constexpr int32_t kNoRule = -1;

// Rewrites a nonterminal as the next one and a biterminal. The biterminal's rule is in a table; in
// a preterminalized grammar the move has a rule of its own too.
struct LinearMove {
  int32_t next, table, rule;
  bool at_source_end, at_target_end;
};

struct LinearRules {
  std::vector<std::vector<LinearMove>> moves;       // Of each nonterminal.
  std::vector<std::vector<int32_t>> stops;          // Its rules for the empty pair.
  std::vector<std::pair<int32_t, int32_t>> starts;  // A nonterminal, and the rule that gives it.
};

// A cell is a source word and a target word. The last row and the last column are for no word.
struct Cells {
  int32_t n, m;
  const int32_t* rules;           // For each table and cell.
  std::vector<double> constants;  // For each cell, or none.

  int32_t size() const { return (n + 1) * (m + 1); }
  int32_t at(int32_t i, int32_t j) const { return i * (m + 1) + j; }
};

class BeamParser {
 public:
  static constexpr int32_t kLongest = 4095;

  EdgeList edges;
  std::vector<int32_t> items{-1, 0, 0, 0, 0};  // The five numbers of each; the goal is first.

  BeamParser(const LinearRules& rules, const Cells& cells, int32_t tables, const Weights& weights,
             size_t beam, size_t limit)
      : rules_(rules), cells_(cells), costs_(weights.costs), beam_(beam), limit_(limit) {
    weigh_cells(tables);
    for (auto [symbol, rule] : rules.starts) {
      if (const double share = weight(rule))
        level(cells.n + cells.m).add({symbol, 0, cells.n, 0, cells.m}, share, {0, rule, 0, -1});
    }
    for (int32_t left = cells.n + cells.m; left >= 0; --left) finish(left);
  }

 private:
  struct Item {
    int32_t symbol, s, t, u, v;

    // `v` follows from the others, within a level.
    uint64_t key() const {
      return uint64_t(symbol) << 36 | uint64_t(s) << 24 | uint64_t(t) << 12 | uint64_t(u);
    }
  };
  struct Step {
    int32_t from, rule, lexical, cell, to = 0;
  };

  // The items with some number of words left, and the steps that reach them.
  struct Level {
    std::vector<Item> items;
    std::vector<double> scores;
    std::vector<Step> steps;
    std::vector<int32_t> slots = std::vector<int32_t>(1024, -1);

    int32_t& slot(uint64_t key) {
      size_t at = key * 0x9E3779B97F4A7C15 >> 32;
      while (slots[at &= slots.size() - 1] >= 0 && items[slots[at]].key() != key) ++at;
      return slots[at];
    }
    void add(Item item, double score, Step step) {
      if (3 * items.size() > slots.size()) {
        slots.assign(4 * slots.size(), -1);
        for (size_t k = 0; k < items.size(); ++k) slot(items[k].key()) = static_cast<int32_t>(k);
      }
      int32_t& number = slot(item.key());
      if (number < 0) {
        number = static_cast<int32_t>(items.size());
        items.push_back(item);
        scores.push_back(0);
      }
      scores[step.to = number] += score;
      steps.push_back(step);
    }
    void clear() {
      items.clear(), scores.clear(), steps.clear();
      std::fill(slots.begin(), slots.end(), -1);
    }
  };

  Level& level(int32_t left) { return levels_[left % 3]; }

  // Scores only rank items, so they may be clipped. Only the impossible gets 0.
  static double clipped(double cost) {
    return cost == kInfinity ? 0 : std::exp(-std::clamp(cost, -80.0, 80.0));
  }
  double weight(int32_t rule) const { return rule == kNoRule ? 1 : clipped(costs_[rule]); }

  // Items of a level have used different words, and rare words cost more. So each word gets a
  // factor that makes the weights of its cells sum to about 1 (Sinkhorn's scaling). A whole
  // derivation has each factor once, and a part is judged by how well it uses its own words.
  void weigh_cells(int32_t tables) {
    const int32_t n = cells_.n, m = cells_.m, size = cells_.size();
    std::vector<double> total(size), rows(n + 1, 1), columns(m + 1, 1);
    shares_.assign(size_t(tables) * size, 0);
    for (size_t k = 0; k < shares_.size(); ++k) {
      if (cells_.rules[k] == kNoRule) continue;
      const double constant = cells_.constants.empty() ? 0 : cells_.constants[k % size];
      total[k % size] += shares_[k] = clipped(costs_[cells_.rules[k]] + constant);
    }
    auto inverse = [](double sum) { return sum > 0 ? std::clamp(1 / sum, 1e-40, 1e40) : 1; };
    for (int sweep = 0; sweep < 20; ++sweep) {
      for (int32_t i = 0; i < n; ++i) {
        double sum = 0;
        for (int32_t j = 0; j <= m; ++j) sum += total[cells_.at(i, j)] * columns[j];
        rows[i] = inverse(sum);
      }
      for (int32_t j = 0; j < m; ++j) {
        double sum = 0;
        for (int32_t i = 0; i <= n; ++i) sum += total[cells_.at(i, j)] * rows[i];
        columns[j] = inverse(sum);
      }
    }
    for (size_t k = 0; k < shares_.size(); ++k) {
      shares_[k] *= rows[k % size / (m + 1)] * columns[k % (m + 1)];
    }
    for (const auto& some : rules_.moves) {
      move_shares_.emplace_back();
      for (const LinearMove& move : some) move_shares_.back().push_back(weight(move.rule));
    }
  }

  // Keeps the best items of a level, with every step into them, and takes the steps out of them.
  void finish(int32_t left) {
    Level& here = level(left);
    std::vector<int32_t> best(here.items.size()), numbers(best.size(), -1);
    std::iota(best.begin(), best.end(), 0);
    if (best.size() > beam_ && left > 0) {
      std::nth_element(best.begin(), best.begin() + beam_, best.end(), [&](int32_t a, int32_t b) {
        return here.scores[a] != here.scores[b] ? here.scores[a] > here.scores[b] : a < b;
      });
      best.resize(beam_);
      std::sort(best.begin(), best.end());
    }
    double top = 1e-100;
    for (double score : here.scores) top = std::max(top, score);
    if (left > 0) {
      for (double score : level(left - 1).scores) top = std::max(top, score);
      for (double& score : level(left - 1).scores) score /= top;
    }
    for (int32_t k : best) {
      const Item item = here.items[k];
      numbers[k] = static_cast<int32_t>(items.size() / 5);
      items.insert(items.end(), {item.symbol, item.s, item.t, item.u, item.v});
      expand(item, numbers[k], here.scores[k] / top, left);
    }
    for (const Step& step : here.steps) {
      if (numbers[step.to] >= 0) add_edge(numbers[step.to], step);
    }
    here.clear();
  }

  void expand(Item item, int32_t number, double score, int32_t left) {
    if (left == 0) {
      for (int32_t rule : rules_.stops[item.symbol]) {
        if (weight(rule) > 0) edges.add(0, {number, ~rule});
      }
      return;
    }
    const std::vector<LinearMove>& moves = rules_.moves[item.symbol];
    for (size_t k = 0; k < moves.size(); ++k) {
      const LinearMove& move = moves[k];
      const double own = move_shares_[item.symbol][k];
      auto take = [&](int32_t a, int32_t x) {
        const int32_t i = !a ? cells_.n : move.at_source_end ? item.t - 1 : item.s;
        const int32_t j = !x ? cells_.m : move.at_target_end ? item.v - 1 : item.u;
        const int32_t cell = cells_.at(i, j);
        const size_t entry = size_t(move.table) * cells_.size() + cell;
        if (own == 0 || shares_[entry] == 0) return;
        Item next{move.next, item.s, item.t, item.u, item.v};
        move.at_source_end ? next.t -= a : next.s += a;
        move.at_target_end ? next.v -= x : next.u += x;
        level(left - a - x)
            .add(next, score * own * shares_[entry],
                 {number, move.rule, cells_.rules[entry], cell});
      };
      if (item.s < item.t && item.u < item.v) take(1, 1);
      if (item.s < item.t) take(1, 0);
      if (item.u < item.v) take(0, 1);
    }
    if (edges.heads.size() + level(left).steps.size() + level(left - 1).steps.size() > limit_) {
      throw LimitExceeded("the forest has more than the limit of " + std::to_string(limit_) +
                          " edges; shorten the sentences, or narrow the beam");
    }
  }

  void add_edge(int32_t head, const Step& step) {
    const bool is_start = step.cell < 0;
    if (!is_start) edges.tails.push_back(step.from);
    if (step.rule != kNoRule) edges.tails.push_back(~step.rule);
    if (!is_start) edges.tails.push_back(~step.lexical);
    if (!is_start && !cells_.constants.empty())
      edges.tails.push_back(~static_cast<Tail>(costs_.size() + step.cell));
    edges.add(head, {});
  }

  const LinearRules& rules_;
  const Cells& cells_;
  const std::vector<double>& costs_;
  size_t beam_, limit_;
  std::vector<double> shares_;
  std::vector<std::vector<double>> move_shares_;
  std::array<Level, 3> levels_;
};

}  // namespace fstgrammar
