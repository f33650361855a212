// Machines that are made of what a path or another machine writes.
#pragma once

#include "core/paths/ranking.hpp"
#include "search/text_codec.hpp"

namespace fstgrammar {

inline Graph acceptor_of(const Path& path) {
  Graph graph;
  for (const Arc& arc : path) {
    if (arc.output == kEpsilon) continue;
    graph.arcs.push_back({arc.output, arc.output, graph.size() + 1, 0});
    graph.close_state(kInfinity);
  }
  graph.close_state(0);
  graph.start = 0;
  return graph;
}

// With bytes for output labels, outputs that are the same text are the same labels too.
inline Graph with_spelled_outputs(const Graph& graph, const TextCodec& codec) {
  GraphBuilder spelled;
  for (double final_weight : graph.finals) spelled.add_state(final_weight);
  for (State state = 0; state < graph.size(); ++state) {
    for (const Arc& arc : graph.arcs_of(state)) {
      const std::string_view name = arc.output ? codec.name(arc.output) : std::string_view();
      State source = state;
      Arc piece{arc.input, kEpsilon, kNoState, arc.weight};
      for (size_t i = 0; i == 0 || i < name.size(); ++i) {
        if (i < name.size()) piece.output = static_cast<unsigned char>(name[i]);
        piece.target = i + 1 < name.size() ? spelled.add_state() : arc.target;
        spelled.add_arc(std::exchange(source, piece.target), piece);
        piece = {};
      }
    }
  }
  return spelled.finish(graph.start);
}

}  // namespace fstgrammar
