// Applies a pushdown transducer to text.
#pragma once

#include "search/pushdown/best_outputs.hpp"
#include "search/text_codec.hpp"

namespace fstgrammar {

class PushdownParser {
 public:
  PushdownParser(const Graph& graph, const std::vector<std::pair<Label, Label>>& parentheses,
                 bool invert, const TextCodec& input, const TextCodec& output, double precision,
                 size_t max_work)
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

}  // namespace fstgrammar
