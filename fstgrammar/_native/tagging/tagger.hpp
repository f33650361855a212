// A trained tagger, which remembers the words that it has looked up.
#pragma once

#include <deque>
#include <memory>

#include "tagging/chooser.hpp"

namespace fstgrammar::tagging {

// Only one thread may use it.
class Tagger {
 public:
  Tagger(std::shared_ptr<const Entries> entries, std::string_view weights)
      : entries_(std::move(entries)),
        dictionary_(*entries_, entries_->counts()),
        model_(read_weights(weights, entries_->tags.num_labels())),
        describer_(dictionary_),
        chooser_(entries_->tags, model_) {}

  // Looks up a word, which gets the next number. Those of its candidates that no context is
  // likely to save are dropped.
  void add(const Form& form) {
    Word& word = words_.emplace_back(describer_.describe(form));
    chooser_.score(word);
    std::vector<Candidate>& all = word.candidates;
    std::sort(all.begin(), all.end(), [](auto& a, auto& b) {
      return std::tie(b.score, a.tag, a.lemma) < std::tie(a.score, b.tag, b.lemma);
    });
    while (all.size() > kMostKept || all.back().score < all[0].score - 2 * kWidth) all.pop_back();
    all.shrink_to_fit();
    word.features = Features();
    for (Stem& stem : word.stems) stem.features = Features();
    firsts_.push_back(firsts_.back() + static_cast<int32_t>(all.size()));
  }

  void forget() { words_.clear(), firsts_.assign(1, 0); }

  // The number of each word's best candidate. The sentences lie end to end.
  Ints choose(const Ints& numbers, const Ints& ends) {
    Ints chosen;
    for (size_t end : ends) {
      if (end < chosen.size() || end > numbers.size()) throw BadInput("a sentence is out of range");
      sentence_.clear();
      for (size_t at = chosen.size(); at < end; ++at)
        sentence_.push_back(&words_[checked(numbers[at])]);
      for (int32_t best : chooser_.choose(sentence_, kWidth, [](size_t, size_t) { return 0.f; })) {
        chosen.push_back(firsts_[numbers[chosen.size()]] + best);
      }
    }
    return chosen;
  }

  std::pair<int32_t, int32_t> span(int32_t word) const {
    return {firsts_[checked(word)], firsts_[word + 1]};
  }

  // Its lemma and its tag.
  std::pair<std::string, int32_t> candidate(int32_t number) const {
    const auto owner =
        std::upper_bound(firsts_.begin(), firsts_.end(), number) - firsts_.begin() - 1;
    const Word& word = words_[checked(owner)];
    const Candidate& found = word.candidates[number - firsts_[owner]];
    return {encoded(word.stems[found.lemma].lemma), found.tag};
  }

 private:
  static constexpr float kWidth = 100;
  static constexpr size_t kMostKept = 10;

  size_t checked(size_t word) const {
    if (word >= words_.size()) throw BadInput("there is no such word");
    return word;
  }

  std::shared_ptr<const Entries> entries_;
  Dictionary dictionary_;
  Model model_;
  Describer describer_;
  Chooser chooser_;
  std::deque<Word> words_;
  Ints firsts_{0};  // The number of each word's first candidate.
  Sentence sentence_;
};

}  // namespace fstgrammar::tagging
