// A machine over symbols, with wildcards and flags, laid out for reading text.
#pragma once

#include <numeric>

#include "core/symbols.hpp"
#include "core/text/symbol_trie.hpp"
#include "search/text_codec.hpp"

namespace fstgrammar {

// The name of each label, and which are flags.
struct SymbolAlphabet {
  std::vector<std::string> names;
  std::vector<FlagRow> flags;
};

// A token is a symbol's label, or kFirstOther plus the code of a character outside the alphabet.
constexpr Token kFirstOther = 1 << 30;

class SymbolProgram {
 public:
  // A state is the index of its first cell. Its arcs follow: those that read nothing, flags
  // included, and then the others in the order of their labels.
  struct Cell {
    union {
      Label input;  // kIdentity for both wildcards.
      uint32_t num_silent;
    };
    union {
      Label output;  // Never a flag.
      uint32_t num_reading;
    };
    uint32_t target;
    float weight;    // In a state's first cell, the final weight.
    uint64_t ahead;  // What the target can read next, if no flag forbids it.
  };
  static constexpr uint64_t kEnd = 1;

  // Flags are obeyed on the side that is read, and left out on the other, as in foma and HFST.
  SymbolProgram(const Graph& graph, const SymbolAlphabet& alphabet, bool invert)
      : names_(alphabet.names), flags_(alphabet.flags), trie_({}) {
    Label Arc::* const input = invert ? &Arc::output : &Arc::input;
    Label Arc::* const output = invert ? &Arc::input : &Arc::output;
    std::vector<size_t> uses(names_.size());
    for (const Arc& arc : graph.arcs) {
      if (size_t(std::max(arc.input, arc.output)) >= names_.size()) {
        throw BadInput("the machine has a label that is not in its alphabet");
      }
      ++uses[arc.*input];
    }
    const std::vector<Label> ranks = index_symbols(uses);
    const std::vector<Lookahead> ahead =
        look_ahead(graph, [&](const Arc& arc) { return ranks[arc.*input]; });
    if (graph.arcs.size() + graph.finals.size() >= kMaxCount) throw LimitExceeded("too many arcs");
    cells_.reserve(graph.arcs.size() + graph.finals.size() + 1);
    auto order = [&](const Cell& cell) { return ranks[cell.input] ? cell.input : 0; };
    auto before = [&](const Cell& a, const Cell& b) { return order(a) < order(b); };
    for (State state = 0; state < graph.size(); ++state) {
      Cell head{{0}, {0}, 0, static_cast<float>(graph.finals[state]), 0};
      const size_t first = cells_.size();
      cells_.emplace_back();
      for (const Arc& arc : graph.arcs_of(state)) {
        const Label read = arc.*input == kUnknown ? kIdentity : arc.*input;
        const Label written =
            arc.*output == kIdentity && read != kIdentity ? kUnknown : arc.*output;
        cells_.push_back({{read},
                          {flags_.find(written) ? kEpsilon : written},
                          graph.offsets[arc.target] + arc.target,
                          static_cast<float>(arc.weight),
                          arc.weight < kInfinity ? ahead[arc.target].words[0] : 0});
        ++(ranks[arc.*input] ? head.num_reading : head.num_silent);
      }
      cells_[first] = head;
      if (!std::is_sorted(cells_.begin() + first + 1, cells_.end(), before)) {
        std::stable_sort(cells_.begin() + first + 1, cells_.end(), before);
      }
    }
    start_ = graph.start == kNoState ? static_cast<uint32_t>(cells_.size())
                                     : graph.offsets[graph.start] + graph.start;
    cells_.push_back({{0}, {0}, 0, std::numeric_limits<float>::infinity(), 0});
  }

  uint32_t start() const { return start_; }
  const FlagTable& flags() const { return flags_; }
  float final_weight(uint32_t state) const { return cells_[state].weight; }
  const std::vector<std::string>& names() const { return names_; }

  Span<const Cell> silent(uint32_t state) const {
    const Cell* first = &cells_[state] + 1;
    return {first, first + cells_[state].num_silent};
  }

  Span<const Cell> reading(uint32_t state, Token token) const {
    const Label label = matched_as(token);
    const Cell *first = silent(state).last, *end = first + cells_[state].num_reading;
    for (size_t size = end - first; size > 4;) {
      const size_t half = size / 2;
      first += first[half - 1].input < label ? half : 0;
      size -= half;
    }
    while (first != end && first->input < label) ++first;
    const Cell* last = first;
    while (last != end && last->input == label) ++last;
    return {first, last};
  }

  // The bit of a token in `Cell::ahead`.
  uint64_t bit_of(Token token) const { return bits_[matched_as(token)]; }

  // The longest symbol that a text begins with, or else its first character; and its size.
  // `is_open` becomes whether more text could change that.
  std::pair<Token, size_t> match(std::string_view text, bool& is_open) const {
    std::pair<Token, size_t> longest{kEpsilon, 0};
    uint32_t node = 0;
    for (size_t i = 0; i < text.size() && (node = trie_.child(node, text[i])) != 0;) {
      if (++i, trie_.label(node) != kEpsilon) longest = {trie_.label(node), i};
    }
    is_open = node != 0 && trie_.goes_on(node);
    if (longest.second > 0) return longest;
    uint32_t code;
    const size_t size = decode_utf8(text, code);
    is_open |= size == 0 && text.size() < 4;
    return {size ? kFirstOther + code : kUnknownToken - 1, std::max<size_t>(size, 1)};
  }

  void encode(std::string_view text, std::vector<Token>& tokens,
              std::vector<Extent>* extents = nullptr) const {
    tokens.clear();
    bool is_open;
    for (size_t at = 0; at < text.size();) {
      const auto [token, size] = match(text.substr(at), is_open);
      tokens.push_back(token);
      if (extents) extents->emplace_back(at, at + size);
      at += size;
    }
  }

  // Appends what an arc writes when it reads a token.
  void write(const Cell& arc, Token read, std::string& out) const {
    if (arc.output == kIdentity) return append_utf8(read - kFirstOther, out);
    out += names_[arc.output];
  }

 private:
  static Label matched_as(Token token) {
    return token >= kFirstOther ? kIdentity : static_cast<Label>(token);
  }

  // Returns a number for each label that reads something, the lowest for the commonest.
  std::vector<Label> index_symbols(std::vector<size_t> uses) {
    uses[kIdentity] += std::exchange(uses[kUnknown], 0);
    std::vector<Label> labels(names_.size() - 1), ranks(names_.size());
    std::iota(labels.begin(), labels.end(), 1);
    std::stable_sort(labels.begin(), labels.end(),
                     [&](Label a, Label b) { return uses[a] > uses[b]; });
    std::vector<SymbolTrie::Entry> entries;
    bits_.resize(names_.size());
    Label count = 0;
    for (Label label : labels) {
      if (flags_.find(label)) continue;
      // No rare symbol shares the bit of the end, which matters most.
      ranks[label] = ++count < 63 ? count : 48 + count % 16;
      bits_[label] = uint64_t{1} << ranks[label];
      // A symbol that is on no arc must not get past a wildcard as its characters.
      if (label > kUnknown && (uses[label] || uses[kIdentity])) {
        entries.emplace_back(names_[label], label);
      }
    }
    ranks[kUnknown] = ranks[kIdentity];
    trie_ = SymbolTrie(std::move(entries));
    names_[kEpsilon] = "";
    names_[kUnknown] = "?";  // It stands for any other character, as in foma.
    return ranks;
  }

  std::vector<std::string> names_;
  FlagTable flags_;
  SymbolTrie trie_;
  std::vector<uint64_t> bits_;
  std::vector<Cell> cells_;
  uint32_t start_;
};

}  // namespace fstgrammar
