// What the perceptron looks at when it chooses the phones of one letter.
#pragma once

#include <array>

#include "learning/hashed_weights.hpp"

namespace fstgrammar::pronunciation {

using namespace hashed;

// The phones that one letter stands for, of which there may be none.
struct Piece {
  Ints labels;  // The coarsest one, others that it shares with other pieces, and its own.
  Ints phones;
  uint32_t marks;  // A bit for each kind of stress or tone that it has.
};

// Letter 0 stands before and after each word, and its only piece is piece 0.
struct Inventory {
  std::vector<Piece> pieces;
  std::vector<Ints> options;  // The pieces of each letter, the commonest first.
  Ints classes;               // Of each letter, such as vowel.
  Ints phone_classes;
  int32_t num_labels = 0;

  Inventory(std::vector<Piece> given, std::vector<Ints> of_letters, Ints of_classes, Ints of_phones)
      : pieces(std::move(given)),
        options(std::move(of_letters)),
        classes(std::move(of_classes)),
        phone_classes(std::move(of_phones)) {
    bool is_sound = !options.empty() && classes.size() == options.size();
    for (const Ints& some : options) is_sound &= !some.empty() && are_below(some, pieces.size());
    for (const Piece& piece : pieces) {
      is_sound &= piece.labels.size() > 1 && are_below(piece.labels, 1 << 22) &&
                  are_below(piece.phones, phone_classes.size());
      for (int32_t label : piece.labels) num_labels = std::max(num_labels, (label & 0x3FFFFF) + 1);
    }
    if (!is_sound) throw BadInput("a letter or a piece is out of range");
  }

  static bool are_below(const Ints& numbers, size_t limit) {
    return std::all_of(numbers.begin(), numbers.end(),
                       [=](int32_t n) { return size_t(n) < limit; });
  }
};

// A word's letters, with the edge around them as far as any feature looks.
class Spelling {
 public:
  Spelling(const Inventory& inventory, const Ints& letters) : size_(int(letters.size()) + 1) {
    if (!Inventory::are_below(letters, inventory.options.size()))
      throw BadInput("a letter is out of range");
    letters_.assign(letters.size() + 2 * kMargin, 0);
    std::copy(letters.begin(), letters.end(), letters_.begin() + kMargin);
    for (int32_t letter : letters_) classes_.push_back(inventory.classes[letter]);
    // A run of vowels is taken for a syllable.
    syllables_.assign(size_ + 1, 0);
    for (int at = 0; at < size_; ++at)
      syllables_[at + 1] = syllables_[at] + (kind(at) == kVowel && kind(at - 1) != kVowel);
  }

  static constexpr int kMargin = 10, kVowel = 1;

  int size() const { return size_; }  // With the edge after it.
  int32_t operator[](int at) const { return letters_[at + kMargin]; }
  int32_t kind(int at) const { return classes_[at + kMargin]; }
  int syllables_before(int at) const { return std::min(syllables_[at + 1], 4); }
  int syllables_after(int at) const { return std::min(syllables_.back() - syllables_[at + 1], 4); }

  Hash letters(int first, int last) const {
    Hash hash = 0;
    for (int at = first; at <= last; ++at) hash = hash_of(hash, (*this)[at]);
    return hash;
  }

  Hash kinds(int first, int last) const {
    Hash hash = 0;
    for (int at = first; at <= last; ++at) hash = hash * 8 + kind(at);
    return hash;
  }

 private:
  int size_;
  Ints letters_, classes_, syllables_;
};

inline void letter_features(const Spelling& word, int at, Features& found) {
  found.clear();
  const int32_t own = word[at];
  // Each stretch of letters around this one, up to the edge.
  constexpr int reach = 3, longest = 5;
  for (int first = std::max(at - reach, -1); first <= at; ++first) {
    Hash hash = word.letters(first, at - 1);
    for (int last = at; last <= std::min({at + reach + 1, first + longest - 1, word.size() - 1});
         ++last) {
      found.push_back(feature(kWhole, 1, at - first, hash = hash_of(hash, word[last])));
    }
  }
  // Letters nearby, whatever stands between, and whatever this one is.
  for (int step : {-3, -2, 2, 3}) found.push_back(feature(kWhole, 2, step, own, word[at + step]));
  for (int first : {-2, 1})
    found.push_back(
        feature(kParts, 3, first, word.kind(at), word.letters(at + first, at + first + 1)));
  for (int step : {-1, 1})
    found.push_back(feature(kParts, 4, step, word.kind(at), word[at + step]));
  const int before = word.syllables_before(at), after = word.syllables_after(at),
            end = word.size() - 1;
  found.insert(
      found.end(),
      {feature(kWhole, 5, own, word.kinds(at - 1, at + 1)),
       feature(kWhole, 6, own, word.kinds(at + 1, at + 2)),
       feature(kParts, 7, word.kinds(at, at + 3)),
       feature(kWhole, 8, own, word.kinds(at - 2, at + 3)),
       feature(kWhole, 9, word.letters(at, at + 1), word.kinds(at + 2, at + 3)),
       feature(kWhole, 10, word.letters(at - 1, at), word.kinds(at + 1, at + 2)),
       feature(kWhole, 11, own, word.kind(at + 1), word.letters(at + 2, at + 3)),
       feature(kCoarse, 12, word.kind(at), before, after), feature(kWhole, 13, own, before, after),
       // Stress often goes by the ending or the beginning.
       feature(kCoarse, 14, word.kind(at), after, word.letters(end - 2, end - 1)),
       feature(kCoarse, 15, word.kind(at), after, word.letters(end - 3, end - 1)),
       feature(kCoarse, 16, word.kind(at), after, word.letters(end - 4, end - 1)),
       feature(kCoarse, 17, word.kind(at), before, word.letters(0, 2)),
       feature(kWhole, 18, own, word.letters(end - 2, end - 1))});
}

// What was chosen before a letter.
struct History {
  static constexpr size_t kUnits = 5;
  std::array<int32_t, kUnits> pieces{};  // Of the letters before, the nearest first.
  std::array<int32_t, 3> phones{-1, -1, -1};
  int32_t vowel = -1;
  uint32_t marks = 0, last_marks = 0;

  History after(const Inventory& inventory, int32_t number) const {
    const Piece& piece = inventory.pieces[number];
    History next = *this;
    std::copy_n(pieces.begin(), kUnits - 1, next.pieces.begin() + 1);
    next.pieces[0] = number;
    for (int32_t phone : piece.phones) {
      next.phones = {phone, next.phones[0], next.phones[1]};
      if (inventory.phone_classes[phone] == Spelling::kVowel) next.vowel = phone;
    }
    next.marks |= piece.marks;
    if (piece.marks) next.last_marks = last_marks << 8 | piece.marks;
    return next;
  }
};

inline void history_features(const Spelling& word, int at, const History& past, Features& found) {
  found.clear();
  const int32_t own = word[at];
  Hash units = own;
  for (int n = 0; n < int(History::kUnits) && n <= at; ++n) {
    units = hash_of(units, word[at - 1 - n], past.pieces[n]);
    found.push_back(feature(kWhole, 30, units));
    if (n < 2) found.push_back(feature(kWhole, 31, units, word[at + 1]));
  }
  const auto [last, second, third] = past.phones;
  found.insert(
      found.end(),
      {feature(kWhole, 32, last, own), feature(kParts, 33, last, second, word.kind(at)),
       feature(kParts, 34, last, second, third),
       feature(kWhole, 35, last, word.letters(at, at + 2)), feature(kWhole, 36, past.vowel, own),
       feature(kWhole, 37, past.vowel, word.letters(at - 1, at), word.kind(at + 1)),
       feature(kCoarse, 40, past.vowel, word.kinds(at - 2, at + 1))});
  if (past.marks || own == 0) {
    found.push_back(feature(kCoarse, 38, past.marks, word.kind(at), word.syllables_after(at)));
    found.push_back(
        feature(kCoarse, 39, past.last_marks & 0xFFFFFF, word.kind(at), word.syllables_after(at)));
  }
}

}  // namespace fstgrammar::pronunciation
