// Removes the arcs that neither read nor write, with exact sums over their cycles.
#pragma once

#include "algorithms/sums/gaussian_elimination.hpp"

namespace fstgrammar {

inline bool is_epsilon(const Arc& arc) { return arc.input == kEpsilon && arc.output == kEpsilon; }

// The epsilon arcs, rewritten without cycles: each link leads to a node of a lower number.
class EpsilonClosure {
 public:
  EpsilonClosure(const NoisyGraph& graph, Budget& budget)
      : graph_(graph), budget_(budget), entry_(graph.size()) {
    const Components components = find_components(graph, Roots::kAllStates, is_epsilon);
    Eliminator eliminator(graph, components, is_epsilon);
    bool checked = graph.log;
    for (int32_t component = 0; component < components.size(); ++component) {
      if (!eliminator.is_cyclic(component)) {
        const State state = components.members(component)[0];
        link_exits(state, components);
        entry_[state] = close_node(state, kFree);
        continue;
      }
      if (!std::exchange(checked, true)) refuse_negative_cycles();
      add_component(eliminator.eliminate(component, budget), components);
    }
    sums_.resize(nodes_.size());
  }

  // Calls `visit(state, cost)` once for each state that epsilons lead to, `source` included.
  template <class Visit>
  void for_each(State source, Visit visit) {
    add(entry_[source], kFree);
    while (!pending_.empty()) {
      const int32_t top = pending_.top();
      pending_.pop();
      const Node& node = nodes_[top];
      const Cost cost = times(std::exchange(sums_[top], Cost()), node.loops);
      if (node.state != kNoState) visit(node.state, cost);
      const size_t first = top ? nodes_[top - 1].end : 0;
      budget_.spend(1 + node.end - first);
      for (size_t i = first; i < node.end; ++i) add(links_[i].target, times(cost, links_[i].cost));
    }
  }

 private:
  struct Node {
    State state;
    Cost loops;
    size_t end;  // Of its links.
  };

  void add(int32_t node, Cost cost) {
    if (sums_[node].value == kInfinity) pending_.push(node);
    sums_[node] = plus(sums_[node], cost, graph_.log);
  }

  int32_t close_node(State state, Cost loops) {
    nodes_.push_back({state, loops, links_.size()});
    return static_cast<int32_t>(nodes_.size()) - 1;
  }

  void link_exits(State state, const Components& components) {
    for (const Arc& arc : graph_.arcs_of(state)) {
      if (!is_epsilon(arc)) break;
      if (components.of[arc.target] == components.of[state]) continue;
      links_.push_back({entry_[arc.target], graph_.cost(arc)});
    }
  }

  // Each state becomes two nodes, one for each pass of the solution.
  void add_component(const std::vector<EliminatedRow>& rows, const Components& components) {
    const auto first = static_cast<int32_t>(nodes_.size());
    for (const EliminatedRow& row : rows) {
      link_exits(row.state, components);
      for (const Link& link : row.earlier) links_.push_back({first + link.target, link.cost});
      close_node(row.state, row.loops);
    }
    for (auto i = static_cast<int32_t>(rows.size()); i-- > 0;) {
      links_.push_back({first + i, kFree});
      for (const Link& link : rows[i].later) {
        links_.push_back({entry_[rows[link.target].state], link.cost});
      }
      entry_[rows[i].state] = close_node(kNoState, kFree);
    }
  }

  void refuse_negative_cycles() const {
    Graph epsilons;
    for (State state = 0; state < graph_.size(); ++state) {
      const Span<const Arc> arcs = graph_.arcs_of(state);
      std::copy_if(arcs.begin(), arcs.end(), std::back_inserter(epsilons.arcs), is_epsilon);
      epsilons.close_state(0);
    }
    for (State state = 0; state < graph_.size(); ++state) epsilons.arcs.push_back({0, 0, state, 0});
    epsilons.start = epsilons.close_state(0);
    distances_to_final(epsilons);
  }

  const NoisyGraph& graph_;
  Budget& budget_;
  std::vector<int32_t> entry_;
  std::vector<Node> nodes_;
  std::vector<Link> links_;
  std::vector<Cost> sums_;
  std::priority_queue<int32_t> pending_;
};

// The states that remain keep their order, and all lie on accepting paths.
inline NoisyGraph remove_epsilons(const NoisyGraph& graph, Budget budget) {
  NoisyGraph result(graph.log);
  if (graph.start == kNoState) return result;
  std::vector<State> number(graph.size(), kNoState);
  number[graph.start] = 0;
  for (const Arc& arc : graph.arcs) {
    if (!is_epsilon(arc)) number[arc.target] = 0;
  }
  State count = 0;
  for (State& n : number) n = n == kNoState ? kNoState : count++;
  result.start = number[graph.start];

  EpsilonClosure closure(graph, budget);
  std::vector<Edge> edges;
  for (State source = 0; source < graph.size(); ++source) {
    if (number[source] == kNoState) continue;
    Cost final_weight;
    closure.for_each(source, [&](State state, Cost cost) {
      budget.spend(graph.arcs_of(state).size());
      final_weight = plus(final_weight, times(cost, graph.final_cost(state)), graph.log);
      for (const Arc& arc : graph.arcs_of(state)) {
        if (is_epsilon(arc)) continue;
        edges.push_back({arc.input, arc.output, number[arc.target], times(cost, graph.cost(arc))});
      }
    });
    result.add_state(edges, final_weight);
  }
  return result;
}

}  // namespace fstgrammar
