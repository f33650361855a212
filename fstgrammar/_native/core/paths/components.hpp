// Strongly connected components (Tarjan 1972), without recursion.
#pragma once

#include <algorithm>

#include "core/graph.hpp"

namespace fstgrammar {

// Components are numbered so that no arc leads to a higher number: sinks come first.
struct Components {
  std::vector<int32_t> of;  // For each state; -1 if the search did not reach it.
  std::vector<State> states;
  std::vector<uint32_t> offsets{0};

  int32_t size() const { return static_cast<int32_t>(offsets.size()) - 1; }
  Span<const State> members(int32_t component) const {
    return {states.data() + offsets[component], states.data() + offsets[component + 1]};
  }
};

enum class Roots { kStart, kAllStates };

// The components of the part of `graph` that the roots reach over the arcs that `follow` admits.
template <class Follow>
Components find_components(const Graph& graph, Roots roots, Follow follow) {
  struct Frame {
    State state;
    uint32_t next_arc;
    int32_t entered;
  };
  Components components;
  components.of.assign(graph.size(), -1);
  std::vector<int32_t> low(graph.size(), -1);
  std::vector<State> open;
  std::vector<Frame> frames;
  int32_t clock = 0;

  auto enter = [&](State state) {
    low[state] = clock;
    open.push_back(state);
    frames.push_back({state, graph.offsets[state], clock++});
  };
  auto search = [&](State root) {
    enter(root);
    while (!frames.empty()) {
      Frame& frame = frames.back();
      const State state = frame.state;
      if (frame.next_arc < graph.offsets[state + 1]) {
        const Arc& arc = graph.arcs[frame.next_arc];
        if (arc.weight < kInfinity && follow(arc)) {
          if (low[arc.target] < 0) {
            enter(arc.target);  // The same arc is looked at again once its target is done.
            continue;
          }
          if (components.of[arc.target] < 0) low[state] = std::min(low[state], low[arc.target]);
        }
        ++frame.next_arc;
        continue;
      }
      if (low[state] == frame.entered) {
        for (State member = kNoState; member != state; open.pop_back()) {
          member = open.back();
          components.of[member] = components.size();
          components.states.push_back(member);
        }
        components.offsets.push_back(static_cast<uint32_t>(components.states.size()));
      }
      frames.pop_back();
    }
  };

  if (roots == Roots::kStart) {
    if (graph.start != kNoState) search(graph.start);
  } else {
    for (State state = 0; state < graph.size(); ++state) {
      if (low[state] < 0) search(state);
    }
  }
  return components;
}

inline Components find_components(const Graph& graph) {
  return find_components(graph, Roots::kStart, [](const Arc&) { return true; });
}

}  // namespace fstgrammar
