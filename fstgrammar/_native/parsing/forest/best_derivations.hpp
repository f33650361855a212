// The derivations of a forest from the cheapest on, found lazily (Huang and Chiang 2005).
#pragma once

#include <optional>
#include <unordered_map>

#include "parsing/forest/derivation_sums.hpp"

namespace fstgrammar {

class ForestBest {
 public:
  std::vector<double> costs;

  // Throws Divergence if a loop makes derivations ever cheaper.
  ForestBest(const Hypergraph& graph, const Weights& rules)
      : costs(graph.size(), kInfinity), graph_(graph), rules_(rules), best_edges_(graph.size()) {
    graph.upwards([&](int32_t item) { relax(item, 0); },
                  [&](Hypergraph::Loop loop) {
                    // A best derivation has no item above itself, which bounds its height.
                    for (int32_t sweep = loop.begin; sweep <= loop.end; ++sweep) {
                      bool changed = false;
                      for (int32_t item = loop.begin; item < loop.end; ++item) {
                        changed |= relax(item, 1e-13);
                      }
                      if (!changed) return;
                    }
                    throw divergence_in(loop);
                  });
  }

  // The cost and the axioms of an item's derivation of some rank, if it has that many.
  std::optional<std::pair<double, std::vector<int32_t>>> derivation(int32_t root, uint32_t rank) {
    if (costs[root] == kInfinity) return {};
    while (rank > 0 && ranked(root).found.size() <= rank) {
      if (ranked(root).is_exhausted) return {};
      find_next(root);
    }
    std::vector<int32_t> axioms;
    std::vector<std::pair<Tail, uint32_t>> open{{root, rank}};
    for (size_t steps = 0; !open.empty(); check_length(++steps)) {
      const auto [item, place] = open.back();
      open.pop_back();
      if (item < 0) {
        axioms.push_back(~item);
        continue;
      }
      const Choice choice =
          place ? ranked(item).found[place] : Choice{0, best_edges_[item], kAllBest};
      const Span<const Tail> tails = graph_.tails_of(choice.edge);
      for (size_t i = tails.size(); i-- > 0;) open.emplace_back(tails[i], rank_in(choice, i));
    }
    return {{cost_at(root, rank), std::move(axioms)}};
  }

 private:
  static constexpr size_t kAllBest = SIZE_MAX;

  struct Choice {
    double cost;
    uint32_t edge;
    size_t ranks;  // Where the ranks of its tails begin in `ranks_`.

    // For a heap with the cheapest on top. Of equals the older is first, so that none starves.
    bool operator<(const Choice& other) const {
      return std::make_tuple(other.cost, other.ranks + 1, other.edge) <
             std::make_tuple(cost, ranks + 1, edge);
    }
  };

  struct Ranked {
    std::vector<Choice> found, candidates;
    bool is_exhausted = false;
  };

  double cost_at(Tail tail, uint32_t rank) {
    return tail < 0 ? graph_.cost(rules_, tail)
           : rank   ? ranked(tail).found[rank].cost
                    : costs[tail];
  }

  uint32_t rank_in(const Choice& choice, size_t i) const {
    return choice.ranks == kAllBest ? 0 : ranks_[choice.ranks + i];
  }

  double best_cost(uint32_t edge) const {
    double cost = 0;
    for (Tail tail : graph_.tails_of(edge))
      cost += tail < 0 ? graph_.cost(rules_, tail) : costs[tail];
    return cost;
  }

  // In a loop, a gain must be more than rounding could make.
  bool relax(int32_t item, double slack) {
    bool changed = false;
    for (uint32_t e = graph_.first_edges[item]; e < graph_.first_edges[item + 1]; ++e) {
      const double cost = best_cost(e);
      if (!(cost + slack * (1 + std::abs(cost)) < costs[item])) continue;
      costs[item] = cost, best_edges_[item] = e, changed = true;
    }
    return changed;
  }

  Ranked& ranked(int32_t item) {
    const auto [place, is_new] = ranked_.try_emplace(item);
    Ranked& entry = place->second;
    if (!is_new) return entry;
    entry.found.push_back({costs[item], best_edges_[item], kAllBest});
    for (uint32_t e = graph_.first_edges[item]; e < graph_.first_edges[item + 1]; ++e) {
      const double cost = best_cost(e);
      if (e != best_edges_[item] && cost < kInfinity)
        entry.candidates.push_back({cost, e, kAllBest});
    }
    std::make_heap(entry.candidates.begin(), entry.candidates.end());
    return entry;
  }

  // An item's next derivation needs the next only of parts of its last one. These are smaller, so
  // this ends on loops too. No tail before the last raised one is raised, so none is made twice.
  void find_next(int32_t root) {
    std::vector<std::pair<int32_t, size_t>> frames;
    auto enter = [&](int32_t item) {
      frames.emplace_back(item, graph_.tails_of(ranked(item).found.back().edge).size());
    };
    for (enter(root); !frames.empty();) {
      auto& [item, rest] = frames.back();
      Ranked& entry = ranked(item);
      if (rest == 0) {
        entry.is_exhausted = entry.candidates.empty();
        if (!entry.is_exhausted) {
          std::pop_heap(entry.candidates.begin(), entry.candidates.end());
          entry.found.push_back(entry.candidates.back());
          entry.candidates.pop_back();
        }
        frames.pop_back();
        continue;
      }
      const Choice last = entry.found.back();
      const size_t i = rest - 1;
      const uint32_t rank = rank_in(last, i);
      if (const Tail tail = graph_.tails_of(last.edge)[i]; tail >= 0) {
        const Ranked& below = ranked(tail);
        if (below.found.size() > rank + 1) {
          entry.candidates.push_back(raised(last, i));
          std::push_heap(entry.candidates.begin(), entry.candidates.end());
        } else if (!below.is_exhausted) {
          enter(tail);
          continue;
        }
      }
      rest = rank > 0 ? 0 : i;
    }
  }

  Choice raised(const Choice& choice, size_t position) {
    Choice next{0, choice.edge, ranks_.size()};
    const Span<const Tail> tails = graph_.tails_of(choice.edge);
    for (size_t i = 0; i < tails.size(); ++i) {
      ranks_.push_back(rank_in(choice, i) + (i == position));
      next.cost += cost_at(tails[i], ranks_.back());
    }
    return next;
  }

  const Hypergraph& graph_;
  const Weights& rules_;
  std::vector<uint32_t> best_edges_, ranks_;
  std::unordered_map<int32_t, Ranked> ranked_;
};

}  // namespace fstgrammar
