// What a treebank's words show, counted: their analyses, and what goes with each ending.
#pragma once

#include <algorithm>
#include <numeric>

#include "core/search_support.hpp"
#include "learning/hashed_weights.hpp"

namespace fstgrammar::tagging {

using namespace hashed;

constexpr size_t kLongestEnding = 16;

// A tag is some labels: 0, which all tags have, its part of speech, and then its other parts.
struct Tagset {
  std::vector<Ints> parts;
  int32_t num_parts = 1;

  explicit Tagset(std::vector<Ints> given) : parts(std::move(given)) {
    if (parts.empty()) throw BadInput("there is no tag");
    for (const Ints& some : parts) {
      if (some.size() < 2 || some[0] != 0) throw BadInput("a tag has no part of speech");
      for (int32_t part : some) {
        if (part < 0 || part > 1 << 20) throw BadInput("a part of a tag is out of range");
        num_parts = std::max(num_parts, part + 1);
      }
    }
  }

  int32_t size() const { return static_cast<int32_t>(parts.size()); }
  int32_t num_labels() const { return num_parts + size(); }
  int32_t pos(int32_t tag) const { return parts[tag][1]; }
  int32_t whole(int32_t tag) const { return num_parts + tag; }
};

// An analysis by the user's own analyzer, whose tags mean nothing to us but what counts show.
struct Hint {
  Text lemma;
  std::vector<Hash> tags;
  Hash all = 0;
};

// A word as it is written. The text is in small letters, and the shape tells its capitals.
struct Form {
  Text text;
  int32_t shape = 0;
  std::vector<Hint> hints;
};

struct Entry {
  int32_t form;
  Text lemma;
  int32_t tag, count;
};

// Makes a lemma from a word, by changing what stands before and after a stem.
struct Edit {
  Text cut_before, put_before, cut, put;

  static Edit between(View word, View lemma) {
    size_t in_word = 0, in_lemma = 0, size = 0;
    for (size_t i = 0; i < word.size() && i + size < word.size(); ++i) {
      for (size_t j = 0; j + size < lemma.size(); ++j) {
        size_t n = 0;
        while (i + n < word.size() && j + n < lemma.size() && word[i + n] == lemma[j + n]) ++n;
        // A change within the stem is better taken for one of the ending than of the beginning.
        if (i + j == 0 ? n > 0 : n > 2 * size + 1) in_word = i, in_lemma = j, size = n;
      }
    }
    return {Text(word.substr(0, in_word)), Text(lemma.substr(0, in_lemma)),
            Text(word.substr(in_word + size)), Text(lemma.substr(in_lemma + size))};
  }

  Hash hash() const {
    return hash_of(1, hash_text(cut_before), hash_text(put_before), hash_text(cut), hash_text(put));
  }

  // For a word that ends in `cut`.
  bool fits(View word) const {
    return cut_before.size() + cut.size() < word.size() &&
           word.substr(0, cut_before.size()) == cut_before &&
           word.substr(word.size() - cut.size()) == cut;
  }

  Text applied(View word) const {
    const size_t stem = word.size() - cut_before.size() - cut.size();
    return Text(put_before).append(word.substr(cut_before.size(), stem)).append(put);
  }
};

// For each key, how often each item was seen with it. The commonest come first.
class Tally {
 public:
  struct Item {
    int32_t id, count;
  };
  struct Counts : Span<const Item> {
    int32_t total = 0;

    // Only the commonest items are looked through.
    int32_t of(int32_t id) const {
      for (const Item& item : top(32)) {
        if (item.id == id) return item.count;
      }
      return 0;
    }
    Span<const Item> top(size_t most) const { return {first, first + std::min(most, size())}; }
  };

  void add(Hash key, int32_t id, int32_t count = 1) {
    added_.push_back({keys_.emplace(key, keys_.size()).first, {id, count}});
  }

  // Ends the adding.
  void close() {
    starts_.assign(keys_.size() + 2, 0);
    for (const auto& [row, _] : added_) ++starts_[row + 2];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    std::vector<Item> all(added_.size());
    for (const auto& [row, item] : added_) all[starts_[row + 1]++] = item;
    added_ = {};
    for (int32_t row = 0, begin = 0; row < keys_.size(); ++row) {
      const int32_t end = starts_[row + 1], first = starts_[row];
      std::sort(&all[begin], all.data() + end, [](Item a, Item b) { return a.id < b.id; });
      totals_.push_back(0);
      for (; begin < end; ++begin) {
        if (items_.size() == size_t(first) || items_.back().id != all[begin].id) {
          items_.push_back({all[begin].id, 0});
        }
        items_.back().count += all[begin].count, totals_.back() += all[begin].count;
      }
      std::sort(items_.begin() + first, items_.end(), [](Item a, Item b) {
        return a.count != b.count ? a.count > b.count : a.id < b.id;
      });
      starts_[row + 1] = static_cast<int32_t>(items_.size());
    }
  }

  Counts operator[](Hash key) const {
    const int32_t row = keys_.find(key);
    if (row < 0) return {};
    return {{items_.data() + starts_[row], items_.data() + starts_[row + 1]}, totals_[row]};
  }

 private:
  IndexMap keys_;
  std::vector<std::pair<int32_t, Item>> added_;
  Ints starts_, totals_;
  std::vector<Item> items_;
};

// The hashes of a word's last 0, 1, 2 letters and so on. All digits are alike.
inline std::vector<Hash> endings_of(View word, size_t longest = kLongestEnding) {
  std::vector<Hash> endings{0};
  endings.reserve(longest + 1);
  for (size_t size = 1; size <= std::min(word.size(), longest); ++size) {
    const char32_t letter = word[word.size() - size];
    endings.push_back(hash_of(endings.back(), letter >= '0' && letter <= '9' ? '9' : letter));
  }
  return endings;
}

// A long row of suffixes is often new, but its first and last letters have been seen together.
constexpr size_t kOutline = 5;
inline Hash outline_of(View cut) {
  return hash_text(cut.substr(cut.size() - 2), hash_text(cut.substr(0, 2), 1));
}

// The distinct analyses of a treebank, and what is worked out once for each.
struct Entries {
  Tagset tags;
  std::vector<Form> forms;
  std::vector<Entry> all;
  std::vector<Edit> edits;
  Ints edit_of;
  IndexMap edit_numbers;

  Entries(Tagset tagset, std::vector<Form> given_forms, std::vector<Entry> given)
      : tags(std::move(tagset)), forms(std::move(given_forms)), all(std::move(given)) {
    if (all.empty()) throw BadInput("there is no word");
    int64_t total = 0;
    for (const Entry& entry : all) {
      total += entry.count;
      if (size_t(entry.form) >= forms.size() || entry.tag < 0 || entry.tag >= tags.size() ||
          entry.count < 1 || size_t(total) > kMaxCount) {
        throw BadInput("an entry is out of range");
      }
      Edit edit = Edit::between(forms[entry.form].text, entry.lemma);
      const auto [number, is_new] = edit_numbers.emplace(edit.hash(), edit_numbers.size());
      if (is_new) edits.push_back(std::move(edit));
      edit_of.push_back(number);
    }
  }

  Ints counts() const {
    Ints found;
    for (const Entry& entry : all) found.push_back(entry.count);
    return found;
  }
};

// Endings are counted once for each entry, since new words are like the rare ones.
struct Dictionary {
  const Entries& entries;
  Tally form_entries, lemma_pos, ending_tags, capital_ending_tags, ending_edits, edit_tags;
  Tally cut_tags, lemma_ending_pos;
  Tally joints;     // From the first letter that is cut, to an edit for each thing that is put.
  Tally hint_tags;  // From the tags of an analysis by the user's analyzer.

  // `counts` has a number for each entry. Those with 0 are left out.
  Dictionary(const Entries& given, const Ints& counts) : entries(given) {
    IndexMap first_with_joint, lemmas;
    for (size_t n = 0; n < counts.size(); ++n) {
      if (counts[n] == 0) continue;
      const Entry& entry = entries.all[n];
      const Form& form = entries.forms[entry.form];
      const int32_t number = entries.edit_of[n];
      const Edit& edit = entries.edits[number];
      form_entries.add(hash_text(form.text), static_cast<int32_t>(n), counts[n]);
      lemma_pos.add(hash_text(entry.lemma), entries.tags.pos(entry.tag));
      edit_tags.add(number, entry.tag);
      cut_tags.add(hash_text(edit.cut), entry.tag);
      if (edit.cut.size() >= kOutline) cut_tags.add(outline_of(edit.cut), entry.tag);
      const int32_t pos = entries.tags.pos(entry.tag);
      if (lemmas.emplace(hash_text(entry.lemma, pos), 0).second) {
        for (Hash ending : endings_of(entry.lemma, 4)) lemma_ending_pos.add(ending, pos);
      }
      const std::vector<Hash> endings = endings_of(form.text);
      for (size_t size = 0; size < endings.size(); ++size) {
        ending_tags.add(endings[size], entry.tag);
        if (form.shape) capital_ending_tags.add(endings[size], entry.tag);
        if (size >= edit.cut.size()) ending_edits.add(endings[size], number);
      }
      if (!edit.put.empty() && edit.put.size() <= 3) {
        const char32_t letter = edit.cut.empty() ? 0 : edit.cut[0];
        joints.add(letter, first_with_joint.emplace(hash_text(edit.put, letter), number).first);
      }
      const bool agrees = std::any_of(form.hints.begin(), form.hints.end(),
                                      [&](const Hint& hint) { return hint.lemma == entry.lemma; });
      for (const Hint& hint : form.hints) {
        if (!agrees || hint.lemma == entry.lemma) hint_tags.add(hint.all, entry.tag);
      }
    }
    for (Tally* tally :
         {&form_entries, &lemma_pos, &ending_tags, &capital_ending_tags, &ending_edits, &edit_tags,
          &cut_tags, &lemma_ending_pos, &joints, &hint_tags}) {
      tally->close();
    }
  }
};

}  // namespace fstgrammar::tagging
