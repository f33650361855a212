// Potentials that exist whatever the weights: the cost of each state's shortest, then least,
// accepted string (Eisner 2003). Pushed by them, states that differ by a constant become alike.
#pragma once

#include "algorithms/noisy_graph.hpp"

namespace fstgrammar {

// For each state, the indices of the arcs that lead to it.
class IncomingArcs {
 public:
  struct Entry {
    State source;
    uint32_t arc;
  };

  explicit IncomingArcs(const Graph& graph)
      : offsets_(graph.size() + 1), entries_(graph.arcs.size()) {
    for (const Arc& arc : graph.arcs) ++offsets_[arc.target];
    for (State state = 0; state < graph.size(); ++state) offsets_[state + 1] += offsets_[state];
    for (State source = graph.size(); source-- > 0;) {
      for (uint32_t arc = graph.offsets[source + 1]; arc-- > graph.offsets[source];) {
        entries_[--offsets_[graph.arcs[arc].target]] = {source, arc};
      }
    }
  }

  Span<const Entry> of(State state) const {
    return {entries_.data() + offsets_[state], entries_.data() + offsets_[state + 1]};
  }

 private:
  std::vector<uint32_t> offsets_;
  std::vector<Entry> entries_;
};

class SuffixPotentials {
 public:
  SuffixPotentials(const NoisyGraph& graph, const IncomingArcs& incoming)
      : graph_(graph), nodes_(graph.size() + 1) {
    const State root = graph.size();
    nodes_[root] = {kFree, root, root, 0, nullptr};
    std::vector<State> order;
    for (State state = 0; state < root; ++state) {
      if (graph.finals[state] == kInfinity) continue;
      nodes_[state] = {graph.final_cost(state), root, root, 1, nullptr};
      order.push_back(state);
    }
    for (size_t i = 0; i < order.size(); ++i) {
      const State state = order[i];
      if (nodes_[state].depth > 1) choose_suffix(state);
      for (const IncomingArcs::Entry& entry : incoming.of(state)) {
        if (nodes_[entry.source].depth >= 0) continue;
        nodes_[entry.source].depth = nodes_[state].depth + 1;
        order.push_back(entry.source);
      }
    }
  }

  Cost of(State state) const { return nodes_[state].cost; }

  // The first arc of the state's suffix, or null if the state is final.
  const Arc* first_arc(State state) const { return nodes_[state].arc; }

  // The potential of `a` less that of `b`. The part that their suffixes share adds no noise.
  Cost difference(State a, State b) const {
    if (a == b) return kFree;
    const double noise = of(a).noise + of(b).noise;
    return {of(a).value - of(b).value,
            (noise ? std::max(noise - 2 * of(meeting(a, b)).noise, 0.0) : 0) +
                kDoublePrecision * (std::fabs(of(a).value) + std::fabs(of(b).value))};
  }

  Cost pushed(State source, const Arc& arc) const {
    if (&arc == first_arc(source)) return kFree;
    return times(graph_.cost(arc), difference(arc.target, source));
  }

 private:
  // The suffixes form a tree. `jump` is a skew-binary pointer to a higher ancestor (Myers 1983).
  struct Node {
    Cost cost;
    State parent = kNoState, jump = kNoState;
    int32_t depth = -1;
    const Arc* arc = nullptr;
  };

  void choose_suffix(State state) {
    Node& node = nodes_[state];
    for (const Arc& arc : graph_.arcs_of(state)) {
      if (node.arc && (arc.input != node.arc->input || arc.output != node.arc->output)) break;
      if (nodes_[arc.target].depth != node.depth - 1) continue;
      const Cost cost = times(graph_.cost(arc), of(arc.target));
      if (node.arc && cost.value >= node.cost.value) continue;
      node.cost = cost;
      node.arc = &arc;
    }
    node.parent = node.arc->target;
    const Node &parent = nodes_[node.parent], &above = nodes_[parent.jump];
    const bool even = parent.depth - above.depth == above.depth - nodes_[above.jump].depth;
    node.jump = even ? above.jump : node.parent;
  }

  State meeting(State a, State b) const {
    if (nodes_[a].depth < nodes_[b].depth) std::swap(a, b);
    while (nodes_[a].depth > nodes_[b].depth) {
      a = nodes_[nodes_[a].jump].depth < nodes_[b].depth ? nodes_[a].parent : nodes_[a].jump;
    }
    while (a != b) {
      const bool overshoots = nodes_[a].jump == nodes_[b].jump;
      a = overshoots ? nodes_[a].parent : nodes_[a].jump;
      b = overshoots ? nodes_[b].parent : nodes_[b].jump;
    }
    return a;
  }

  const NoisyGraph& graph_;
  std::vector<Node> nodes_;
};

// The same states and paths with pushed weights. The start state's potential goes to the finals.
inline NoisyGraph push_by_suffixes(const NoisyGraph& graph) {
  const SuffixPotentials potentials(graph, IncomingArcs(graph));
  NoisyGraph result(graph.log);
  result.start = graph.start;
  std::vector<Edge> edges;
  for (State state = 0; state < graph.size(); ++state) {
    for (const Arc& arc : graph.arcs_of(state)) {
      edges.push_back({arc.input, arc.output, arc.target, potentials.pushed(state, arc)});
    }
    result.add_state(edges, graph.finals[state] < kInfinity ? potentials.of(graph.start) : Cost());
  }
  return result;
}

}  // namespace fstgrammar
