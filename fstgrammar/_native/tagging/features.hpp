// What the perceptron looks at: in a word, in each of its candidates, and around it.
#pragma once

#include <array>

#include "tagging/guesser.hpp"

namespace fstgrammar::tagging {

// 0, 1, 2, then 3 up to 4, 4 up to 8, and so on.
inline int count_class(double count) {
  return count < 1.5 ? int(count + 0.5) : std::min(std::ilogb(count - 0.5) + 2, 8);
}

// How often a probability was halved. Only exact operations are used, so all processors agree.
inline int chance_class(double chance) { return chance > 1e-5 ? -std::ilogb(chance) : 18; }

struct Candidate {
  int32_t lemma, tag;
  float prior;
  std::array<Feature, 10> evidence;
  float score = 0;  // Out of context.
};

struct Stem {
  Text lemma;
  Hash hash;  // 0 for a new lemma.
  Features features;
};

// A feature names a form, an ending or a lemma only if the dictionary has it. In training that is
// the dictionary of the other folds, so the weights learn to do without as often as they will have
// to.
struct Word {
  Features features;
  std::vector<Stem> stems;
  std::vector<Candidate> candidates;
  int32_t shape = 0;
  bool is_known = false;
  Hash name = 1, lemma = 1, options = 1, hints = 0;
  std::array<Hash, 4> endings{};
  int32_t tag = -1, pos = 0;  // The likeliest.
};

class Describer {
 public:
  explicit Describer(const Dictionary& dictionary)
      : known_(dictionary), tags_(dictionary.entries.tags), guesser_(dictionary) {}

  Word describe(const Form& form) {
    guesser_.guess(form);
    Word word;
    word.stems.reserve(guesser_.lemmas.size()), word.candidates.reserve(guesser_.proposals.size());
    Ints places(guesser_.lemmas.size(), -1);
    for (const Proposal& proposal : guesser_.proposals) {
      const Lemma& lemma = guesser_.lemmas[proposal.lemma];
      if (places[proposal.lemma] < 0) {
        places[proposal.lemma] = static_cast<int32_t>(word.stems.size());
        word.stems.push_back({lemma.text, lemma.pos.total ? lemma.hash : 0, of_lemma(form, lemma)});
      }
      // The exponent and the fraction of a number, added, are close to its logarithm.
      int exponent;
      const double prior = 2 * std::frexp(proposal.chance, &exponent) + exponent;
      word.candidates.push_back({places[proposal.lemma], proposal.tag, float(prior * 8),
                                 evidence(form, proposal, word.candidates.size())});
    }
    summarize(form, word);
    word.features = of_form(form, word);
    return word;
  }

 private:
  void summarize(const Form& form, Word& word) const {
    word.shape = form.shape, word.is_known = guesser_.count > 0;
    word.name = word.is_known ? hash_text(form.text) : 2 + form.shape;
    for (size_t size = 1; size < word.endings.size(); ++size) {
      word.endings[size] = size < guesser_.endings.size() ? guesser_.endings[size] : 2;
    }
    const Candidate& best = word.candidates[0];
    word.tag = best.tag, word.pos = tags_.pos(best.tag), word.lemma = word.stems[best.lemma].hash;
    uint64_t options = 0;
    for (const Proposal& proposal : guesser_.proposals) {
      if (proposal.chance > 0.12) options |= uint64_t{1} << tags_.pos(proposal.tag) % 64;
    }
    word.options = hash_of(0, options);
    std::vector<Hash> firsts;
    for (const Hint& hint : form.hints) firsts.push_back(hint.tags.empty() ? 0 : hint.tags[0]);
    for (Hash first : distinct(firsts)) word.hints = hash_of(word.hints, first);
  }

  static std::vector<Hash>& distinct(std::vector<Hash>& hashes) {
    std::sort(hashes.begin(), hashes.end());
    hashes.erase(std::unique(hashes.begin(), hashes.end()), hashes.end());
    return hashes;
  }

  Features of_form(const Form& form, const Word& word) const {
    const View text = form.text;
    const int seen = count_class(guesser_.count);
    Features found{feature(kWhole, 1), feature(kParts, 2, form.shape, seen > 0),
                   feature(kParts, 3, word.options, seen > 0),
                   feature(kWhole, 4, word.tag, seen > 0)};
    if (seen) found.push_back(feature(kWhole, 5, word.name));
    if (guesser_.count > kRare) return found;
    for (size_t size = 1; size < std::min<size_t>(guesser_.endings.size(), 10); ++size) {
      found.push_back(feature(kWhole, 6, guesser_.endings[size]));
    }
    for (size_t size = 1; size < std::min<size_t>(text.size(), 5); ++size) {
      found.push_back(feature(kParts, 7, hash_text(text.substr(0, size))));
    }
    int signs = 0;
    for (char32_t c : text) {
      signs |= (c >= '0' && c <= '9') | (c == '-') << 1 | (c == '.') << 2 | (c == '\'') << 3;
    }
    found.push_back(feature(kParts, 8, signs, form.shape));
    found.push_back(feature(kParts, 9, count_class(double(text.size()))));
    found.push_back(feature(kParts, 10, word.hints, form.shape > 0));
    std::vector<Hash> hinted;
    for (const Hint& hint : form.hints)
      hinted.insert(hinted.end(), hint.tags.begin(), hint.tags.end());
    for (Hash tag : distinct(hinted)) found.push_back(feature(kParts, 11, tag));
    return found;
  }

  Features of_lemma(const Form& form, const Lemma& lemma) const {
    const View word = form.text, text = lemma.text, cut = word.substr(word.size() - lemma.cut);
    const int seen = count_class(lemma.pos.total), length = int(std::min<size_t>(text.size(), 8));
    const Hash edit = lemma.edit;
    Features found;
    found.reserve(guesser_.count > kRare ? 2 : 24);
    found.push_back(feature(kWhole, 20, edit));
    if (seen) found.push_back(feature(kParts, 21, lemma.hash));
    if (guesser_.count > kRare) return found;
    auto last = [&](size_t size) {
      return hash_text(text.substr(text.size() - std::min(size, text.size())));
    };
    found.insert(found.end(), {feature(kCoarse, 22, std::min(seen, 3), length),
                               feature(kCoarse, 23, seen > 0, count_class(lemma.tags.total),
                                       std::min<Hash>(edit, 2), lemma.is_hinted),
                               feature(kCoarse, 24, seen > 0, chance_class(lemma.chance)),
                               feature(kCoarse, 25, seen ? lemma.pos[0].id : 0, form.shape > 0),
                               feature(kCoarse, 26, edit, last(1)),
                               feature(kCoarse, 27, edit, seen > 0), feature(kCoarse, 28, last(2)),
                               feature(kCoarse, 29, last(3)), feature(kCoarse, 30, last(4)),
                               feature(kCoarse, 31, std::min<size_t>(cut.size(), 12), seen > 0)});
    // A compound is of the kind of its last part.
    for (size_t start = 2; !seen && start + 3 <= text.size(); ++start) {
      const Tally::Counts pos = known_.lemma_pos[hash_text(text.substr(start))];
      if (pos.empty()) continue;
      found.push_back(feature(kCoarse, 32, pos[0].id, std::min<size_t>(text.size() - start, 6)));
      found.push_back(feature(kParts, 21, hash_text(text.substr(start))));
      break;
    }
    // A lemma that is new should not be a known one with an ending.
    size_t longer = 0;
    for (const Lemma& other : guesser_.lemmas) {
      if (other.pos.total && other.text.size() > 2) longer = std::max(longer, other.text.size());
    }
    found.push_back(feature(
        kCoarse, 36, longer ? std::clamp(int(longer) - int(text.size()), -6, 4) : 9, seen > 0));
    // A long ending is a row of suffixes, which may be new as a whole.
    for (size_t size = 1; size <= std::min<size_t>(cut.size(), 4); ++size) {
      found.push_back(feature(kParts, 33, hash_text(cut.substr(0, size))));
    }
    for (size_t at = 1; at + 3 < std::min(cut.size(), kLongestEnding); ++at) {
      found.push_back(feature(kParts, 34, hash_text(cut.substr(at, 3))));
    }
    std::vector<Hash> hinted;
    for (const Hint& hint : form.hints) {
      if (hint.lemma == text) hinted.push_back(hint.all);
    }
    for (Hash all : distinct(hinted)) found.push_back(feature(kParts, 35, all));
    return found;
  }

  std::array<Feature, 10> evidence(const Form& form, const Proposal& own, size_t rank) const {
    const Lemma& lemma = guesser_.lemmas[own.lemma];
    const int32_t pos = tags_.pos(own.tag), seen = std::min(count_class(guesser_.count), 4);
    int alike = 0;
    for (const Proposal& other : guesser_.proposals) {
      if (!other.count) continue;
      alike |= (other.tag == own.tag) | (other.lemma == own.lemma) << 1 |
               (tags_.pos(other.tag) == pos) << 2;
    }
    const int of_pos = count_class(lemma.pos.of(pos));
    const int two = count_class(lemma.alike[0].of(pos)),
              three = count_class(lemma.alike[1].of(pos)),
              four = count_class(lemma.alike[2].of(pos));
    return {
        feature(kCoarse, 48, of_pos > 0, std::min(two, 5), std::min(three, 3), std::min(four, 2)),
        feature(kCoarse, 49, of_pos > 0,
                chance_class((lemma.alike[1].of(pos) + 0.1) / (lemma.alike[1].total + 1))),
        feature(kCoarse, 40, seen, count_class(own.count), own.count_in_shape > 0, form.shape > 0),
        feature(kCoarse, 41, seen, alike, own.count > 0),
        feature(kCoarse, 42, seen > 0, chance_class(own.by_ending)),
        feature(kCoarse, 43, seen > 0, chance_class(own.by_edit), lemma.tags.total > 3),
        feature(kCoarse, 44, seen > 0, of_pos, count_class(lemma.pos.total)),
        feature(kCoarse, 45, seen > 0, count_class(double(rank))),
        feature(kCoarse, 46, seen > 0, of_pos > 0, std::min<size_t>(lemma.text.size(), 7),
                own.by_edit > 0),
        feature(kCoarse, 47, seen > 0, chance_class(own.by_hint), lemma.is_hinted,
                form.hints.empty())};
  }

  const Dictionary& known_;
  const Tagset& tags_;
  Guesser guesser_;
};

using Sentence = std::vector<const Word*>;

// The words around one, as far as they are known before any is tagged.
inline void context_features(const Sentence& words, size_t at, Features& found) {
  static const Word edge;
  auto near = [&](int step) -> const Word& {
    return at + step < words.size() ? *words[at + step] : edge;
  };
  const Word &word = *words[at], &before = near(-1), &after = near(1);
  found = {feature(kParts, 50, before.name),
           feature(kParts, 51, after.name),
           feature(kParts, 52, near(-2).name),
           feature(kParts, 53, near(2).name),
           feature(kParts, 54, before.endings[2]),
           feature(kParts, 55, after.endings[2]),
           feature(kParts, 56, before.endings[3]),
           feature(kParts, 57, after.endings[3]),
           feature(kParts, 58, after.tag),
           feature(kParts, 59, after.options),
           feature(kParts, 60, after.pos, near(2).pos),
           feature(kParts, 61, after.lemma),
           feature(kCoarse, 62, word.shape, at ? before.shape : 9, after.shape, word.is_known),
           feature(kParts, 63, word.options, after.pos),
           feature(kParts, 64, word.endings[2], after.pos),
           feature(kCoarse, 68, word.shape, before.name),
           feature(kParts, 69, word.tag, after.pos)};
  if (after.hints) found.push_back(feature(kParts, 70, after.hints));
  if (word.is_known) {
    found.insert(found.end(), {feature(kParts, 65, word.name, before.name),
                               feature(kParts, 66, word.name, after.name),
                               feature(kParts, 67, word.name, after.pos)});
  }
}

// What was chosen before a word. Tag -1 and part of speech 0 stand before the sentence.
struct History {
  int32_t tag = -1, pos = 0, pos_before = 0;
  Hash lemma = 0;

  bool operator==(const History& other) const {
    return tag == other.tag && pos_before == other.pos_before && lemma == other.lemma;
  }
};

inline void history_features(const Tagset& tags, const History& past, const Word* word,
                             Features& found) {
  found = {feature(kWhole, 80, past.tag), feature(kParts, 81, past.pos, past.pos_before),
           feature(kParts, 82, past.lemma, past.pos)};
  if (word)
    found.push_back(feature(kParts, 83, past.pos, word->is_known ? word->name : word->endings[2]));
  if (past.tag < 0) return;
  const Ints& parts = tags.parts[past.tag];
  for (size_t n = 1; n < parts.size(); ++n) found.push_back(feature(kParts, 84, parts[n]));
}

}  // namespace fstgrammar::tagging
