// The Graph type: to and from NumPy arrays and OpenFst's binary layouts.
#include <nanobind/stl/pair.h>

#include "binding.hpp"
#include "openfst_layout.hpp"
#include "tropical_distance.hpp"

namespace fstgrammar {
namespace {

using Integers = InputArray<int64_t>;

template <class T>
using View = nb::ndarray<nb::numpy, const T, nb::ndim<1>>;

Graph from_arrays(int64_t start, InputArray<double> finals, Integers sources, Integers inputs,
                  Integers outputs, InputArray<double> weights, Integers targets) {
  nb::gil_scoped_release released;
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
  for (size_t state = 0; state < finals.size(); ++state) builder.add_state(finals(state));
  for (size_t i = 0; i < count; ++i) {
    if (sources(i) < 0 || sources(i) >= builder.size()) {
      throw BadInput("an arc leaves state " + std::to_string(sources(i)) +
                     ", which does not exist");
    }
    builder.add_arc(narrow(sources(i)),
                    {narrow(inputs(i)), narrow(outputs(i)), narrow(targets(i)), weights(i)});
  }
  Graph graph = builder.finish(narrow(start));
  validate<BadInput>(graph, start);
  return graph;
}

template <class T>
View<T> arc_field(const Graph& graph, T Arc::* field) {
  static const Arc none{};
  const Arc& first = graph.arcs.empty() ? none : graph.arcs.front();
  return View<T>(&(first.*field), {graph.arcs.size()}, nb::handle(), {sizeof(Arc) / sizeof(T)});
}

template <class T>
View<T> whole(const std::vector<T>& values) {
  static const T none{};
  return View<T>(values.empty() ? &none : values.data(), {values.size()}, nb::handle());
}

OutputArray<State> arc_sources(const Graph& graph) {
  std::vector<State> sources;
  sources.reserve(graph.arcs.size());
  for (State s = 0; s < graph.size(); ++s) sources.resize(graph.offsets[s + 1], s);
  return to_array(std::move(sources));
}

std::pair<Graph, size_t> read_states(const nb::bytes& data, size_t position, size_t end,
                                     bool is_const, bool wide, bool aligned, int64_t start,
                                     int64_t num_states, int64_t num_arcs) {
  ByteReader reader(data.c_str(), std::min(end, data.size()), position);
  nb::gil_scoped_release released;
  Graph graph;
  if (is_const) {
    (wide ? read_const_states<double> : read_const_states<float>)(reader, num_states, num_arcs,
                                                                  aligned, graph);
  } else {
    (wide ? read_vector_states<double> : read_vector_states<float>)(reader, num_states, graph);
  }
  validate<BadFormat>(graph, start);
  graph.start = static_cast<State>(start);
  return {std::move(graph), reader.position()};
}

nb::bytes write_states(const Graph& graph, const nb::bytes& header, bool wide) {
  const size_t size = wide ? vector_states_size<double>(graph) : vector_states_size<float>(graph);
  nb::bytes file(static_cast<const char*>(nullptr), header.size() + size);
  char* out = std::copy_n(header.c_str(), header.size(), PyBytes_AS_STRING(file.ptr()));
  {
    nb::gil_scoped_release released;
    (wide ? write_vector_states<double> : write_vector_states<float>)(graph, out);
  }
  return file;
}

// The bits of OpenFst's property word that one pass can settle. Each sits just below its negation.
uint64_t properties(const Graph& graph) {
  bool acceptor = true, input_sorted = true, output_sorted = true, weighted = false;
  bool epsilons = false, input_epsilons = false, output_epsilons = false;
  for (State state = 0; state < graph.size(); ++state) {
    weighted |= graph.finals[state] != 0 && graph.finals[state] != kInfinity;
    Arc before{};
    for (const Arc& arc : graph.arcs_of(state)) {
      acceptor &= arc.input == arc.output;
      input_sorted &= before.input <= arc.input;
      output_sorted &= before.output <= arc.output;
      weighted |= arc.weight != 0 && arc.weight != kInfinity;
      epsilons |= arc.input == kEpsilon && arc.output == kEpsilon;
      input_epsilons |= arc.input == kEpsilon;
      output_epsilons |= arc.output == kEpsilon;
      before = arc;
    }
  }
  auto bit = [](bool holds, int index) { return uint64_t{1} << (holds ? index : index + 1); };
  return bit(acceptor, 16) | bit(epsilons, 22) | bit(input_epsilons, 24) |
         bit(output_epsilons, 26) | bit(input_sorted, 28) | bit(output_sorted, 30) |
         (weighted ? 0 : bit(false, 32));  // A tiny weight may yet round to zero in 32 bits.
}

std::vector<Label> distinct_labels(const Graph& graph, bool output) {
  std::vector<bool> small(1 << 16);
  std::vector<Label> labels;
  for (const Arc& arc : graph.arcs) {
    const Label label = output ? arc.output : arc.input;
    if (label == kEpsilon || (label < 1 << 16 && small[label])) continue;
    if (label < 1 << 16) small[label] = true;
    labels.push_back(label);
  }
  std::sort(labels.begin(), labels.end());
  labels.erase(std::unique(labels.begin(), labels.end()), labels.end());
  return labels;
}

bool has_utf8_sequence(const Graph& graph, bool output) {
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

bool is_cyclic(const Graph& graph) {
  const Components components =
      find_components(graph, Roots::kAllStates, [](const Arc&) { return true; });
  for (State state = 0; state < graph.size(); ++state) {
    for (const Arc& arc : graph.arcs_of(state)) {
      if (arc.weight < kInfinity && components.of[arc.target] == components.of[state]) return true;
    }
  }
  return false;
}

OutputArray<double> costs_to_final(const Graph& graph, double precision) {
  Distances distances;
  {
    nb::gil_scoped_release released;
    distances = distances_to_final(graph, precision);
  }
  return to_array(std::move(distances.cost));
}

}  // namespace

NB_MODULE(graph, m) {
  register_failures();
  nb::class_<Graph>(m, "Graph")
      .def_static("from_arrays", from_arrays, "start"_a, "finals"_a, "sources"_a, "inputs"_a,
                  "outputs"_a, "weights"_a, "targets"_a)
      .def_ro("start", &Graph::start)
      .def_prop_ro("num_states", &Graph::size)
      .def_prop_ro("num_arcs", [](const Graph& g) { return g.arcs.size(); })
      .def_prop_ro("finals", [](const Graph& g) { return whole(g.finals); })
      .def_prop_ro("offsets", [](const Graph& g) { return whole(g.offsets); })
      .def_prop_ro("sources", arc_sources, nb::rv_policy::move)
      .def_prop_ro("inputs", [](const Graph& g) { return arc_field(g, &Arc::input); })
      .def_prop_ro("outputs", [](const Graph& g) { return arc_field(g, &Arc::output); })
      .def_prop_ro("weights", [](const Graph& g) { return arc_field(g, &Arc::weight); })
      .def_prop_ro("targets", [](const Graph& g) { return arc_field(g, &Arc::target); })
      .def("properties", properties, WithoutGil())
      .def(
          "inverted", [](const Graph& g) { return inverted(g); }, WithoutGil())
      .def("is_cyclic", is_cyclic, WithoutGil())
      .def("labels", distinct_labels, "output"_a, WithoutGil())
      .def("has_utf8_sequence", has_utf8_sequence, "output"_a, WithoutGil());
  m.def("read_states", read_states, "data"_a, "position"_a, "end"_a, "is_const"_a, "wide"_a,
        "aligned"_a, "start"_a, "num_states"_a, "num_arcs"_a);
  m.def("write_states", write_states, "graph"_a, "header"_a, "wide"_a);
  m.def("costs_to_final", costs_to_final, "graph"_a, "precision"_a = kFloatPrecision);
}

}  // namespace fstgrammar
