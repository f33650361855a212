// The copies, deletions and insertions that turn a lemma into one of its forms.
#pragma once

#include "core/search_support.hpp"

namespace fstgrammar::edits {

using Letters = std::vector<uint32_t>;

enum Kind : uint8_t { kCopy, kDelete, kInsert, kStop };

struct Edit {
  Kind kind;
  uint32_t letter;
  bool operator==(const Edit& other) const { return kind == other.kind && letter == other.letter; }
};
using Script = std::vector<Edit>;

// What a run of copies costs and a copied vowel gains, against a gain of 1 for each consonant that
// is copied.
struct Prices {
  double run, vowel;
};

inline bool has(const Letters& sorted, uint32_t letter) {
  return std::binary_search(sorted.begin(), sorted.end(), letter);
}

// Copies as much as it can, but each run of copies has a price. So a letter that an affix shares
// with the lemma by chance is not copied. Between two runs, the deletions come first.
inline Script edit_script(const Letters& lemma, const Letters& form, const Letters& vowels,
                          Prices prices) {
  constexpr double kLate = 1e-4;  // Of equal scripts, the one that copies earlier wins.
  struct Cell {
    double cost = kInfinity;
    Kind before = kCopy;
  };
  const size_t columns = form.size() + 1;
  std::vector<Cell> cells((lemma.size() + 1) * columns * 3);
  auto at = [&](size_t i, size_t j, int kind) -> Cell& {
    return cells[(i * columns + j) * 3 + kind];
  };
  at(0, 0, kDelete).cost = 0;
  for (size_t i = 0; i <= lemma.size(); ++i) {
    for (size_t j = 0; j <= form.size(); ++j) {
      for (Kind kind : {kCopy, kDelete, kInsert}) {
        auto relax = [&](Cell& cell, double cost) {
          if ((cost += at(i, j, kind).cost) < cell.cost) cell = {cost, kind};
        };
        if (i < lemma.size() && j < form.size() && lemma[i] == form[j]) {
          const double gain = has(vowels, lemma[i]) ? prices.vowel : 1;
          relax(at(i + 1, j + 1, kCopy),
                (kind != kCopy) * prices.run - gain + kLate * double(i + j));
        }
        if (i < lemma.size() && kind != kInsert) relax(at(i + 1, j, kDelete), 0);
        if (j < form.size()) relax(at(i, j + 1, kInsert), 0);
      }
    }
  }
  size_t i = lemma.size(), j = form.size();
  Kind kind = kCopy;
  for (Kind last : {kDelete, kInsert}) {
    if (at(i, j, last).cost < at(i, j, kind).cost) kind = last;
  }
  Script script{{kStop, 0}};
  while (i + j > 0) {
    script.push_back({kind, kind == kInsert ? form[j - 1] : lemma[i - 1]});
    const Kind before = at(i, j, kind).before;
    i -= kind != kInsert, j -= kind != kDelete, kind = before;
  }
  std::reverse(script.begin(), script.end());
  return script;
}

// The different scripts that some prices give. Which of them is regular depends on the language.
inline std::vector<Script> edit_scripts(const Letters& lemma, const Letters& form,
                                        const Letters& vowels) {
  std::vector<Script> scripts;
  for (Prices prices : {Prices{0.6, 0.7}, {1.2, 0.9}, {2.1, 1}}) {
    Script script = edit_script(lemma, form, vowels, prices);
    if (std::count(scripts.begin(), scripts.end(), script) == 0)
      scripts.push_back(std::move(script));
  }
  return scripts;
}

}  // namespace fstgrammar::edits
