// The Graph type, to and from NumPy arrays and the bodies of files; and cells of text.
#include "binding.hpp"
#include "core/formats/att_reading.hpp"
#include "core/formats/att_writing.hpp"
#include "core/formats/compact_layout.hpp"
#include "core/formats/foma_layout.hpp"
#include "core/formats/hfstol_packing.hpp"
#include "core/formats/openfst_layout.hpp"
#include "core/formats/openfst_properties.hpp"
#include "core/graph_arrays.hpp"
#include "core/graph_queries.hpp"
#include "core/paths/trim.hpp"
#include "core/paths/tropical_distance.hpp"
#include "core/relabeling.hpp"
#include "core/text/byte_masks.hpp"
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

std::pair<Graph, size_t> read_compact(const nb::bytes& data, size_t position, size_t end,
                                      std::tuple<bool, bool, bool, size_t> fields, bool wide,
                                      bool aligned, int64_t start, int64_t num_states) {
  ByteReader reader(data.c_str(), std::min(end, data.size()), position);
  const auto [has_output, has_weight, has_target, index_bytes] = fields;
  const CompactShape shape{has_output, has_weight, has_target,
                           std::clamp<size_t>(index_bytes, 1, 8)};
  nb::gil_scoped_release released;
  Graph graph = (wide ? read_compact_states<double>
                      : read_compact_states<float>)(reader, shape, aligned, start, num_states);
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

nb::bytes bytes_of(const std::string& text) { return nb::bytes(text.data(), text.size()); }

std::pair<Graph, size_t> read_hfstol(const nb::bytes& data, size_t position, uint32_t num_slots,
                                     uint32_t num_transitions, bool weighted,
                                     const std::vector<Label>& labels,
                                     const std::vector<bool>& flags) {
  ByteReader bytes(data.c_str(), data.size(), position);
  nb::gil_scoped_release released;
  Graph graph = hfstol::Reader(bytes, num_slots, num_transitions, weighted, labels, flags).read();
  return {std::move(graph), bytes.position()};
}

nb::tuple write_hfstol(const Graph& graph, const std::vector<bool>& flags) {
  const bool weighted = has_weights(graph);
  const auto tables = without_gil([&] { return hfstol::pack(graph, flags, weighted); });
  return nb::make_tuple(bytes_of(hfstol::table_bytes(tables, weighted)), tables.index.size(),
                        tables.transitions.size(),
                        without_gil([&] { return hfstol::claims(graph, weighted); }));
}

std::pair<Graph, size_t> read_foma(const nb::bytes& data, size_t position,
                                   const std::vector<Label>& labels, size_t num_arcs) {
  const size_t size = data.size();
  std::string_view rest = view_of(data).substr(std::min(position, size));
  nb::gil_scoped_release released;
  Graph graph = foma::read_states(rest, labels, num_arcs);
  return {std::move(graph), size - rest.size()};
}

nb::tuple write_foma(const Graph& graph) {
  const auto lines = without_gil([&] { return foma::write_states(graph); });
  return nb::make_tuple(bytes_of(lines.text), lines.count, lines.finals, lines.is_acceptor);
}

nb::tuple read_att(const nb::bytes& data, bool acceptor, bool tabs_only, bool from_zero) {
  const std::string_view lines = view_of(data);
  auto text =
      without_gil([&] { return att::Reader::read(lines, {acceptor, tabs_only, from_zero}); });
  nb::list fields;
  for (const att::Field& field : text.fields) {
    fields.append(nb::make_tuple(field.text, field.first_line[0], field.first_line[1]));
  }
  return nb::make_tuple(std::move(text.graphs), fields, text.separators, text.doubtful_start,
                        text.is_acceptor, text.bad_line, text.fault);
}

nb::bytes write_att(const Graph& graph, const att::Names& inputs, const att::Names& outputs,
                    int weight_bits, bool is_openfst, bool is_padded) {
  const att::Style style{weight_bits, is_openfst, is_padded};
  return bytes_of(without_gil([&] { return att::write_lines(graph, inputs, outputs, style); }));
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
  m.def("count_lines", [](const nb::bytes& text) { return count_lines(view_of(text)); });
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
      .def(
          "trimmed", [](const Graph& g) { return trim(g); }, WithoutGil())
      .def("renumbered", renumbered, "old"_a, "new"_a, WithoutGil())
      .def("sorted_by_input", sorted_by_input, WithoutGil())
      .def("is_cyclic", is_cyclic, WithoutGil())
      .def("labels", distinct_labels, "output"_a, WithoutGil())
      .def("count_labels", count_labels, "labels"_a, "output"_a, WithoutGil())
      .def("changed_high_labels", changed_high_labels, WithoutGil())
      .def("has_utf8_sequence", has_utf8_sequence, "output"_a, WithoutGil());
  m.def("read_states", read_body, "data"_a, "position"_a, "end"_a, "is_const"_a, "wide"_a,
        "aligned"_a, "start"_a, "num_states"_a, "num_arcs"_a);
  m.def("read_compact", read_compact, "data"_a, "position"_a, "end"_a, "fields"_a, "wide"_a,
        "aligned"_a, "start"_a, "num_states"_a);
  m.def("write_states", write_states, "graph"_a, "header"_a, "wide"_a);
  m.def("read_hfstol", read_hfstol, "data"_a, "position"_a, "num_slots"_a, "num_transitions"_a,
        "weighted"_a, "labels"_a, "flags"_a);
  m.def("write_hfstol", write_hfstol, "graph"_a, "flags"_a);
  m.def("read_foma", read_foma, "data"_a, "position"_a, "labels"_a, "num_arcs"_a);
  m.def("write_foma", write_foma, "graph"_a);
  m.def("read_att", read_att, "data"_a, "acceptor"_a, "tabs_only"_a, "from_zero"_a);
  m.def("write_att", write_att, "graph"_a, "inputs"_a, "outputs"_a, "weight_bits"_a, "is_openfst"_a,
        "is_padded"_a);
  m.def("renumber_labels", renumber_labels, "graph"_a, "inputs"_a, "outputs"_a, WithoutGil());
  m.def("starting_at_zero", starting_at_zero, "graph"_a, WithoutGil());
  m.def("side_by_side", side_by_side, "graphs"_a);
  m.def("has_weights", has_weights, "graph"_a, WithoutGil());
  m.def("costs_to_final", costs_to_final, "graph"_a, "precision"_a = kFloatPrecision);
  m.def("split_tabs", cells_of, "text"_a);
}

}  // namespace fstgrammar
