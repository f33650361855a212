// The sum over all paths from each state to acceptance, in the log semiring.
#pragma once

#include <functional>
#include <optional>

#include "algorithms/sums/gaussian_elimination.hpp"

namespace fstgrammar {

// Gets one component, with all ways out of it as final weights, and the numbers that its states
// have in the whole graph. Returns their sums, or nothing if it cannot vouch for them.
using ComponentSolver =
    std::function<std::optional<std::vector<double>>(NoisyGraph, std::vector<State>)>;

class LogDistances {
 public:
  explicit LogDistances(const NoisyGraph& graph)
      : graph_(graph),
        components_(find_components(graph)),
        eliminator_(graph, components_, [](const Arc&) { return true; }),
        sums_(graph.size(), kInfinity) {}

  // A component goes to `iterate` if elimination needs more than `quick_steps`, and if that fails,
  // back to elimination with `most_steps`.
  std::vector<double> solve(const ComponentSolver& iterate, int64_t quick_steps,
                            int64_t most_steps) {
    for (int32_t component = 0; component < components_.size(); ++component) {
      const Span<const State> members = components_.members(component);
      for (State state : members) sums_[state] = sum_of_exits(state);
      if (!eliminator_.is_cyclic(component)) continue;
      try {
        eliminate(component, quick_steps + 16 * static_cast<int64_t>(members.size()));
      } catch (const LimitExceeded&) {
        const auto sums = iterate(extract(component), {members.begin(), members.end()});
        if (!sums) eliminate(component, most_steps);
        for (size_t i = 0; sums && i < members.size(); ++i) sums_[members[i]] = sums->at(i);
      }
    }
    return sums_;
  }

 private:
  double sum_of_exits(State state) const {
    double sum = graph_.finals[state];
    for (const Arc& arc : graph_.arcs_of(state)) {
      if (components_.of[arc.target] == components_.of[state]) continue;
      sum = log_plus(sum, arc.weight + sums_[arc.target]);
    }
    return sum;
  }

  void eliminate(int32_t component, int64_t steps) {
    Budget budget(0, steps);
    const std::vector<EliminatedRow> rows = eliminator_.eliminate(component, budget);
    auto gather = [&](State state, const std::vector<Link>& links) {
      for (const Link& link : links) {
        sums_[state] = log_plus(sums_[state], link.cost.value + sums_[rows[link.target].state]);
      }
    };
    for (const EliminatedRow& row : rows) {
      gather(row.state, row.earlier);
      sums_[row.state] += row.loops.value;
    }
    for (size_t i = rows.size(); i-- > 0;) gather(rows[i].state, rows[i].later);
  }

  NoisyGraph extract(int32_t component) {
    local_.resize(graph_.size());
    State count = 0;
    for (State state : components_.members(component)) local_[state] = count++;
    NoisyGraph part(true);
    part.start = 0;
    std::vector<Edge> edges;
    for (State state : components_.members(component)) {
      for (const Arc& arc : graph_.arcs_of(state)) {
        if (components_.of[arc.target] != component) continue;
        edges.push_back({kEpsilon, kEpsilon, local_[arc.target], graph_.cost(arc)});
      }
      part.add_state(edges, {sums_[state], 0});
    }
    return part;
  }

  const NoisyGraph& graph_;
  const Components components_;
  Eliminator eliminator_;
  std::vector<double> sums_;
  std::vector<State> local_;
};

}  // namespace fstgrammar
