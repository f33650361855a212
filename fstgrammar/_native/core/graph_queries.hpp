// What one pass tells about a graph: its labels, whether they are UTF-8, and whether it has cycles.
#pragma once

#include <algorithm>

#include "core/paths/components.hpp"

namespace fstgrammar {

inline std::vector<Label> distinct_labels(const Graph& graph, bool output) {
  std::vector<Label> labels, recent(std::min<size_t>(graph.arcs.size(), 1 << 13) | 1);
  for (const Arc& arc : graph.arcs) {
    const Label label = output ? arc.output : arc.input;
    Label& slot = recent[static_cast<uint32_t>(label) % static_cast<uint32_t>(recent.size())];
    if (label != kEpsilon && std::exchange(slot, label) != label) labels.push_back(label);
  }
  std::sort(labels.begin(), labels.end());
  labels.erase(std::unique(labels.begin(), labels.end()), labels.end());
  return labels;
}

// The number of arcs that have one of some labels, which are in order, on a side.
inline size_t count_labels(const Graph& graph, const std::vector<Label>& labels, bool output) {
  return std::count_if(graph.arcs.begin(), graph.arcs.end(), [&](const Arc& arc) {
    return std::binary_search(labels.begin(), labels.end(), output ? arc.output : arc.input);
  });
}

// The pairs of two different labels of which one is from 128 to 255, in order. A higher label
// counts as 1.
inline std::vector<std::pair<Label, Label>> changed_high_labels(const Graph& graph) {
  std::vector<bool> seen(1 << 16);
  std::vector<std::pair<Label, Label>> pairs;
  for (const Arc& arc : graph.arcs) {
    const Label input = arc.input > 255 ? 1 : arc.input, output = arc.output > 255 ? 1 : arc.output;
    if (input == output || (input | output) < 128) continue;
    if (!seen[input << 8 | output]) pairs.emplace_back(input, output);
    seen[input << 8 | output] = true;
  }
  std::sort(pairs.begin(), pairs.end());
  return pairs;
}

inline bool has_utf8_sequence(const Graph& graph, bool output) {
  auto label_of = [&](const Arc& arc) { return output ? arc.output : arc.input; };
  std::vector<uint8_t> seen(graph.size());  // A bit for each number of bytes still missing.
  std::vector<std::pair<State, int>> pending;
  auto visit = [&](State state, int missing) {
    if (!(seen[state] >> missing & 1)) pending.emplace_back(state, missing);
    seen[state] |= 1 << missing;
  };
  for (const Arc& arc : graph.arcs) {
    const Label lead = label_of(arc);
    if (lead >= 0xC2 && lead <= 0xF4) visit(arc.target, 1 + (lead >= 0xE0) + (lead >= 0xF0));
  }
  while (!pending.empty()) {
    const auto [state, missing] = pending.back();
    pending.pop_back();
    if (missing == 0) return true;
    for (const Arc& arc : graph.arcs_of(state)) {
      if (label_of(arc) >= 0x80 && label_of(arc) <= 0xBF) visit(arc.target, missing - 1);
      if (label_of(arc) == kEpsilon) visit(arc.target, missing);
    }
  }
  return false;
}

inline bool is_cyclic(const Graph& graph) {
  const Components components =
      find_components(graph, Roots::kAllStates, [](const Arc&) { return true; });
  for (State state = 0; state < graph.size(); ++state) {
    for (const Arc& arc : graph.arcs_of(state)) {
      if (arc.weight < kInfinity && components.of[arc.target] == components.of[state]) return true;
    }
  }
  return false;
}

}  // namespace fstgrammar
