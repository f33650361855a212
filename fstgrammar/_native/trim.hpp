// Removes what no accepting path uses.
#pragma once

#include "components.hpp"

namespace fstgrammar {

// Without the states that lie on no accepting path. The others keep their order, and their tags.
inline Graph trim(const Graph& graph, std::vector<uint32_t>* tags = nullptr) {
  const Components components = find_components(graph);
  std::vector<bool> accepts(components.size());
  auto useful = [&](State s) { return components.of[s] >= 0 && accepts[components.of[s]]; };
  auto leads_on = [&](const Arc& arc) { return arc.weight < kInfinity && useful(arc.target); };
  for (State state : components.states) {
    const Span<const Arc> arcs = graph.arcs_of(state);
    if (graph.finals[state] < kInfinity || std::any_of(arcs.begin(), arcs.end(), leads_on)) {
      accepts[components.of[state]] = true;
    }
  }
  std::vector<State> numbers(graph.size(), kNoState);
  for (State state = 0, count = 0; state < graph.size(); ++state) {
    if (useful(state)) numbers[state] = count++;
  }
  Graph trimmed;
  if (graph.start != kNoState) trimmed.start = numbers[graph.start];
  for (State state = 0; state < graph.size(); ++state) {
    if (numbers[state] == kNoState) continue;
    for (const Arc& arc : graph.arcs_of(state)) {
      if (!leads_on(arc)) continue;
      trimmed.arcs.push_back({arc.input, arc.output, numbers[arc.target], arc.weight});
    }
    trimmed.close_state(graph.finals[state]);
    if (tags) (*tags)[numbers[state]] = (*tags)[state];
  }
  return trimmed;
}

}  // namespace fstgrammar
