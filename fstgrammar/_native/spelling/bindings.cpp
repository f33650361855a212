// What spellers leave to C++.
#include "binding.hpp"
#include "core/parallel.hpp"
#include "ngram/scoring/scorer.hpp"
#include "spelling/sentence_lattice.hpp"
#include "spelling/stretches.hpp"
#include "spelling/tagged_forms.hpp"
#include "spelling/word_classes.hpp"
#include "spelling/word_search.hpp"

namespace fstgrammar {
namespace {

using Numbers = Span<const int32_t>;

Graph tagged_forms(Numbers sources, const std::vector<std::string_view>& texts, Numbers targets,
                   Numbers contexts, Numbers kinds, Numbers tags, size_t width, size_t max_arcs) {
  const AffixNetwork network{sources, targets, contexts, texts, kinds, tags, width};
  return TaggedForms(network, max_arcs).graph();
}

void bind_dictionaries(nb::module_& m) {
  m.def("tagged_forms", tagged_forms, "sources"_a, "texts"_a, "targets"_a, "contexts"_a, "kinds"_a,
        "tags"_a, "width"_a, "max_arcs"_a, WithoutGil());
  nb::class_<WordClasses>(m, "WordClasses")
      .def("__init__", [](WordClasses* self, const nb::bytes& block,
                          int classes) { new (self) WordClasses(view_of(block), classes); })
      .def_static("pack",
                  [](const Graph& graph) {
                    const std::string block = WordClasses::pack(graph);
                    return nb::bytes(block.data(), block.size());
                  })
      .def("find", &WordClasses::find)
      .def("beginnings", &WordClasses::beginnings);
  nb::class_<Stretches>(m, "Stretches")
      .def(nb::init<>())
      .def("__len__", &Stretches::size)
      .def("read", &Stretches::read)
      .def("flag", &Stretches::flag)
      .def("flagged", &Stretches::flagged);
}

std::optional<ChannelTables> channel_tables(const Graph& errors, const Graph& words) {
  try {
    return ChannelTables(errors, words);
  } catch (const OtherShape&) {
    return std::nullopt;
  }
}

// The words are in a tuple, so no other thread can take them away.
template <class Convert>
nb::list search_words(const ChannelTables& tables, const nb::tuple& given,
                      const SearchLimits& limits, size_t threads, Convert convert) {
  constexpr size_t kJob = 64;
  const auto words = nb::cast<std::vector<std::string_view>>(given);
  std::vector<std::vector<Candidate>> found(words.size());
  auto work = [&](size_t job) {
    WordSearch search(tables, limits);
    for (size_t i = job * kJob; i < std::min(words.size(), (job + 1) * kJob); ++i) {
      found[i] = search.find(words[i]);
    }
  };
  without_gil(
      [&] { run_jobs((words.size() + kJob - 1) / kJob, threads, work, [](size_t, size_t) {}); });
  nb::list results;
  for (const auto& some : found) results.append(some.empty() ? nb::none() : convert(some));
  return results;
}

nb::object text_of(const Candidate& candidate) {
  PyObject* text = PyUnicode_DecodeUTF8(candidate.word.data(), candidate.word.size(), "replace");
  if (!text) throw nb::python_error();
  return nb::steal(text);
}

nb::list best_words(const ChannelTables& tables, const nb::tuple& words, size_t work,
                    size_t threads) {
  return search_words(tables, words, {1, kMaxCount, kNever, work}, threads,
                      [](const auto& some) { return text_of(some[0]); });
}

nb::list candidates(const ChannelTables& tables, const nb::tuple& words, size_t nbest, size_t edits,
                    float slip, size_t work, size_t threads, const nb::callable& result) {
  return search_words(tables, words, {nbest, edits, slip, work}, threads, [&](const auto& some) {
    nb::list made;
    for (const Candidate& one : some) made.append(result(text_of(one), one.cost));
    return nb::object(made);
  });
}

using Tokens = std::vector<int32_t>;

std::vector<double> regrets(nb::handle model, const Tokens& start, double weight, double most,
                            double grain, Tokens sources, Tokens targets, std::vector<double> costs,
                            std::vector<Tokens> tokens) {
  auto rounded = [&](double cost) { return std::floor(cost / grain + 0.5) * grain; };
  for (double& cost : costs) cost = rounded(cost);
  const SentenceLattice lattice{std::move(sources), std::move(targets), std::move(costs),
                                std::move(tokens)};
  const Scorer* scorer = nb::isinstance<Scorer>(model) ? nb::cast<const Scorer*>(model) : nullptr;
  if (scorer && start.size() != scorer->state_size())
    throw BadInput("this is no state of the model");
  auto step = [&](const Tokens& state, int32_t token, Tokens& next) {
    double cost;
    if (scorer) {
      cost = scorer->step(state.data(), token, next.data());
    } else {
      std::tie(cost, next) =
          nb::cast<std::pair<double, Tokens>>(model(nb::tuple(nb::cast(state)), token));
    }
    return rounded(weight * std::min(cost, most));
  };
  auto search = [&] { return edge_regrets(lattice, start, step); };
  return scorer ? without_gil(search) : search();
}

void bind_correction(nb::module_& m) {
  nb::class_<ChannelTables>(m, "ChannelTables")
      .def_static("of", channel_tables, WithoutGil())
      .def("best", best_words)
      .def("candidates", candidates);
  m.def("edge_regrets", regrets);
}

}  // namespace

NB_MODULE(spelling, m) {
  register_failures();
  bind_dictionaries(m);
  bind_correction(m);
}

}  // namespace fstgrammar
