// Gaussian elimination in a semiring: the sums over all paths within one strongly connected
// component. It works on costs and never subtracts, so nothing overflows or cancels.
#pragma once

#include <numeric>
#include <queue>

#include "algorithms/noisy_graph.hpp"

namespace fstgrammar {

struct Link {
  int32_t target;
  Cost cost;
};

// Solves x = A x + b for any b, in two passes over the rows:
//   upwards,    y[i] = loops[i] (b[i] + the sum of earlier[i][j] y[j]);
//   downwards,  x[i] = y[i] + the sum of later[i][j] x[j].
struct EliminatedRow {
  State state;
  Cost loops;
  std::vector<Link> earlier, later;
};

inline Divergence divergence_in(Span<const State> states) {
  Divergence error;
  error.states.assign(states.begin(), states.end());
  std::sort(error.states.begin(), error.states.end());
  return error;
}

class Eliminator {
 public:
  // Only the arcs that `follow` admits count. A tropical graph must have no negative cycle of them.
  Eliminator(const NoisyGraph& graph, const Components& components, bool (*follow)(const Arc&))
      : graph_(graph), components_(components), follow_(follow), row_of_(graph.size()) {}

  bool is_inner(const Arc& arc, int32_t component) const {
    return follow_(arc) && components_.of[arc.target] == component;
  }

  bool is_cyclic(int32_t component) const {
    const Span<const Arc> arcs = graph_.arcs_of(components_.members(component)[0]);
    return std::any_of(arcs.begin(), arcs.end(),
                       [&](const Arc& arc) { return is_inner(arc, component); });
  }

  // Throws Divergence if the cycles have a probability of 1 or more, as far as rounding can tell.
  std::vector<EliminatedRow> eliminate(int32_t component, Budget& budget) {
    std::vector<EliminatedRow> rows = ordered_rows(component);
    std::vector<Cost> sums(rows.size());
    std::priority_queue<int32_t, std::vector<int32_t>, std::greater<>> columns;
    auto add = [&](int32_t column, Cost cost) {
      if (sums[column].value == kInfinity) columns.push(column);
      sums[column] = plus(sums[column], cost, graph_.log);
    };
    for (int32_t i = 0; i < static_cast<int32_t>(rows.size()); ++i) {
      EliminatedRow& row = rows[i];
      for (const Arc& arc : graph_.arcs_of(row.state)) {
        if (is_inner(arc, component)) add(row_of_[arc.target], graph_.cost(arc));
      }
      while (!columns.empty()) {
        const int32_t j = columns.top();
        columns.pop();
        const Cost cost = std::exchange(sums[j], Cost());
        budget.spend(4 + (j < i ? rows[j].later.size() : 0));
        if (j < i) {
          row.earlier.push_back({j, cost});
          for (const Link& link : rows[j].later) add(link.target, times(cost, link.cost));
        } else if (j > i) {
          row.later.push_back({j, times(row.loops, cost)});
        } else if (graph_.log) {
          if (cost.value <= cost.noise) throw divergence_in(components_.members(component));
          row.loops = {std::log(-std::expm1(-cost.value)), cost.noise / std::expm1(cost.value)};
        }
      }
    }
    return rows;
  }

 private:
  // A state links all its predecessors to all its successors when it goes, so hubs go last.
  std::vector<EliminatedRow> ordered_rows(int32_t component) {
    const Span<const State> members = components_.members(component);
    std::vector<int64_t> incoming(members.size()), outgoing(members.size());
    for (size_t i = 0; i < members.size(); ++i) row_of_[members[i]] = static_cast<int32_t>(i);
    for (State state : members) {
      for (const Arc& arc : graph_.arcs_of(state)) {
        if (!is_inner(arc, component)) continue;
        ++outgoing[row_of_[state]];
        ++incoming[row_of_[arc.target]];
      }
    }
    std::vector<int32_t> order(members.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](int32_t a, int32_t b) {
      return incoming[a] * outgoing[a] < incoming[b] * outgoing[b];
    });
    std::vector<EliminatedRow> rows;
    for (int32_t i : order) {
      row_of_[members[i]] = static_cast<int32_t>(rows.size());
      rows.push_back({members[i], kFree, {}, {}});
    }
    return rows;
  }

  const NoisyGraph& graph_;
  const Components& components_;
  bool (*follow_)(const Arc&);
  std::vector<int32_t> row_of_;
};

}  // namespace fstgrammar
