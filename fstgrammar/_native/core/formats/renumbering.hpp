// Other numbers for a graph's labels and states, as each format has its own.
#pragma once

#include <algorithm>
#include <string>
#include <unordered_map>

#include "core/graph.hpp"

namespace fstgrammar {

// A value for each of some labels. Most tables are dense, but any label may be in one.
template <class T>
class ByLabel {
 public:
  using Entries = std::vector<std::pair<Label, T>>;

  // The entries must outlive this.
  explicit ByLabel(const Entries& entries) : small_(2 * entries.size() + 256) {
    for (const auto& [label, value] : entries) {
      (static_cast<size_t>(label) < small_.size() ? small_[label] : large_[label]) = &value;
    }
  }

  const T* find(Label label) const {
    if (static_cast<size_t>(label) < small_.size()) return small_[label];
    const auto found = large_.find(label);
    return found == large_.end() ? nullptr : found->second;
  }

 private:
  std::vector<const T*> small_;
  std::unordered_map<Label, const T*> large_;
};

using LabelPairs = ByLabel<Label>::Entries;

inline Graph renumber_labels(Graph graph, const LabelPairs& inputs, const LabelPairs& outputs) {
  auto replace = [](const ByLabel<Label>& table, Label& label) {
    const Label* found = table.find(label);
    if (found == nullptr || *found < 0) {
      throw BadFormat("label " + std::to_string(label) + " is not in the symbol table");
    }
    label = *found;
  };
  const ByLabel<Label> new_input(inputs), new_output(outputs);
  for (Arc& arc : graph.arcs) replace(new_input, arc.input), replace(new_output, arc.output);
  return graph;
}

// The same paths as foma and HFST hold them: from state 0, with no arc of infinite weight.
inline Graph starting_at_zero(const Graph& graph) {
  Graph result;
  result.start = 0;
  if (graph.start == kNoState) {
    result.close_state(kInfinity);
    return result;
  }
  auto swapped = [&](State s) { return s == 0 ? graph.start : s == graph.start ? 0 : s; };
  result.arcs.reserve(graph.arcs.size());
  for (State state = 0; state < graph.size(); ++state) {
    for (Arc arc : graph.arcs_of(swapped(state))) {
      arc.target = swapped(arc.target);
      if (arc.weight < kInfinity) result.arcs.push_back(arc);
    }
    result.close_state(graph.finals[swapped(state)]);
  }
  return result;
}

// The paths of all the graphs, side by side after a new start state.
inline Graph side_by_side(const std::vector<const Graph*>& graphs) {
  Graph result;
  State first = 1;
  for (const Graph* graph : graphs) {
    if (graph->start != kNoState) result.arcs.push_back({0, 0, first + graph->start, 0});
    first += graph->size();
  }
  result.start = result.close_state(kInfinity);
  for (const Graph* graph : graphs) {
    first = result.size();
    for (State state = 0; state < graph->size(); ++state) {
      for (Arc arc : graph->arcs_of(state)) {
        arc.target += first;
        result.arcs.push_back(arc);
      }
      result.close_state(graph->finals[state]);
    }
  }
  return result;
}

// Whether a weight is other than 0 and infinity.
inline bool has_weights(const Graph& graph) {
  auto counts = [](double weight) { return weight != 0 && weight < kInfinity; };
  return std::any_of(graph.finals.begin(), graph.finals.end(), counts) ||
         std::any_of(graph.arcs.begin(), graph.arcs.end(),
                     [&](const Arc& arc) { return counts(arc.weight); });
}

}  // namespace fstgrammar
