// The runtime's face to Python: single texts, batches of them, and blocks of lines.
#include "binding.hpp"
#include "search/best_strings.hpp"
#include "search/pushdown/parser.hpp"
#include "search/result_lines.hpp"

namespace fstgrammar {
namespace {

// Calls write(text, outputs, harvest) without the GIL, and then gather(harvest) in order with it.
// Returns the index and the error of each text whose search failed.
template <class Write, class Gather>
nb::list apply_to_all(Engine& engine, const Texts& texts, Wanted wanted, size_t threads,
                      uint64_t manner, Write write, Gather gather) {
  nb::list failures;
  nb::gil_scoped_release released;
  search_all(engine, texts, wanted, threads, manner, write, [&](Span<Harvest> finished) {
    nb::gil_scoped_acquire held;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    for (Harvest& next : finished) {
      const Harvest harvest = std::move(next);
      for (const auto& [index, failure] : harvest.failures) {
        failures.append(nb::make_tuple(index, to_python_error(failure)));
      }
      gather(harvest);
    }
  });
  return failures;
}

nb::str output_text(const Harvest& harvest, size_t i) {
  const size_t begin = i == 0 ? 0 : harvest.outputs[i - 1].first;
  return nb::str(harvest.text.data() + begin, harvest.outputs[i].first - begin);
}

// `type` is a named tuple. Its own constructor is written in Python, and so several times slower.
nb::list results(const Harvest& harvest, size_t first, size_t count, nb::handle type) {
  nb::list list;
  for (size_t i = first; i < first + count; ++i) {
    const nb::tuple arguments =
        nb::make_tuple(nb::make_tuple(output_text(harvest, i), harvest.outputs[i].second));
    PyObject* result =
        PyTuple_Type.tp_new(reinterpret_cast<PyTypeObject*>(type.ptr()), arguments.ptr(), nullptr);
    if (result == nullptr) throw nb::python_error();
    list.append(nb::steal(result));
  }
  return list;
}

std::string_view text_of(nb::handle text) {
  std::string_view view;
  if (!nb::try_cast(text, view)) throw BadInput("the input is not valid text");
  return view;
}

nb::list search(Engine& engine, nb::handle text, size_t n, nb::type_object type, bool ties_only) {
  const std::string_view view = text_of(text);
  Harvest harvest;
  {
    nb::gil_scoped_release released;
    Engine::Lease workspace(engine);
    write_outputs(engine, engine.search(view, {n, ties_only}, *workspace), harvest);
  }
  return results(harvest, 0, harvest.outputs.size(), type);
}

nb::tuple search_batch(Engine& engine, const nb::tuple& inputs, size_t n, size_t threads,
                       std::optional<nb::type_object> type, bool ties_only) {
  Texts texts(inputs.size());
  for (size_t i = 0; i < texts.size(); ++i) {
    // What is not text is made to fail in its turn, like a text with a NUL.
    if (!nb::try_cast(inputs[i], texts[i])) texts[i] = std::string_view("\0", 1);
  }
  nb::list all;
  const nb::list failures = apply_to_all(
      engine, texts, {n, ties_only}, threads, 0,
      [&](std::string_view, const Outputs& outputs, Harvest& harvest) {
        write_outputs(engine, outputs, harvest);
      },
      [&](const Harvest& harvest) {
        size_t first = 0;
        for (uint32_t count : harvest.counts) {
          if (type) all.append(results(harvest, first, count, *type));
          if (!type) all.append(count ? nb::object(output_text(harvest, first)) : nb::none());
          first += count;
        }
      });
  return nb::make_tuple(all, failures);
}

nb::tuple search_lines(Engine& engine, const nb::bytes& block, Layout layout, size_t n, size_t rows,
                       size_t threads, const nb::callable& emit) {
  const Texts texts = split_lines(view_of(block));
  std::vector<size_t> rejected, cut_short;
  size_t index = 0;
  auto write = [&](std::string_view text, const Outputs& outputs, Harvest& harvest) {
    write_rows(engine, text, outputs, layout, rows, harvest);
  };
  const uint64_t manner = (8 * uint64_t{rows} + 2 * static_cast<uint64_t>(layout)) + (n > rows);
  const nb::list failures =
      apply_to_all(engine, texts, {n}, threads, manner, write, [&](const Harvest& harvest) {
        for (uint32_t count : harvest.counts) {
          if (count == 0) rejected.push_back(index);
          if (count > rows) cut_short.push_back(index);
          ++index;
        }
        emit(nb::bytes(harvest.text.data(), harvest.text.size()));
      });
  return nb::make_tuple(rejected, cut_short, failures);
}

size_t furthest(Engine& engine, std::string_view text) {
  Engine::Lease workspace(engine);
  return engine.furthest(text, *workspace);
}

nb::object align(Engine& engine, nb::handle text) {
  const std::string_view view = text_of(text);
  std::optional<Alignment> alignment;
  {
    nb::gil_scoped_release released;
    Engine::Lease workspace(engine);
    alignment = engine.align(view, *workspace);
  }
  if (!alignment) return nb::none();
  const std::string& output = alignment->output;
  return nb::make_tuple(nb::bytes(output.data(), output.size()), alignment->steps);
}

TextCodec symbol_codec(const nb::dict& symbols, const std::string& separator) {
  std::unordered_map<int64_t, std::string> names;
  for (const auto& [label, symbol] : symbols) {
    const auto name = nb::cast<nb::bytes>(symbol);
    names.emplace(nb::cast<int64_t>(label), std::string(name.c_str(), name.size()));
  }
  return TextCodec(std::move(names), separator);
}

void set_time_left(std::optional<double> seconds) {
  constexpr double kYear = 365 * 86400.0;  // More would overflow the clock's count sooner or later.
  const std::chrono::duration<double> left(std::clamp(seconds.value_or(0), 0.0, kYear));
  thread_deadline = seconds ? Clock::now() + std::chrono::ceil<Clock::duration>(left) : kNoDeadline;
}

}  // namespace

NB_MODULE(search, m) {
  register_failures();
  nb::class_<TextCodec>(m, "TextCodec")
      .def_static("of_bytes", [] { return TextCodec(LabelKind::kByte); })
      .def_static("of_codepoints", [] { return TextCodec(LabelKind::kCodepoint); })
      .def_static("of_symbols", symbol_codec, "symbols"_a, "separator"_a)
      .def(
          "add_generated",
          [](TextCodec& codec, Label label, const nb::bytes& name) {
            codec.add_generated(label, std::string(view_of(name)));
          },
          "label"_a, "name"_a);
  nb::class_<SymbolAlphabet>(m, "SymbolAlphabet")
      .def(nb::init<std::vector<std::string>, std::vector<FlagRow>>(), "names"_a, "flags"_a);
  nb::enum_<Layout>(m, "Layout")
      .value("BEST", Layout::kBest)
      .value("ROWS", Layout::kRows)
      .value("FLOOKUP", Layout::kFlookup)
      .value("HFST_LOOKUP", Layout::kHfstLookup);
  nb::enum_<Ties>(m, "Ties")
      .value("ORDERED", Ties::kOrdered)
      .value("OPENFST", Ties::kShortestPath)
      .value("TOP_REWRITE", Ties::kTopRewrite);
  nb::class_<Engine>(m, "Engine")
      .def(
          "__init__",
          [](Engine* self, const std::vector<const Graph*>& graphs,
             const std::vector<std::optional<SymbolAlphabet>>& alphabets, bool invert,
             const TextCodec& input, const TextCodec& output, const Graph* tail, bool sum_paths,
             bool guided, double precision, size_t max_work, size_t cache_bytes, Ties ties,
             bool is_marked_acyclic) {
            nb::gil_scoped_release released;
            new (self) Engine(
                graphs, alphabets, invert, input, output, tail,
                {sum_paths, guided, precision, max_work, cache_bytes, ties, is_marked_acyclic});
          },
          "graphs"_a, "alphabets"_a, "invert"_a, "input"_a, "output"_a, "tail"_a.none(),
          "sum_paths"_a, "guided"_a, "precision"_a, "max_work"_a, "cache_bytes"_a, "ties"_a,
          "is_marked_acyclic"_a)
      .def("search", search, "text"_a.none(), "n"_a, "result_type"_a, "ties_only"_a)
      .def("search_batch", search_batch, "texts"_a, "n"_a, "threads"_a, "result_type"_a.none(),
           "ties_only"_a)
      .def("search_lines", search_lines, "block"_a, "layout"_a, "n"_a, "rows"_a, "threads"_a,
           "emit"_a)
      .def("furthest", furthest, "text"_a, WithoutGil())
      .def("align", align, "text"_a.none());
  nb::class_<PushdownParser>(m, "PushdownParser")
      .def(nb::init<const Graph&, const std::vector<std::pair<Label, Label>>&, bool,
                    const TextCodec&, const TextCodec&, double, size_t>(),
           "graph"_a, "parentheses"_a, "invert"_a, "input"_a, "output"_a, "precision"_a,
           "max_work"_a)
      .def("search", &PushdownParser::search, "text"_a, "n"_a, WithoutGil())
      .def("furthest", &PushdownParser::furthest, "text"_a, WithoutGil());
  m.def("set_time_left", set_time_left, "seconds"_a.none());
  m.def("check_deadline", check_deadline);
  m.def("best_paths", cheapest_strings, "graph"_a, "n"_a, "distinct"_a, "precision"_a, "max_work"_a,
        WithoutGil());
  m.def("best_sums", likeliest_strings, "graph"_a, "n"_a, "precision"_a, "max_work"_a,
        WithoutGil());
}

}  // namespace fstgrammar
