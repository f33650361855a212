// The runtime's face to Python: single texts, batches of them, and blocks of lines.
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>
#include <nanobind/stl/tuple.h>

#include <charconv>

#include "binding.hpp"
#include "engine.hpp"
#include "parallel.hpp"

namespace fstgrammar {
namespace {

using Texts = std::vector<std::string_view>;

// What one job made of a run of texts.
struct Harvest {
  std::string text;
  std::vector<std::pair<size_t, double>> outputs;  // Each one's end in `text`, and its cost.
  std::vector<uint32_t> counts;                    // Of outputs, for each input.
  std::vector<std::pair<size_t, std::exception_ptr>> failures;
};

// Jobs are long enough to be worth handing out, and short enough to balance and to stay in cache.
std::vector<size_t> job_bounds(const Texts& texts, size_t threads) {
  size_t total = 0, size = 0;
  for (std::string_view text : texts) total += text.size() + 1;
  const size_t job_size = std::clamp<size_t>(total / 32 / threads, 256, 16384);
  std::vector<size_t> bounds{0};
  for (size_t i = 0; i < texts.size(); ++i) {
    size += texts[i].size() + 1;
    if (size < job_size && i + 1 < texts.size()) continue;
    bounds.push_back(i + 1);
    size = 0;
  }
  return bounds;
}

// Calls write(text, outputs, harvest) without the GIL, and then gather(harvest) in order with it.
// A text whose search fails is written as if it were rejected, and returned with its error.
template <class Write, class Gather>
nb::list apply_to_all(Engine& engine, const Texts& texts, Wanted wanted, size_t threads,
                      Write write, Gather gather) {
  nb::list failures;
  nb::gil_scoped_release released;
  const std::vector<size_t> bounds = job_bounds(texts, threads);
  std::vector<Harvest> harvests(bounds.size() - 1);
  auto work = [&](size_t job) {
    Engine::Lease workspace(engine);
    Harvest harvest;  // Not in place, where it would share cache lines with another thread's.
    for (size_t i = bounds[job]; i < bounds[job + 1]; ++i) {
      const size_t text_size = harvest.text.size(), num_outputs = harvest.outputs.size();
      try {
        write(texts[i], engine.search(texts[i], wanted, *workspace), harvest);
      } catch (const std::exception&) {
        harvest.failures.emplace_back(i, std::current_exception());
        harvest.text.resize(text_size);
        harvest.outputs.resize(num_outputs);
        write(texts[i], Outputs(), harvest);
      }
    }
    harvests[job] = std::move(harvest);
  };
  run_jobs(harvests.size(), threads, work, [&](size_t first, size_t last) {
    nb::gil_scoped_acquire held;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    for (size_t job = first; job < last; ++job) {
      const Harvest harvest = std::move(harvests[job]);
      for (const auto& [index, failure] : harvest.failures) {
        failures.append(nb::make_tuple(index, to_python_error(failure)));
      }
      gather(harvest);
    }
  });
  return failures;
}

void write_outputs(const Engine& engine, const Outputs& outputs, Harvest& harvest) {
  for (const Outputs::Entry& entry : outputs.entries()) {
    engine.output_codec().decode(outputs.labels(entry), harvest.text);
    harvest.outputs.emplace_back(harvest.text.size(), entry.cost);
  }
  harvest.counts.push_back(static_cast<uint32_t>(outputs.entries().size()));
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

std::string_view view_of(nb::handle text) {
  std::string_view view;
  if (!nb::try_cast(text, view)) throw BadInput("the input is not valid text");
  return view;
}

nb::list search(Engine& engine, nb::handle text, size_t n, nb::type_object type, bool ties_only) {
  const std::string_view view = view_of(text);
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
      engine, texts, {n, ties_only}, threads,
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

// A result must stay on one line.
void append_on_one_line(const Engine& engine, Span<const Label> labels, std::string& out) {
  const size_t begin = out.size();
  engine.output_codec().decode(labels, out);
  if (out.find('\n', begin) == std::string::npos) return;
  const std::string raw = out.substr(begin);
  out.resize(begin);
  for (const char& c : raw) out += c == '\n' ? std::string_view("\\n") : std::string_view(&c, 1);
}

// Seven digits are all that a 32-bit weight has, and so 0.1 prints as 0.1.
void append_cost(double cost, std::string& out) {
  if (cost == 0) return out.push_back('0');
  char digits[32];
  out.append(digits, std::to_chars(digits, digits + 32, cost, std::chars_format::general, 7).ptr);
}

nb::tuple search_lines(Engine& engine, const nb::bytes& block, size_t n, size_t rows,
                       size_t threads, const nb::callable& emit) {
  Texts texts;
  for (std::string_view rest(block.c_str(), block.size()); !rest.empty();) {
    texts.push_back(rest.substr(0, rest.find('\n')));
    rest.remove_prefix(std::min(rest.size(), texts.back().size() + 1));
  }
  std::vector<size_t> rejected, cut_short;
  size_t index = 0;
  auto write = [&](std::string_view text, const Outputs& outputs, Harvest& harvest) {
    const auto& entries = outputs.entries();
    std::string& out = harvest.text;
    for (size_t i = 0; i < std::min(rows, entries.size()); ++i) {
      out.append(text).push_back('\t');
      append_on_one_line(engine, outputs.labels(entries[i]), out);
      out.push_back('\t');
      append_cost(entries[i].cost, out);
      out.push_back('\n');
    }
    if (rows == 0) {
      if (!entries.empty()) append_on_one_line(engine, outputs.labels(entries[0]), out);
      out.push_back('\n');
    }
    harvest.counts.push_back(static_cast<uint32_t>(entries.size()));
  };
  const nb::list failures =
      apply_to_all(engine, texts, {n}, threads, write, [&](const Harvest& harvest) {
        for (uint32_t count : harvest.counts) {
          if (count == 0) rejected.push_back(index);
          if (rows > 0 && count > rows) cut_short.push_back(index);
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
  const std::string_view view = view_of(text);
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

}  // namespace

NB_MODULE(lookup, m) {
  register_failures();
  nb::class_<TextCodec>(m, "TextCodec")
      .def_static("of_bytes", [] { return TextCodec(LabelKind::kByte); })
      .def_static("of_codepoints", [] { return TextCodec(LabelKind::kCodepoint); })
      .def_static("of_symbols", symbol_codec, "symbols"_a, "separator"_a);
  nb::class_<Engine>(m, "Engine")
      .def(
          "__init__",
          [](Engine* self, const std::vector<const Graph*>& graphs, bool invert,
             const TextCodec& input, const TextCodec& output, bool sum_paths, bool guided,
             double precision, size_t max_work, size_t cache_bytes) {
            nb::gil_scoped_release released;
            new (self) Engine(graphs, invert, input, output,
                              {sum_paths, guided, precision, max_work, cache_bytes});
          },
          "graphs"_a, "invert"_a, "input"_a, "output"_a, "sum_paths"_a, "guided"_a, "precision"_a,
          "max_work"_a, "cache_bytes"_a)
      .def("search", search, "text"_a.none(), "n"_a, "result_type"_a, "ties_only"_a)
      .def("search_batch", search_batch, "texts"_a, "n"_a, "threads"_a, "result_type"_a.none(),
           "ties_only"_a)
      .def("search_lines", search_lines, "block"_a, "n"_a, "rows"_a, "threads"_a, "emit"_a)
      .def("furthest", furthest, "text"_a, WithoutGil())
      .def("align", align, "text"_a.none());
}

}  // namespace fstgrammar
