// Searches for a pair of strings to which two graphs give different costs. The graphs must have a
// start state, and no arc that neither reads nor writes.
#pragma once

#include <optional>
#include <random>

#include "algorithms/determinization.hpp"
#include "algorithms/suffix_potentials.hpp"

namespace fstgrammar {

using StringPair = std::pair<std::vector<Label>, std::vector<Label>>;
using ArcPath = std::vector<const Arc*>;

inline void extend(StringPair& pair, Label input, Label output) {
  if (input != kEpsilon) pair.first.push_back(input);
  if (output != kEpsilon) pair.second.push_back(output);
}

inline StringPair strings_of(const ArcPath& path) {
  StringPair pair;
  for (const Arc* arc : path) extend(pair, arc->input, arc->output);
  return pair;
}

// The sum over all paths that read the one string and write the other, however they align them.
inline Cost cost_of(const NoisyGraph& graph, const StringPair& pair, Budget& budget) {
  const std::vector<Label>&input = pair.first, &output = pair.second;
  std::map<std::tuple<size_t, size_t, State>, Cost> open;
  if (graph.start != kNoState) open[{0, 0, graph.start}] = kFree;
  Cost sum;
  for (; !open.empty(); open.erase(open.begin())) {
    const auto [read, written, state] = open.begin()->first;
    const Cost cost = open.begin()->second;
    auto follow = [&, read = read, written = written](Span<const Arc> arcs) {
      budget.spend(1 + arcs.size());
      for (const Arc& arc : arcs) {
        const bool reads = arc.input != kEpsilon, writes = arc.output != kEpsilon;
        if (writes && (written == output.size() || output[written] != arc.output)) continue;
        Cost& next = open[{read + reads, written + writes, arc.target}];
        next = plus(next, times(cost, graph.cost(arc)), graph.log);
      }
    };
    follow(graph.arcs_reading(state, kEpsilon));
    if (read < input.size()) {
      follow(graph.arcs_reading(state, input[read]));
    } else if (written == output.size()) {
      sum = plus(sum, times(cost, graph.final_cost(state)), graph.log);
    }
  }
  return sum;
}

// Shortest ways from the start to each state, and from each state to acceptance.
class Routes {
 public:
  explicit Routes(const NoisyGraph& graph)
      : suffixes_(graph, IncomingArcs(graph)), order_{graph.start}, came_(graph.size()) {
    for (size_t i = 0; i < order_.size(); ++i) {
      for (const Arc& arc : graph.arcs_of(order_[i])) {
        if (arc.target == graph.start || came_[arc.target].second) continue;
        came_[arc.target] = {order_[i], &arc};
        order_.push_back(arc.target);
      }
    }
  }

  const std::vector<State>& nearest_first() const { return order_; }

  ArcPath to(State state) const {
    ArcPath path;
    for (; came_[state].second; state = came_[state].first) path.push_back(came_[state].second);
    std::reverse(path.begin(), path.end());
    return path;
  }

  ArcPath completed(ArcPath path, State end) const {
    for (const Arc* arc; (arc = suffixes_.first_arc(end)); end = arc->target) path.push_back(arc);
    return path;
  }

  ArcPath through(State state) const { return completed(to(state), state); }

  ArcPath through(State source, const Arc& arc) const {
    ArcPath path = to(source);
    path.push_back(&arc);
    return completed(std::move(path), arc.target);
  }

 private:
  const SuffixPotentials suffixes_;
  std::vector<State> order_;
  std::vector<std::pair<State, const Arc*>> came_;
};

// Determinizes both graphs in step. Returns the shortest string of letters on which they differ,
// or nothing if there is none.
inline std::optional<StringPair> first_difference(const NoisyGraph& first, const NoisyGraph& second,
                                                  Letter letter, double tolerance, Budget budget) {
  const NoisyGraph both = side_by_side(first, second);
  SubsetConstruction subsets(both, {first.start, first.size() + second.start}, letter, tolerance,
                             budget);
  std::vector<std::tuple<State, Label, Label>> came(1);
  for (State subset = 0; subset < subsets.table().size(); ++subset) {
    Cost ends[2];
    for (const SubsetTable::Member& member : subsets.table().members(subset)) {
      Cost& end = ends[member.state >= first.size()];
      const Cost so_far{member.residual, member.path_noise};
      end = plus(end, times(so_far, both.final_cost(member.state)), both.log);
    }
    if (!agree(ends[0], ends[1], tolerance)) {
      StringPair pair;
      for (State s = subset; s != 0; s = std::get<0>(came[s])) {
        extend(pair, std::get<1>(came[s]), std::get<2>(came[s]));
      }
      std::reverse(pair.first.begin(), pair.first.end());
      std::reverse(pair.second.begin(), pair.second.end());
      return pair;
    }
    for (const auto& [edge, written] : subsets.expand(subset)) {
      if (edge.target == State(came.size())) came.emplace_back(subset, edge.input, edge.output);
    }
  }
  return std::nullopt;
}

// A random accepting path. On request its first cycle is gone round many times, which brings out a
// path that starts dear and ends up cheapest.
inline ArcPath random_path(const NoisyGraph& graph, const Routes& routes, size_t longest, bool pump,
                           std::mt19937& random) {
  constexpr size_t kMostTurns = 256;
  ArcPath path;
  std::vector<State> visited{graph.start};
  for (size_t length = 1 + random() % longest; length-- > 0;) {
    const Span<const Arc> arcs = graph.arcs_of(visited.back());
    if (arcs.empty()) break;
    path.push_back(&arcs[random() % arcs.size()]);
    const size_t since =
        visited.end() - std::find(visited.begin(), visited.end(), path.back()->target);
    visited.push_back(path.back()->target);
    if (since && std::exchange(pump, false)) {
      for (size_t i = since * (random() % kMostTurns); i-- > 0;) {
        path.push_back(path[path.size() - since]);
      }
    }
  }
  return routes.completed(std::move(path), visited.back());
}

// Tries the shortest path of `graph` through each of its arcs, and then `walks` random ones. Each
// of the two rounds ends when it has used up `budget`.
inline std::optional<StringPair> sampled_difference(const NoisyGraph& graph,
                                                    const NoisyGraph& other, double tolerance,
                                                    int walks, Budget budget) {
  const Routes routes(graph);
  Budget left = budget;
  StringPair pair;
  auto differs = [&](const ArcPath& path, double allowed) {
    pair = strings_of(path);
    return !agree(cost_of(graph, pair, left), cost_of(other, pair, left), allowed);
  };
  try {
    if (differs(routes.through(graph.start), tolerance)) return pair;
    for (State state : routes.nearest_first()) {
      for (const Arc& arc : graph.arcs_of(state)) {
        if (differs(routes.through(state, arc), tolerance)) return pair;
      }
    }
  } catch (const LimitExceeded&) {
  }
  left = budget;
  try {
    std::mt19937 random;
    for (int i = 0; i < walks; ++i) {
      // Short paths come first, since they are cheap to weigh.
      const ArcPath path =
          random_path(graph, routes, 3 + i / 32, i >= walks / 4 && i % 16 == 0, random);
      if (differs(path, tolerance * (1 + path.size()))) return pair;
    }
  } catch (const LimitExceeded&) {
  }
  return std::nullopt;
}

inline std::optional<std::pair<double, double>> differing_costs(const NoisyGraph& first,
                                                                const NoisyGraph& second,
                                                                const StringPair& pair,
                                                                double tolerance, Budget budget) {
  const Cost a = cost_of(first, pair, budget), b = cost_of(second, pair, budget);
  if (agree(a, b, tolerance)) return std::nullopt;
  return std::pair(a.value, b.value);
}

inline StringPair shortest_pair(const NoisyGraph& graph) {
  return strings_of(Routes(graph).through(graph.start));
}

}  // namespace fstgrammar
