// Gives symbols that a graph's wildcards used to match arcs of their own.
#pragma once

#include "core/relabeling.hpp"
#include "core/symbols.hpp"

namespace fstgrammar {

inline Graph widened(const Graph& graph, const std::vector<Label>& symbols, size_t max_arcs) {
  return rewritten(graph, [&](const Arc& arc, std::vector<Arc>& arcs) {
    arcs.push_back(arc);
    const bool copies = arc.input == kIdentity;
    const bool reads = arc.input == kUnknown, writes = arc.output == kUnknown;
    if (!copies && !reads && !writes) return;
    auto add = [&](Label input, Label output) {
      arcs.push_back({input, output, arc.target, arc.weight});
    };
    for (Label symbol : symbols) {
      if (copies) add(symbol, symbol);
      if (reads) add(symbol, arc.output);
      if (writes) add(arc.input, symbol);
      for (size_t i = 0; reads && writes && i < symbols.size(); ++i) {
        if (symbols[i] != symbol) add(symbol, symbols[i]);
      }
      if (arcs.size() > max_arcs) throw LimitExceeded("work");
    }
  });
}

// Without the arcs that read one of some labels.
inline Graph not_reading(const Graph& graph, const std::vector<Label>& labels) {
  IndexMap dropped;
  for (Label label : labels) dropped.emplace(label, 0);
  return rewritten(graph, [&](const Arc& arc, std::vector<Arc>& arcs) {
    if (dropped.find(arc.input) < 0) arcs.push_back(arc);
  });
}

}  // namespace fstgrammar
