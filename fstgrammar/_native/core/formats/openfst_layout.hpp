// The states and arcs of OpenFst's "vector" and "const" files. Python reads the headers.
// No count is trusted before the bytes that it promises are known to be there.
#pragma once

#include <algorithm>
#include <cstring>
#include <string>

#include "core/graph.hpp"

namespace fstgrammar {

class ByteReader {
 public:
  ByteReader(const char* data, size_t size, size_t position)
      : data_(data), size_(size), position_(std::min(position, size)) {}

  size_t position() const { return position_; }
  const char* here() const { return data_ + position_; }
  size_t remaining() const { return size_ - position_; }

  void require(int64_t count, size_t bytes_each, const char* what) const {
    if (count < 0 || static_cast<uint64_t>(count) > remaining() / bytes_each) {
      throw BadFormat("it promises " + std::to_string(count) + " " + what + " at byte " +
                      std::to_string(position_) + ", where " + std::to_string(remaining()) +
                      " bytes are left");
    }
  }

  void skip(size_t bytes) {
    if (bytes > remaining()) throw BadFormat("it ends early, at byte " + std::to_string(size_));
    position_ += bytes;
  }

  void align() { skip((16 - position_ % 16) % 16); }

  template <class T>
  T read() {
    skip(sizeof(T));
    T value;
    std::memcpy(&value, data_ + position_ - sizeof(T), sizeof(T));
    return value;
  }

 private:
  const char* data_;
  size_t size_, position_;
};

template <class Weight>
Arc read_arc(ByteReader& reader) {
  Arc arc;
  arc.input = reader.read<int32_t>();
  arc.output = reader.read<int32_t>();
  arc.weight = reader.read<Weight>();
  arc.target = reader.read<int32_t>();
  return arc;
}

// A writer that could not seek leaves -1 for the number of states.
template <class Weight>
void read_vector_states(ByteReader& reader, int64_t num_states, Graph& graph) {
  constexpr size_t kStateBytes = sizeof(Weight) + 8, kArcBytes = sizeof(Weight) + 12;
  if (num_states != -1) {
    reader.require(num_states, kStateBytes, "states");
    graph.finals.reserve(num_states);
    graph.offsets.reserve(num_states + 1);
    graph.arcs.reserve((reader.remaining() - num_states * kStateBytes) / kArcBytes);
  }
  while (num_states == -1 ? reader.remaining() > 0 : graph.size() < num_states) {
    const double final_weight = reader.read<Weight>();
    const auto num_arcs = reader.read<int64_t>();
    reader.require(num_arcs, kArcBytes, "arcs");
    for (int64_t i = 0; i < num_arcs; ++i) graph.arcs.push_back(read_arc<Weight>(reader));
    graph.close_state(final_weight);
  }
}

// These files are memory images, so an arc with a 64-bit weight ends in 4 bytes of padding.
template <class Weight>
void read_const_states(ByteReader& reader, int64_t num_states, int64_t num_arcs, bool aligned,
                       Graph& graph) {
  constexpr size_t kPadding = sizeof(Weight) - 4;
  if (aligned) reader.align();
  reader.require(num_states, sizeof(Weight) + 16, "states");
  ByteReader states = reader;
  reader.skip(num_states * (sizeof(Weight) + 16));
  if (aligned) reader.align();
  reader.require(num_arcs, sizeof(Weight) + 12 + kPadding, "arcs");
  graph.arcs.reserve(num_arcs);
  while (graph.size() < num_states) {
    const double final_weight = states.read<Weight>();
    const auto first = states.read<uint32_t>(), count = states.read<uint32_t>();
    states.skip(8);  // Counts of epsilons, which follow from the arcs.
    if (first != graph.arcs.size() || count > num_arcs - first) {
      throw BadFormat("the arcs of state " + std::to_string(graph.size()) + " are out of place");
    }
    for (uint32_t i = 0; i < count; ++i) {
      graph.arcs.push_back(read_arc<Weight>(reader));
      reader.skip(kPadding);
    }
    graph.close_state(final_weight);
  }
  if (static_cast<int64_t>(graph.arcs.size()) != num_arcs) {
    throw BadFormat("it holds arcs that belong to no state");
  }
}

// Throws `Failure` unless the graph keeps the promises of graph.hpp.
template <class Failure>
void validate(const Graph& graph, int64_t start) {
  if (start < kNoState || start >= graph.size()) {
    throw Failure("the start state " + std::to_string(start) + " does not exist");
  }
  for (State state = 0; state < graph.size(); ++state) {
    auto fail = [&](const std::string& fault) {
      throw Failure("state " + std::to_string(state) + " has " + fault);
    };
    if (!(graph.finals[state] > -kInfinity)) fail("a final weight of NaN or -infinity");
    for (const Arc& arc : graph.arcs_of(state)) {
      if (arc.input < 0 || arc.output < 0) fail("an arc with a negative label");
      if (!(arc.weight > -kInfinity)) fail("an arc with a weight of NaN or -infinity");
      if (arc.target < 0 || arc.target >= graph.size()) {
        fail("an arc to state " + std::to_string(arc.target) + ", which does not exist");
      }
    }
  }
}

template <class Weight>
size_t vector_states_size(const Graph& graph) {
  return graph.finals.size() * (sizeof(Weight) + 8) + graph.arcs.size() * (sizeof(Weight) + 12);
}

template <class Weight>
void write_vector_states(const Graph& graph, char* out) {
  auto put = [&](auto value) {
    std::memcpy(out, &value, sizeof(value));
    out += sizeof(value);
  };
  auto put_weight = [&](double weight) {
    if (weight < kInfinity && std::fabs(weight) > std::numeric_limits<Weight>::max()) {
      throw BadInput("a weight is too large for 32 bits, whose limit is 3.4e38");
    }
    put(static_cast<Weight>(weight) + Weight(0));  // Adding zero turns -0 into 0.
  };
  for (State state = 0; state < graph.size(); ++state) {
    put_weight(graph.finals[state]);
    put(static_cast<int64_t>(graph.arcs_of(state).size()));
    for (const Arc& arc : graph.arcs_of(state)) {
      put(arc.input);
      put(arc.output);
      put_weight(arc.weight);
      put(arc.target);
    }
  }
}

// The body of a file, with the counts that its header gave. Wide weights have 64 bits.
inline Graph read_states(ByteReader& reader, bool is_const, bool wide, bool aligned, int64_t start,
                         int64_t num_states, int64_t num_arcs) {
  Graph graph;
  if (is_const) {
    (wide ? read_const_states<double> : read_const_states<float>)(reader, num_states, num_arcs,
                                                                  aligned, graph);
  } else {
    (wide ? read_vector_states<double> : read_vector_states<float>)(reader, num_states, graph);
  }
  validate<BadFormat>(graph, start);
  graph.start = static_cast<State>(start);
  return graph;
}

}  // namespace fstgrammar
