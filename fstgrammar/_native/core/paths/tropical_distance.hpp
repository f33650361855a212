// The cheapest way from each state to acceptance, with negative arcs and negative cycles.
#pragma once

#include <deque>

#include "core/deadline.hpp"
#include "core/paths/components.hpp"

namespace fstgrammar {

// Weights are stored in 32 bits, where 0.1 + 0.2 - 0.3 is not 0. A cycle counts as negative only
// if its cost is below zero by more than this share of the magnitudes of its weights.
constexpr double kFloatPrecision = 0x1p-23;

struct Distances {
  static constexpr int32_t kStop = -1;

  std::vector<double> cost;       // +infinity for a state on no accepting path.
  std::vector<int32_t> best_arc;  // The first arc of a cheapest path, or kStop.
};

// Bellman-Ford within one component, with Tarjan's subtree disassembly: a negative cycle shows
// as soon as it closes, and stale distances are never propagated.
class ComponentRelaxer {
 public:
  ComponentRelaxer(const Graph& graph, const Components& components, Distances& distances)
      : graph_(graph), components_(components), distances_(distances) {}

  // On entry the members' distances count only the arcs that leave the component.
  void solve(int32_t component, double precision) {
    members_ = components_.members(component);
    index_incoming_arcs(component);
    if (!relax(0.0) && !relax(precision)) throw cycle_;
    // The tree lists parents first. Summing along it again leaves the slack out.
    for (int32_t i = nodes_[root()].next; i != root(); i = nodes_[i].next) {
      if (nodes_[i].parent == root()) continue;
      const Arc& arc = graph_.arcs[nodes_[i].arc];
      distances_.cost[members_[i]] = arc.weight + distances_.cost[arc.target];
      distances_.best_arc[members_[i]] = nodes_[i].arc;
    }
  }

 private:
  struct Node {
    double cost = kInfinity;
    int32_t parent = -1, arc = -1;
    int32_t previous = -1, next = -1, depth = -1;  // The tree in preorder; depth -1 is outside it.
    bool queued = false;
  };

  int32_t root() const { return static_cast<int32_t>(members_.size()); }

  void index_incoming_arcs(int32_t component) {
    local_.resize(graph_.size());
    GraphBuilder reversed;
    for (State state : members_) local_[state] = reversed.add_state();
    for (State state : members_) {
      for (const Arc& arc : graph_.arcs_of(state)) {
        if (components_.of[arc.target] != component || arc.weight == kInfinity) continue;
        const auto index = static_cast<Label>(&arc - graph_.arcs.data());
        reversed.add_arc(local_[arc.target], {index, 0, local_[state], arc.weight});
      }
    }
    incoming_ = reversed.finish(kNoState);
  }

  void attach(int32_t child, int32_t parent, std::deque<int32_t>& queue) {
    Node& node = nodes_[child];
    node.parent = parent;
    node.depth = nodes_[parent].depth + 1;
    node.previous = parent;
    node.next = nodes_[parent].next;
    nodes_[node.next].previous = nodes_[parent].next = child;
    if (!std::exchange(node.queued, true)) queue.push_back(child);
  }

  // Takes `top` and its descendants out of the tree. False if `watched` is among them.
  bool detach(int32_t top, int32_t watched) {
    const int32_t depth = nodes_[top].depth;
    if (depth < 0) return true;
    int32_t i = top;
    do {
      if (i == watched) return false;
      nodes_[i].depth = -1;
      i = nodes_[i].next;
    } while (nodes_[i].depth > depth);
    nodes_[nodes_[top].previous].next = i;
    nodes_[i].previous = nodes_[top].previous;
    return true;
  }

  // False if a cycle is negative even when each weight is raised by `slack` of its magnitude.
  bool relax(double slack) {
    nodes_.assign(members_.size() + 1, Node());
    nodes_[root()].depth = 0;
    nodes_[root()].previous = nodes_[root()].next = root();
    std::deque<int32_t> queue;
    for (int32_t i = 0; i < root(); ++i) {
      nodes_[i].cost = distances_.cost[members_[i]];
      if (nodes_[i].cost < kInfinity) attach(i, root(), queue);
    }
    for (size_t turn = 1; !queue.empty(); queue.pop_front()) {
      if (++turn % 4096 == 0) check_deadline();
      const int32_t nearer = queue.front();
      nodes_[nearer].queued = false;
      if (nodes_[nearer].depth < 0) continue;
      for (const Arc& arc : incoming_.arcs_of(nearer)) {
        Node& farther = nodes_[arc.target];
        const double cost = nodes_[nearer].cost + (arc.weight + slack * std::fabs(arc.weight));
        // Rounding can swallow an ancestor's gain, so a detached node returns on equal terms.
        const double noise = farther.depth < 0 ? 0 : slack * 0x1p-24 * std::fabs(cost);
        if (farther.depth < 0 ? cost > farther.cost : cost + noise >= farther.cost) continue;
        if (!detach(arc.target, nearer)) {
          record_cycle(arc.target, arc.input, nearer);
          return false;
        }
        farther.cost = cost;
        farther.arc = arc.input;
        attach(arc.target, nearer, queue);
      }
    }
    return true;
  }

  // The cycle starts at its lowest state, where a reader would look for its first label.
  void record_cycle(int32_t first, int32_t first_arc, int32_t second) {
    std::vector<int32_t> arcs{first_arc};
    for (int32_t i = second; i != first; i = nodes_[i].parent) arcs.push_back(nodes_[i].arc);
    std::rotate(arcs.begin(), std::min_element(arcs.begin(), arcs.end()), arcs.end());
    cycle_ = NegativeCycle();
    for (int32_t index : arcs) {
      const Arc& arc = graph_.arcs[index];
      if (arc.input != kEpsilon) cycle_.inputs.push_back(arc.input);
      if (arc.output != kEpsilon) cycle_.outputs.push_back(arc.output);
      cycle_.cost += arc.weight;
    }
  }

  const Graph& graph_;
  const Components& components_;
  Distances& distances_;
  Span<const State> members_;
  std::vector<int32_t> local_;
  Graph incoming_;  // Reversed arcs between members; the input label is the arc's index.
  std::vector<Node> nodes_;
  NegativeCycle cycle_;
};

// Throws NegativeCycle if one lies on an accepting path.
inline Distances distances_to_final(const Graph& graph, double precision = kFloatPrecision) {
  const Components components = find_components(graph);
  Distances distances{std::vector<double>(graph.size(), kInfinity),
                      std::vector<int32_t>(graph.size(), Distances::kStop)};
  ComponentRelaxer relaxer(graph, components, distances);
  for (int32_t component = 0; component < components.size(); ++component) {
    bool cyclic = false;
    for (State state : components.members(component)) {
      double best = graph.finals[state];
      for (const Arc& arc : graph.arcs_of(state)) {
        if (components.of[arc.target] == component) {
          cyclic |= arc.target != state || arc.weight < 0;
        } else if (arc.weight + distances.cost[arc.target] < best) {
          best = arc.weight + distances.cost[arc.target];
          distances.best_arc[state] = static_cast<int32_t>(&arc - graph.arcs.data());
        }
      }
      distances.cost[state] = best;
    }
    if (cyclic) relaxer.solve(component, precision);
  }
  return distances;
}

}  // namespace fstgrammar
