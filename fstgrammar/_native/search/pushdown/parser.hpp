// Applies a pushdown transducer to text.
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/string_view.h>

#include "binding.hpp"
#include "forest_ranking.hpp"
#include "text_codec.hpp"

namespace fstgrammar {
namespace {

class Parser {
 public:
  Parser(const Graph& graph, const std::vector<std::pair<Label, Label>>& parentheses, bool invert,
         const TextCodec& input, const TextCodec& output, double precision, size_t max_work)
      : program_(graph, parentheses, invert),
        input_(input),
        output_(output),
        precision_(precision),
        max_work_(std::min(max_work, kMaxCount / 4)) {}  // Nodes and ropes have 32-bit numbers.

  std::vector<std::pair<std::string, double>> search(std::string_view text, size_t n) const {
    std::vector<Token> tokens;
    input_.encode(text, tokens);
    SearchBudget budget(max_work_);
    const Forest forest = Chart(program_, budget).parse(tokens);
    ForestRanking ranking(forest, n, precision_ * program_.heaviest, budget);
    std::vector<std::pair<std::string, double>> results;
    for (const auto& [labels, cost] : ranking.outputs()) {
      output_.decode(span_of(labels), results.emplace_back("", cost).first);
    }
    return results;
  }

  size_t furthest(std::string_view text) const {
    std::vector<Token> tokens;
    std::vector<Extent> extents;
    input_.encode(text, tokens, &extents);
    SearchBudget budget(max_work_);
    const size_t read = Chart(program_, budget).parse(tokens).tokens_read;
    return read < extents.size() ? extents[read].first : text.size();
  }

 private:
  PushdownProgram program_;
  TextCodec input_, output_;
  double precision_;
  size_t max_work_;
};

}  // namespace

NB_MODULE(pushdown, m) {
  register_failures();
  nb::class_<Parser>(m, "Parser")
      .def(nb::init<const Graph&, const std::vector<std::pair<Label, Label>>&, bool,
                    const TextCodec&, const TextCodec&, double, size_t>(),
           "graph"_a, "parentheses"_a, "invert"_a, "input"_a, "output"_a, "precision"_a,
           "max_work"_a)
      .def("search", &Parser::search, "text"_a, "n"_a, WithoutGil())
      .def("furthest", &Parser::furthest, "text"_a, WithoutGil());
}

}  // namespace fstgrammar
