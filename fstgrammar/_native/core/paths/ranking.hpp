// The n best paths or strings of a graph, by A* (Mohri and Riley 2002).
//
// The order is total: by cost, then by the length of the output, then by its labels. It survives
// adding the same suffix to two hypotheses, so a state need only be expanded for its n best.
#pragma once

#include <queue>

#include "core/paths/tropical_distance.hpp"
#include "core/search_support.hpp"

namespace fstgrammar {

// Strings as the nodes of a tree, so that equal strings have equal numbers. 0 is the empty one.
class PrefixTree {
 public:
  int32_t extend(int32_t prefix, Label label) {
    if (label == kEpsilon) return prefix;
    const auto [index, is_new] = children_.emplace(pair_key(prefix, label), children_.size() + 1);
    if (is_new) {
      // Skew-binary jumps (Myers 1983) reach any ancestor in logarithmic time.
      const Node parent = nodes_[prefix], jump = nodes_[parent.jump];
      const bool doubles = parent.length - jump.length == jump.length - nodes_[jump.jump].length;
      nodes_.push_back({prefix, doubles ? jump.jump : prefix, parent.length + 1, label});
    }
    return index;
  }

  uint32_t length(int32_t prefix) const { return nodes_[prefix].length; }

  // For two different strings of one length.
  bool precedes(int32_t a, int32_t b) const {
    while (nodes_[a].parent != nodes_[b].parent) {
      const bool leaps = nodes_[a].jump != nodes_[b].jump;
      a = leaps ? nodes_[a].jump : nodes_[a].parent;
      b = leaps ? nodes_[b].jump : nodes_[b].parent;
    }
    return nodes_[a].label < nodes_[b].label;
  }

 private:
  struct Node {
    int32_t parent, jump;
    uint32_t length;
    Label label;
  };
  std::vector<Node> nodes_{{0, 0, 0, kEpsilon}};
  IndexMap children_;
};

// Which paths count as different results.
enum class Distinct { kPaths, kOutputs, kPairs };

// Its last arc leads to kNoState and carries the final weight.
using Path = std::vector<Arc>;

inline double cost_of(const Path& path) {
  double cost = 0;
  for (const Arc& arc : path) cost += arc.weight;
  return cost;
}

// `Space` has start(), and expand(state, visit), which calls visit(arc, excess) for each way on.
// The excess is what the arc adds to the best cost that is still possible, and is not negative.
template <class Space>
std::vector<Path> rank(Space& space, size_t n, Distinct distinct, SearchBudget& budget) {
  struct Trace {
    Arc arc;
    int32_t parent, input;
  };
  struct Hypothesis {
    double excess;
    uint32_t length;
    int32_t output, trace;
  };
  PrefixTree prefixes;
  auto worse = [&prefixes](const Hypothesis& a, const Hypothesis& b) {
    if (a.excess != b.excess) return a.excess > b.excess;
    if (a.length != b.length) return a.length > b.length;
    return a.output == b.output ? a.trace > b.trace : prefixes.precedes(b.output, a.output);
  };
  std::priority_queue<Hypothesis, std::vector<Hypothesis>, decltype(worse)> queue(worse);
  std::vector<Trace> traces{{{kEpsilon, kEpsilon, space.start(), 0}, -1, 0}};
  std::vector<size_t> expansions;
  auto expansions_of = [&](State state) -> size_t& {
    if (expansions.size() <= size_t(state + 1)) expansions.resize(state + 2);
    return expansions[state + 1];
  };
  IndexMap seen, string_pairs;
  std::vector<Path> paths;

  if (space.start() != kNoState) queue.push({0, 0, 0, 0});
  while (!queue.empty() && paths.size() < n) {
    const Hypothesis best = queue.top();
    queue.pop();
    const State state = traces[best.trace].arc.target;
    const int32_t input = traces[best.trace].input;
    if (expansions_of(state) >= n) continue;
    if (distinct != Distinct::kPaths && n > 1) {
      const int32_t strings =
          distinct == Distinct::kOutputs
              ? best.output
              : string_pairs.emplace(pair_key(input, best.output), string_pairs.size()).first;
      if (!seen.emplace(pair_key(state, strings), 0).second) continue;
    }
    ++expansions_of(state);
    if (state == kNoState) {
      Path& path = paths.emplace_back();
      for (int32_t i = best.trace; i > 0; i = traces[i].parent) path.push_back(traces[i].arc);
      std::reverse(path.begin(), path.end());
      budget.spend(path.size() / 2);
      continue;
    }
    space.expand(state, [&](const Arc& arc, double excess) {
      if (expansions_of(arc.target) >= n) return;
      budget.spend(2);
      const int32_t output = prefixes.extend(best.output, arc.output);
      const auto trace = static_cast<int32_t>(traces.size());
      traces.push_back(
          {arc, best.trace, distinct == Distinct::kPairs ? prefixes.extend(input, arc.input) : 0});
      queue.push({best.excess + excess, prefixes.length(output), output, trace});
    });
  }
  return paths;
}

// A graph as it is, guided by the exact distance of each state from acceptance.
class PathSpace {
 public:
  PathSpace(const Graph& graph, double precision)
      : graph_(graph), costs_(distances_to_final(graph, precision).cost) {}

  State start() const { return graph_.start; }

  // Spends no more than `rank` would on `n` different paths, by counting the shortest ones. It
  // stops counting after as many steps as the budget has.
  void spend_least(size_t n, SearchBudget budget) const {
    if (graph_.start == kNoState) return;
    std::vector<size_t> ways(graph_.size()), next(graph_.size());
    ways[graph_.start] = 1;
    const size_t most = budget.limit() / (graph_.arcs.size() + graph_.size());
    for (size_t arcs = 0, any = 1; arcs < most && any && n; ++arcs, ways.swap(next)) {
      any = 0;
      for (State state = 0; state < graph_.size(); ++state) {
        const size_t count = std::min(n, std::exchange(ways[state], 0));
        if (count == 0) continue;
        expand(state, [&](const Arc& arc, double) {
          if (arc.target != kNoState) return void(any = next[arc.target] += count);
          const size_t ended = std::min(n, count);
          budget.spend(ended * (2 + 2 * (arcs > 0) + (arcs + 1) / 2));
          n -= ended;
        });
      }
    }
  }

  template <class Visit>
  void expand(State state, Visit visit) const {
    auto offer = [&](const Arc& arc, double total) {
      if (total < kInfinity) visit(arc, std::max(0.0, total - costs_[state]));
    };
    offer({kEpsilon, kEpsilon, kNoState, graph_.finals[state]}, graph_.finals[state]);
    for (const Arc& arc : graph_.arcs_of(state)) offer(arc, arc.weight + costs_[arc.target]);
  }

 private:
  const Graph& graph_;
  std::vector<double> costs_;
};

// Throws NegativeCycle if one lies on an accepting path.
inline std::vector<Path> best_paths(const Graph& graph, size_t n, Distinct distinct,
                                    double precision, SearchBudget& budget) {
  constexpr size_t kMany = 10'000;
  PathSpace space(graph, precision);
  if (distinct == Distinct::kPaths && n >= kMany) space.spend_least(n, budget);
  return rank(space, n, distinct, budget);
}

}  // namespace fstgrammar
