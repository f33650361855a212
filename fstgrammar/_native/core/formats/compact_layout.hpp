// The states and arcs of OpenFst's "compact" files, which leave out what a kind of machine implies.
#pragma once

#include "core/formats/openfst_layout.hpp"

namespace fstgrammar {

// An element is an input label and those of these fields that it has. With the label -1 it makes
// its state final. Without targets, each state has one element, which leads to the next state.
struct CompactShape {
  bool has_output, has_weight, has_target;
  size_t index_bytes;  // Of each place in the table of where the states' elements begin.
};

template <class Weight>
Graph read_compact_states(ByteReader& reader, CompactShape shape, bool aligned, int64_t start,
                          int64_t num_states) {
  // An element is a memory image, so a 64-bit weight has padding before it and after a target.
  const size_t padding = shape.has_weight ? sizeof(Weight) - 4 : 0;
  ByteReader index = reader;
  auto next_place = [&] {
    uint64_t place = 0;
    index.skip(shape.index_bytes);
    std::memcpy(&place, index.here() - shape.index_bytes, std::min<size_t>(shape.index_bytes, 8));
    return place;
  };
  reader.require(num_states, shape.has_target ? shape.index_bytes : 4, "states");
  if (aligned) reader.align();
  if (shape.has_target) {
    index = reader;
    reader.skip((num_states + 1) * shape.index_bytes);
    if (aligned) reader.align();
    if (next_place() != 0) throw BadFormat("the arcs of state 0 are out of place");
  }
  Graph graph;
  for (uint64_t place = 0; graph.size() < num_states;) {
    const uint64_t end = shape.has_target ? next_place() : place + 1;
    if (end < place) {
      throw BadFormat("the arcs of state " + std::to_string(graph.size()) + " are out of place");
    }
    double final_weight = kInfinity;
    for (; place < end; ++place) {
      Arc arc{reader.read<int32_t>(), 0, graph.size() + 1, 0};
      arc.output = shape.has_output ? reader.read<int32_t>() : arc.input;
      if (shape.has_weight) reader.skip(padding), arc.weight = reader.read<Weight>();
      if (shape.has_target) arc.target = reader.read<int32_t>(), reader.skip(padding);
      if (arc.input == -1) final_weight = arc.weight;
      if (arc.input != -1) graph.arcs.push_back(arc);
    }
    graph.close_state(final_weight);
  }
  validate<BadFormat>(graph, start);
  graph.start = static_cast<State>(start);
  return graph;
}

}  // namespace fstgrammar
