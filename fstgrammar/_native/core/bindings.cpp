// The Graph type, to and from NumPy arrays and the bodies of files; and cells of text.
#include "binding.hpp"
#include "core/formats/openfst_layout.hpp"
#include "core/formats/openfst_properties.hpp"
#include "core/graph_arrays.hpp"
#include "core/graph_queries.hpp"
#include "core/paths/tropical_distance.hpp"
#include "core/text/tab_separated.hpp"

namespace fstgrammar {
namespace {

template <class T>
using View = nb::ndarray<nb::numpy, const T, nb::ndim<1>>;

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

std::pair<Graph, size_t> read_body(const nb::bytes& data, size_t position, size_t end,
                                   bool is_const, bool wide, bool aligned, int64_t start,
                                   int64_t num_states, int64_t num_arcs) {
  ByteReader reader(data.c_str(), std::min(end, data.size()), position);
  nb::gil_scoped_release released;
  Graph graph = read_states(reader, is_const, wide, aligned, start, num_states, num_arcs);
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

OutputArray<double> costs_to_final(const Graph& graph, double precision) {
  return to_array(without_gil([&] { return distances_to_final(graph, precision).cost; }));
}

nb::tuple cells_of(const nb::bytes& text) {
  nb::list cells, widths, lines;
  split_tabs(
      view_of(text),
      [&](std::string_view cell) { cells.append(nb::str(cell.data(), cell.size())); },
      [&](size_t number, size_t width) { lines.append(number), widths.append(width); });
  return nb::make_tuple(cells, widths, lines);
}

}  // namespace

NB_MODULE(core, m) {
  register_failures();
  nb::class_<Graph>(m, "Graph")
      .def_static("from_arrays", from_arrays, "start"_a, "finals"_a, "sources"_a, "inputs"_a,
                  "outputs"_a, "weights"_a, "targets"_a, WithoutGil())
      .def_ro("start", &Graph::start)
      .def_prop_ro("num_states", &Graph::size)
      .def_prop_ro("num_arcs", [](const Graph& g) { return g.arcs.size(); })
      .def_prop_ro("finals", [](const Graph& g) { return whole(g.finals); })
      .def_prop_ro("offsets", [](const Graph& g) { return whole(g.offsets); })
      .def_prop_ro(
          "sources", [](const Graph& g) { return to_array(arc_sources(g)); }, nb::rv_policy::move)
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
  m.def("read_states", read_body, "data"_a, "position"_a, "end"_a, "is_const"_a, "wide"_a,
        "aligned"_a, "start"_a, "num_states"_a, "num_arcs"_a);
  m.def("write_states", write_states, "graph"_a, "header"_a, "wide"_a);
  m.def("costs_to_final", costs_to_final, "graph"_a, "precision"_a = kFloatPrecision);
  m.def("split_tabs", cells_of, "text"_a);
}

}  // namespace fstgrammar
