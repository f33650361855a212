// The chart parser: CKY+ over a trie of right-hand sides, on a sentence or an acyclic lattice.
//
// One pass finds the best cost of every item and stores no edges. A second goes down from the goal
// and makes the forest, or only that part of it which is within a margin of the best derivation.
#pragma once

#include <queue>

#include "parsing/cky_size.hpp"

namespace fstgrammar {

class Extractor {
 public:
  EdgeList edges;
  std::vector<int32_t> items{-1, 0, 0};  // The state, start and end of each; the goal is first.
  bool is_whole = true;

  Extractor(const RuleTrie& trie, const Input& input, CkyChart& chart, double margin, size_t limit)
      : trie_(trie), input_(input), chart_(chart), limit_(limit), numbers_(chart.item_count(), -1) {
    double best = kInfinity;
    for (int32_t j = 0; j < input.size(); ++j) {
      const Entry* top = chart.find(trie.start, 0, j);
      if (top) best = std::min(best, top->cost + input.finals[j]);
    }
    margin_ = margin + 1e-9 * (1 + std::abs(best));
    for (int32_t j = 0; j < input.size(); ++j) {
      const Entry* top = chart.find(trie.start, 0, j);
      if (!top || input.finals[j] == kInfinity) continue;
      const double loss = top->cost + input.finals[j] - best;
      const Tail final = axiom(input.arcs.size() + input.order[j]);
      if (admits(loss)) edges.add(0, {reach(top, trie.start, 0, j, loss), final});
    }
    // Losses never fall on the way down, so an item's least comes out of the queue first.
    for (size_t next = 1; is_bounded() ? !queue_.empty() : next < losses_.size(); ++next) {
      if (!is_bounded()) {
        expand(static_cast<int32_t>(next));
        continue;
      }
      const auto [loss, item] = queue_.top();
      queue_.pop();
      if (-loss == losses_[item]) expand(item);
    }
  }

 private:
  using Entry = CkyChart::Entry;

  bool is_bounded() const { return margin_ < kInfinity; }
  Tail axiom(size_t constant) const { return ~static_cast<Tail>(trie_.costs.size() + constant); }

  bool admits(double loss) {
    if (loss > margin_) return is_whole = false;
    // A forest that may be too large is counted before most of it is stored.
    const bool is_due = edges.heads.size() == limit_ / 32 && !is_bounded();
    const bool is_hopeless = is_due && EdgeCounter(trie_, input_, chart_).exceeds(limit_);
    if (edges.heads.size() < limit_ && !is_hopeless) return true;
    throw LimitExceeded("the forest has more than the limit of " + std::to_string(limit_) +
                        " edges; shorten the input, or raise max_work");
  }

  int32_t reach(const Entry* entry, int32_t state, int32_t i, int32_t j, double loss) {
    int32_t& number = numbers_[entry->number];
    if (number < 0) {
      number = static_cast<int32_t>(losses_.size());
      losses_.push_back(kInfinity);
      items.insert(items.end(), {state, i, j});
    }
    if (is_bounded() && loss < losses_[number]) queue_.emplace(-(losses_[number] = loss), number);
    return number;
  }

  void expand(int32_t item) {
    const int32_t state = items[3 * item], i = items[3 * item + 1], j = items[3 * item + 2];
    const double own = chart_.find(state, i, j)->cost, above = is_bounded() ? losses_[item] : 0;
    auto loss_of = [&](double cost) { return above + std::max(0.0, cost - own); };
    if (state >= trie_.symbols) {
      const auto [left, right] = trie_.parts[state - trie_.symbols];
      for (int32_t k = i; k <= j; ++k) {
        const Entry* second = chart_.find(right, k, j);
        const Entry* first = second ? chart_.find(left, i, k) : nullptr;
        if (!first) continue;
        const double loss = loss_of(first->cost + second->cost);
        if (admits(loss))
          edges.add(item, {reach(first, left, i, k, loss), reach(second, right, k, j, loss)});
      }
      return;
    }
    for (const auto& [rule, body] : trie_.rules_of[state]) {
      if (body < 0) {
        if (i == j && admits(loss_of(trie_.costs[rule]))) edges.add(item, {~rule});
      } else if (const Entry* below = chart_.find(body, i, j)) {
        const double loss = loss_of(below->cost + trie_.costs[rule]);
        if (admits(loss)) edges.add(item, {~rule, reach(below, body, i, j, loss)});
      }
    }
    if (!trie_.rules_of[state].empty()) return;
    for (uint32_t a : input_.arcs_into[j]) {
      const Input::Arc& arc = input_.arcs[a];
      if (arc.source == i && arc.symbol == state && admits(loss_of(arc.cost)))
        edges.add(item, {axiom(a)});
    }
  }

  const RuleTrie& trie_;
  const Input& input_;
  CkyChart& chart_;
  size_t limit_;
  double margin_;
  std::vector<int32_t> numbers_;
  std::vector<double> losses_{0};  // How far the best derivation through an item is from the best.
  std::priority_queue<std::pair<double, int32_t>> queue_;
};

// A filled chart, from which forests can be taken.
struct Parse {
  const RuleTrie& trie;
  Input input;
  size_t limit;
  CkyChart chart;

  Parse(const RuleTrie& rules, Input given, size_t max_work)
      : trie(rules), input(std::move(given)), limit(max_work), chart(trie, input, max_work) {}

  Parse(const Parse&) = delete;

  // Also the state, start and end of each item, and whether the margin left nothing out.
  std::tuple<Hypergraph, std::vector<int32_t>, bool> forest(double margin) {
    Extractor found(trie, input, chart, margin, std::min<size_t>(limit, 1 << 30));
    Hypergraph graph(found.edges, static_cast<int32_t>(found.items.size() / 3), 0,
                     static_cast<int32_t>(trie.costs.size()), input.constants, true);
    return {std::move(graph), std::move(found.items), found.is_whole};
  }
};

// The source, symbol, target and cost of each.
using LatticeArcs = std::vector<std::tuple<int32_t, int32_t, int32_t, double>>;

// `order` has the states that the start reaches, such that no arc leads back.
inline Input lattice_input(const LatticeArcs& arcs, const std::vector<double>& finals,
                           const std::vector<int32_t>& order) {
  Input input;
  std::vector<int32_t> places(finals.size(), -1);
  for (int32_t state : order) {
    places.at(state) = input.size();
    input.finals.push_back(finals[state]);
  }
  input.order = order;
  input.arcs_into.resize(order.size());
  for (const auto& [source, symbol, target, cost] : arcs) {
    const int32_t i = places.at(source), j = places.at(target);
    if (i >= 0) input.arcs_into.at(j).push_back(static_cast<uint32_t>(input.arcs.size()));
    input.arcs.push_back({i, symbol, cost});
    input.constants.push_back(cost);
  }
  input.constants.insert(input.constants.end(), finals.begin(), finals.end());
  Weights checked(input.constants);
  return input;
}

}  // namespace fstgrammar
