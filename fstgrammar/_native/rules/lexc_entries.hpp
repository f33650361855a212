// Builds one acyclic machine for all the plain entries of a lexc file.
#pragma once

#include <string_view>

#include "core/text/symbol_trie.hpp"
#include "core/text/utf8.hpp"
#include "rules/acyclic_builder.hpp"

namespace fstgrammar {

// Cuts one side of an entry into the longest declared symbols, and single characters.
class LexcTokenizer {
 public:
  LexcTokenizer(const std::vector<std::string_view>& symbols, const std::vector<Label>& labels,
                Label first_character)
      : first_character_(first_character), trie_(entries_of(symbols, labels)) {}

  // Reads up to a bare colon, and returns what follows it; a null view if there is none.
  std::string_view read(std::string_view form, std::vector<Label>& labels) const {
    labels.clear();
    for (size_t at = 0; at < form.size();) {
      if (form[at] == ':') return form.substr(at + 1);
      if (match(form, at, labels)) continue;
      const bool escaped = form[at] == '%' && at + 1 < form.size();
      uint32_t code;
      at += escaped + std::max<size_t>(1, decode_utf8(form.substr(at + escaped), code));
      if (!escaped && (code == ' ' || code == '\t')) continue;  // They may precede the colon.
      labels.push_back(code == '0' && !escaped ? kEpsilon : first_character_ + code);
    }
    return {};
  }

 private:
  static std::vector<SymbolTrie::Entry> entries_of(const std::vector<std::string_view>& symbols,
                                                   const std::vector<Label>& labels) {
    std::vector<SymbolTrie::Entry> entries;
    for (size_t i = 0; i < symbols.size(); ++i) entries.emplace_back(symbols[i], labels.at(i));
    return entries;
  }

  bool match(std::string_view form, size_t& at, std::vector<Label>& labels) const {
    Label longest = kEpsilon;
    uint32_t node = 0;
    for (size_t i = at; i < form.size() && form[i] != ':';) {
      i += form[i] == '%' && i + 1 < form.size();
      if ((node = trie_.child(node, form[i++])) == 0) break;
      if (trie_.label(node) != kEpsilon) longest = trie_.label(node), at = i;
    }
    if (longest != kEpsilon) labels.push_back(longest);
    return longest != kEpsilon;
  }

  Label first_character_;
  SymbolTrie trie_;
};

inline Graph build_lexc_entries(const std::vector<std::string_view>& forms,
                                const std::vector<Label>& firsts, const std::vector<Label>& lasts,
                                const std::vector<double>& weights,
                                const std::vector<std::string_view>& symbols,
                                const std::vector<Label>& labels, Label first_character) {
  using Builder = AcyclicBuilder<uint64_t>;
  const LexcTokenizer tokenizer(symbols, labels, first_character);
  std::vector<uint64_t> pairs;
  std::vector<size_t> bounds{0};
  std::vector<Label> upper, lower;
  for (size_t i = 0; i < forms.size(); ++i) {
    const std::string_view rest = tokenizer.read(forms[i], upper);
    if (rest.data() == nullptr) lower = upper;
    if (rest.data() != nullptr) tokenizer.read(rest, lower);
    upper.resize(std::max(upper.size(), lower.size()));
    lower.resize(upper.size());
    pairs.push_back(Builder::pair_of(firsts.at(i), firsts[i]));
    for (size_t k = 0; k < upper.size(); ++k) {
      if (upper[k] || lower[k]) pairs.push_back(Builder::pair_of(upper[k], lower[k]));
    }
    pairs.push_back(Builder::pair_of(lasts.at(i), lasts[i]));
    bounds.push_back(pairs.size());
  }
  std::vector<Builder::Entry> entries;
  for (size_t i = 0; i < forms.size(); ++i) {
    entries.push_back({{pairs.data() + bounds[i], pairs.data() + bounds[i + 1]}, weights.at(i)});
  }
  return Builder::build(std::move(entries));
}

}  // namespace fstgrammar
