// What an edit is chosen by: the tags, the letters around it, and the edits so far.
//
// Stored weights are found by these hashes, so a change here needs a new version of the format.
#pragma once

#include <array>

#include "learning/edit_script.hpp"

namespace fstgrammar::edits {

using Hash = uint64_t;

template <class... Parts>
Hash join(Hash hash, Parts... parts) {
  ((hash = (hash * 31 + Hash(parts) + 1) * 0x9E3779B97F4A7C15ull, hash ^= hash >> 29), ...);
  return hash;
}

constexpr uint32_t kSpace = ' ', kAnyVowel = 1, kAnyConsonant = 2;

// A lemma and the tags of the form that is wanted.
struct Question {
  Question(const Letters& word, const Letters& tags, const Letters& all_vowels)
      : lemma(word), vowels(all_vowels) {
    Hash cell = 1;
    for (uint32_t tag : tags) cell = join(cell, tag);
    tag_sets = {0, cell};
    for (uint32_t tag : tags) tag_sets.push_back(join(2, tag));
    singles = tag_sets.size();
    constexpr size_t kMostPaired = 12;
    for (size_t a = 0; a < std::min(tags.size(), kMostPaired); ++a) {
      for (size_t b = 0; b < a; ++b) tag_sets.push_back(join(3, tags[a], tags[b]));
    }
    for (uint32_t letter : lemma) {
      whole = join(whole, letter);
      melody = join(melody, is_vowel(letter) ? letter : kAnyConsonant);
    }
    for (size_t k = 0; k < 4; ++k) {
      heads[k] = join(k ? heads[k - 1] : 0, at(k));
      tails[k] = join(k ? tails[k - 1] : 0, at(lemma.size() - 1 - k));
    }
  }

  bool is_vowel(uint32_t letter) const { return has(vowels, letter); }
  uint32_t at(size_t i) const { return i < lemma.size() ? lemma[i] : 0; }
  uint32_t class_of(uint32_t letter) const {
    return letter <= kSpace ? letter : is_vowel(letter) ? kAnyVowel : kAnyConsonant;
  }

  const Letters &lemma, &vowels;
  std::vector<Hash> tag_sets;  // No tag, all tags, each tag, and from `singles` on each pair.
  size_t singles;
  Hash whole = 0, melody = 0;
  std::array<Hash, 4> heads, tails;
};

// A form in the making. A gap is what is deleted and inserted between two copies.
struct Draft {
  void apply(const Question& question, Edit edit) {
    if (edit.kind == kCopy) {
      if (last != kCopy) earlier_gap = join(deleted, inserted);
      deleted = inserted = skeleton = 0, gap_size = 0, has_copied = true;
    } else if (edit.kind == kDelete) {
      deleted = join(deleted, edit.letter), dropped += !has_copied;
    } else if (edit.kind == kInsert) {
      inserted = join(inserted, edit.letter), ++gap_size;
      skeleton = join(skeleton, question.is_vowel(edit.letter) ? kAnyVowel : edit.letter);
      moved = edit.letter == echo(question) ? moved + 1 : 0;
    }
    if (edit.kind == kCopy || edit.kind == kInsert) {
      form.push_back(edit.letter);
      if (question.is_vowel(edit.letter)) {
        auto old = std::find(vowels.begin(), vowels.end() - 1, edit.letter);
        std::rotate(vowels.begin(), old, old + 1);
        vowels[0] = edit.letter;
        if (edit.kind == kCopy) stem_vowel = edit.letter;
      }
    }
    read += edit.kind == kCopy || edit.kind == kDelete, last = edit.kind;
  }

  uint32_t written(size_t back) const { return back <= form.size() ? form[form.size() - back] : 0; }

  // The letter that would go on repeating the lemma's beginning, as in a particle that has moved
  // or in reduplication.
  uint32_t echo(const Question& question) const { return question.at(moved); }

  Letters form;
  size_t read = 0, gap_size = 0, dropped = 0, moved = 0;
  uint32_t stem_vowel = 0;
  Kind last = kCopy;
  bool has_copied = false;
  // `skeleton` is `inserted` with all vowels alike, which the variants of an affix have in common.
  Hash deleted = 0, inserted = 0, skeleton = 0, earlier_gap = 0;
  std::array<uint32_t, 3> vowels{};  // The last different ones, the latest first.
};

// How much of the lemma the features may tell.
enum Detail { kNearby, kEnds, kName };

// Lists the features of the next edit: the tags, then contexts alone, then contexts with tags.
class Features {
 public:
  void list(const Question& q, const Draft& d, Detail detail) {
    const size_t i = d.read, tags = q.singles;
    size_t left = 0;  // The letters up to the end of this word, which a phrase has several of.
    Hash rest = 0;
    for (; left < 6 && q.at(i + left) > kSpace; ++left) rest = join(rest, q.at(i + left));
    if (left == 6) rest = 0;
    const auto end = q.lemma.end();
    const bool is_last_word = std::find(q.lemma.begin() + ptrdiff_t(i), end, kSpace) == end;
    const Hash place = join(d.last, d.has_copied, i == q.lemma.size());
    auto blurred = [&](size_t back) -> uint32_t {
      return back > d.gap_size ? 0 : q.is_vowel(d.written(back)) ? kAnyVowel : d.written(back);
    };
    // The letters to come, those written, and those written before this gap.
    const uint32_t x0 = q.at(i), x1 = q.at(i + 1), x2 = q.at(i + 2);
    const uint32_t y1 = d.written(1), y2 = d.written(2), y3 = d.written(3);
    const uint32_t b1 = blurred(1), b2 = blurred(2);
    const uint32_t s1 = d.written(d.gap_size + 1), s2 = d.written(d.gap_size + 2);
    const size_t near = std::min<size_t>(left, 4);
    const bool is_affix = d.last != kCopy || left == 0, ends = detail >= kEnds;

    hashes.clear();
    Hash number = 0;
    auto with_tags = [&](bool is_used, size_t first, size_t last, auto... parts) {
      ++number;
      if (!is_used) return;
      const Hash context = join(number, parts...);
      for (size_t k = first; k < last; ++k) {
        hashes.push_back(uint32_t(join(context, q.tag_sets[k]) >> 32));
      }
    };
    auto alone = [&](bool is_used, auto... parts) { with_tags(is_used, 0, 1, parts...); };
    auto by_tag = [&](bool is_used, auto... parts) {
      with_tags(is_used, 2, tags, place, parts...);
    };

    with_tags(true, 2, tags);
    first_context = hashes.size();
    with_tags(true, 1, 2);
    alone(true, place);
    alone(true, place, d.inserted);
    alone(true, place, d.skeleton);
    alone(true, place, d.deleted);
    alone(true, b1);
    alone(true, b1, b2);
    alone(true, b1, b2, blurred(3));
    for (uint32_t letter : {x0, x1, x2, y1, y2}) alone(true, letter);
    alone(ends, x0, x1);
    alone(true, rest, is_last_word);
    alone(true, left, is_last_word);
    alone(true, q.class_of(y1), q.class_of(x0), q.class_of(x1), q.class_of(x2));
    alone(true, q.class_of(y1), q.class_of(y2), q.class_of(y3));
    alone(true, y1, y2);
    alone(ends, y1, y2, y3);
    alone(true, s1, d.gap_size > 0);
    alone(ends, s1, s2);
    for (uint32_t vowel : d.vowels) alone(true, vowel);
    alone(true, d.stem_vowel);
    for (size_t k = 0; k < 4; ++k) alone(ends || k < 2, q.tails[k], left < 4);
    for (Hash head : q.heads) alone(ends, head);
    alone(ends, q.melody);
    alone(ends, std::min<size_t>(i, 7));
    alone(true, d.earlier_gap);
    alone(true, std::min<size_t>(d.dropped, 2), d.moved > 0, d.moved == d.dropped);
    alone(detail == kName, q.whole);
    alone(detail == kName && (is_affix || left < 4 || i < 4), q.whole, i);

    first_joined = hashes.size();
    by_tag(true, b1, b2);
    by_tag(true, d.skeleton);
    by_tag(true, d.skeleton, x0, near);
    by_tag(true, d.skeleton, left, q.class_of(y1), q.class_of(x0), is_last_word);
    by_tag(true, y1, y2);
    by_tag(left < 3, d.inserted, s1, d.deleted, rest);
    by_tag(left < 5, d.skeleton, d.deleted, rest);
    by_tag(i < 5, d.inserted, x0, x1, i);
    by_tag(detail == kName && (is_affix || left < 4 || i < 3), q.whole, i);
    with_tags(true, 1, 2, place, d.skeleton, near);
    with_tags(is_affix || i == 0, tags, q.tag_sets.size(), place, d.skeleton);
    alone(is_affix, place, d.vowels[0], b1);
  }

  std::vector<uint32_t> hashes;
  size_t first_context = 0, first_joined = 0;
};

}  // namespace fstgrammar::edits
