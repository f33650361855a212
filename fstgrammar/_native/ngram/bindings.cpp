// The loops of n-gram models: their words, tables, files and scores.
#include "binding.hpp"
#include "ngram/counting.hpp"
#include "ngram/formats/arpa_lines.hpp"
#include "ngram/formats/mapping_guard.hpp"
#include "ngram/formats/wfst_states.hpp"
#include "ngram/formats/wfst_walk.hpp"
#include "ngram/scoring/lattice_product.hpp"
#include "ngram/scoring/scorer.hpp"
#include "ngram/selection.hpp"
#include "ngram/tables.hpp"
#include "ngram/text_encoder.hpp"

// NumPy takes over a buffer that a kernel returns.
template <class T>
struct nanobind::detail::type_caster<fstgrammar::Buffer<T>> {
  using Array = fstgrammar::OutputArray<T>;
  NB_TYPE_CASTER(fstgrammar::Buffer<T>, make_caster<Array>::Name)

  static handle from_cpp(Value&& buffer, rv_policy policy, cleanup_list* cleanup) noexcept {
    T* items = buffer.release();
    const capsule owner(items, [](void* p) noexcept { std::free(p); });
    return make_caster<Array>::from_cpp(Array(items, {buffer.size()}, owner), policy, cleanup);
  }
};

namespace fstgrammar {
namespace {

using Bytes = nb::ndarray<uint8_t, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

void gather_into(Span<const uint8_t> values, size_t width, Ids indices, const Bytes& out) {
  gather(values, width, indices, {out.data(), out.data() + out.size()});
}

auto encode_lines(Words& words, const nb::bytes& lines, bool chars, bool wide, int32_t unknown,
                  bool grows, bool training) {
  const std::string_view text = view_of(lines);
  return without_gil([&] { return encode(words, text, chars, wide, unknown, grows, training); });
}

auto read_lines(Words& words, const nb::bytes& block, size_t order) {
  const std::string_view whole = view_of(block), text = whole.substr(0, whole.rfind('\n') + 1);
  return without_gil([&] {
    LineReader reader(words, order, count_lines(text) + 1);
    reader.read(text);
    return std::tuple(std::move(reader.columns), std::move(reader.costs),
                      std::move(reader.backoffs), std::move(reader.lines), reader.fault,
                      reader.fault_line);
  });
}

void begin_walk(WfstWalk* self, const nb::bytes& file, size_t position, int64_t num_states,
                int64_t start) {
  const std::string_view bytes = view_of(file);
  without_gil([&] { return new (self) WfstWalk(bytes, position, num_states, start); });
}

// With six decimals, and a line feed after each.
nb::bytes decimal_lines(Span<const double> values) {
  std::string text;
  char digits[400];
  for (double value : values) {
    const char* end =
        std::to_chars(digits, std::end(digits), value, std::chars_format::fixed, 6).ptr;
    text.append(digits, end - digits).push_back('\n');
  }
  return nb::bytes(text.data(), text.size());
}

nb::bytes cost_lines(const Scorer& scorer, Words& words, const nb::bytes& lines, bool chars,
                     bool wide, int32_t unknown, bool start, bool end) {
  const std::string_view text = view_of(lines);
  const std::vector<double> costs = without_gil([&] {
    Column tokens = encode(words, text, chars, wide, unknown, false, false).first;
    return scorer.sentence_costs(std::move(tokens), unknown, start, end);
  });
  return decimal_lines(span_of(costs));
}

auto step(const Scorer& scorer, const std::vector<int32_t>& state, int32_t word) {
  if (state.size() != scorer.state_size()) throw BadInput("this is no state of the model");
  std::vector<int32_t> next(state.size());
  const double cost = scorer.step(state.data(), word, next.data());
  return std::pair(cost, std::move(next));
}

nb::object lattice_product(Ids arcs, Ids ends, Ids tokens, int32_t start,
                           const std::vector<int32_t>& history, const nb::callable& steps,
                           size_t most) {
  using Ints = LatticeProduct::Ints;
  auto ask = [&](const Ints& states, const Ints& words, std::vector<double>& costs, Ints& after) {
    const nb::gil_scoped_acquire acquired;
    const nb::object found = steps(to_array(Ints(states)), to_array(Ints(words)));
    const auto more = nb::cast<InputArray<double>>(found[0]);
    const auto rows = nb::cast<InputArray<int32_t>>(found[1]);
    costs.insert(costs.end(), more.data(), more.data() + more.size());
    after.assign(rows.data(), rows.data() + rows.size());
  };
  LatticeProduct found(arcs, ends, tokens, ask);
  if (!without_gil([&] { return found.explore(start, history, most); })) return nb::none();
  return nb::make_tuple(to_array(std::move(found.states)), to_array(std::move(found.endings)),
                        to_array(std::move(found.targets)), to_array(std::move(found.costs)));
}

}  // namespace

NB_MODULE(ngram, m) {
  register_failures();
  nb::class_<Words>(m, "Words")
      .def("__init__", [](Words* self, nb::bytes lines) { new (self) Words(view_of(lines)); })
      .def("__len__", &Words::size)
      .def("lines",
           [](const Words& self) { return nb::bytes(self.lines().data(), self.lines().size()); })
      .def("find", [](const Words& self, std::string_view word) { return self.find(word); })
      .def("encode", encode_lines, "lines"_a, "chars"_a, "wide_spaces"_a, "unknown"_a, "grows"_a,
           "training"_a);
  m.def("count", count_ngrams, "tokens"_a, "num_words"_a, "order"_a, "threads"_a, WithoutGil());
  m.def("join", join, "history"_a, "word"_a, "num_histories"_a, WithoutGil());
  m.def("starts_of", starts_of, "history"_a, "num_histories"_a, WithoutGil());
  m.def("find", find, "starts"_a, "words"_a, "history"_a, "word"_a, WithoutGil());
  m.def("gather", gather_into, "values"_a, "width"_a, "indices"_a, "out"_a.noconvert(),
        WithoutGil());
  m.def("closure", closure, "links"_a, "seeds"_a, WithoutGil());
  m.def("write_lines", write_lines, "words"_a, "rows"_a, "costs"_a, "backoffs"_a.none(),
        WithoutGil());
  m.def("read_lines", read_lines, "words"_a, "block"_a, "order"_a);
  m.def("decimal_lines", decimal_lines, "values"_a);
  m.def("lattice_product", lattice_product, "arcs"_a, "ends"_a, "tokens"_a, "start"_a, "history"_a,
        "steps"_a, "most"_a);
  nb::class_<WfstWalk>(m, "WfstWalk")
      .def("__init__", begin_walk, "file"_a, "position"_a, "num_states"_a, "start"_a,
           nb::keep_alive<1, 2>())
      .def_ro("fault", &WfstWalk::fault)
      .def_ro("least", &WfstWalk::least)
      .def("is_done", &WfstWalk::is_done)
      .def("next", &WfstWalk::next, WithoutGil());
  m.def("write_states", write_states, WithoutGil());
  m.def("pack_records", pack_records, "columns"_a, "widths"_a, WithoutGil());
  nb::class_<MappingGuard>(m, "MappingGuard")
      .def(nb::init<Span<const uint8_t>>(), "mapping"_a.noconvert(), nb::keep_alive<1, 2>());
  nb::class_<TrieLevel>(m, "TrieLevel")
      .def(nb::init<size_t, size_t, size_t, bool, Span<const uint8_t>, Numbers, Numbers, Costs,
                    Costs>(),
           "size"_a, "word_bits"_a, "cost_bits"_a, "is_top"_a, "records"_a.noconvert(),
           "bases"_a.noconvert(), "wide"_a.noconvert(), "cost_book"_a.noconvert(),
           "backoff_book"_a.noconvert(), nb::keep_alive<1, 6>(), nb::keep_alive<1, 7>(),
           nb::keep_alive<1, 8>(), nb::keep_alive<1, 9>(), nb::keep_alive<1, 10>());
  nb::class_<Scorer>(m, "Scorer")
      .def(nb::init<std::vector<TrieLevel>>(), "levels"_a, nb::keep_alive<1, 2>())
      .def("score", &Scorer::score, "tokens"_a, WithoutGil())
      .def("cost_lines", cost_lines, "words"_a, "lines"_a, "chars"_a, "wide_spaces"_a, "unknown"_a,
           "start"_a, "end"_a)
      .def("step", step, "state"_a, "word"_a)
      .def("steps", &Scorer::steps, "states"_a, "words"_a, WithoutGil())
      .def("followers", &Scorer::followers, "history"_a)
      .def("columns", &Scorer::columns, "level"_a, "first"_a, "last"_a, WithoutGil());
}

}  // namespace fstgrammar
