// Between a graph and a column for each field of its arcs.
#pragma once

#include <string>

#include "core/formats/openfst_layout.hpp"

namespace fstgrammar {

using Integers = Span<const int64_t>;

inline Graph from_arrays(int64_t start, Span<const double> finals, Integers sources,
                         Integers inputs, Integers outputs, Span<const double> weights,
                         Integers targets) {
  const size_t count = sources.size();
  if (inputs.size() != count || outputs.size() != count || weights.size() != count ||
      targets.size() != count) {
    throw BadInput("the arrays of arcs differ in length");
  }
  if (count > kMaxCount || finals.size() > kMaxCount) throw BadInput("the arrays are too long");
  auto narrow = [](int64_t value) {
    if (value != static_cast<int32_t>(value)) {
      throw BadInput(std::to_string(value) + " is too large for a label or a state");
    }
    return static_cast<int32_t>(value);
  };
  GraphBuilder builder;
  for (size_t state = 0; state < finals.size(); ++state) builder.add_state(finals[state]);
  for (size_t i = 0; i < count; ++i) {
    if (sources[i] < 0 || sources[i] >= builder.size()) {
      throw BadInput("an arc leaves state " + std::to_string(sources[i]) +
                     ", which does not exist");
    }
    builder.add_arc(narrow(sources[i]),
                    {narrow(inputs[i]), narrow(outputs[i]), narrow(targets[i]), weights[i]});
  }
  Graph graph = builder.finish(narrow(start));
  validate<BadInput>(graph, start);
  return graph;
}

inline std::vector<State> arc_sources(const Graph& graph) {
  std::vector<State> sources;
  sources.reserve(graph.arcs.size());
  for (State s = 0; s < graph.size(); ++s) sources.resize(graph.offsets[s + 1], s);
  return sources;
}

}  // namespace fstgrammar
