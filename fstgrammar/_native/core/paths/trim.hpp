// Removes what no accepting path uses.
#pragma once

#include "core/paths/components.hpp"

namespace fstgrammar {

// Which states lie on an accepting path.
inline std::vector<bool> useful_states(const Graph& graph) {
  const Components components = find_components(graph);
  std::vector<bool> useful(graph.size());
  for (int32_t component = 0; component < components.size(); ++component) {
    bool accepts = false;
    for (State state : components.members(component)) {
      accepts |= graph.finals[state] < kInfinity;
      for (const Arc& arc : graph.arcs_of(state)) {
        accepts |= arc.weight < kInfinity && useful[arc.target];
      }
    }
    for (State state : components.members(component)) useful[state] = accepts;
  }
  return useful;
}

// Without the states that lie on no accepting path. The others keep their order, and their tags.
inline Graph trim(const Graph& graph, std::vector<uint32_t>* tags = nullptr) {
  const std::vector<bool> useful = useful_states(graph);
  std::vector<State> numbers(graph.size(), kNoState);
  for (State state = 0, count = 0; state < graph.size(); ++state) {
    if (useful[state]) numbers[state] = count++;
  }
  Graph trimmed;
  if (graph.start != kNoState) trimmed.start = numbers[graph.start];
  for (State state = 0; state < graph.size(); ++state) {
    if (numbers[state] == kNoState) continue;
    for (const Arc& arc : graph.arcs_of(state)) {
      if (arc.weight == kInfinity || !useful[arc.target]) continue;
      trimmed.arcs.push_back({arc.input, arc.output, numbers[arc.target], arc.weight});
    }
    trimmed.close_state(graph.finals[state]);
    if (tags) (*tags)[numbers[state]] = (*tags)[state];
  }
  return trimmed;
}

}  // namespace fstgrammar
