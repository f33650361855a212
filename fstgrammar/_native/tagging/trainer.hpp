// Trains the chooser on words as they would look if their part of the treebank were new text.
#pragma once

#include <deque>

#include "tagging/chooser.hpp"

namespace fstgrammar::tagging {

// Only one thread may use it.
class Trainer {
 public:
  // A sentence is the numbers of its words' entries.
  Trainer(std::shared_ptr<const Entries> entries, std::vector<Ints> sentences)
      : entries_(std::move(entries)),
        tags_(entries_->tags),
        sentences_(std::move(sentences)),
        chooser_(tags_, model_) {
    Ints left = entries_->counts();
    for (const Ints& sentence : sentences_) {
      for (int32_t entry : sentence) {
        if (size_t(entry) >= left.size() || left[entry]-- == 0)
          throw BadInput("a word has no entry");
      }
    }
    chooser_.is_dropped.share = kDropped;
  }

  // Starts anew, with the sentences in folds, each looked up in the dictionary of the others.
  void begin(const Ints& folds) {
    if (folds.size() != sentences_.size()) throw BadInput("a sentence has no fold");
    model_ = Model(), words_.clear(), examples_.assign(sentences_.size(), {});
    Ints names = folds;
    std::sort(names.begin(), names.end());
    names.erase(std::unique(names.begin(), names.end()), names.end());
    for (int32_t fold : names) look_up(folds, fold);
  }

  void train(const Ints& order) {
    for (int32_t sentence : order) {
      if (size_t(sentence) >= examples_.size()) throw BadInput("there is no such sentence");
      learn(examples_[sentence]);
      model_.weights.step();
    }
  }

  // Adds a share of the mean weights to those that are kept.
  void keep(float share) { kept_.add_mean(model_, share); }

  const Model& current() const { return model_; }
  const Model& kept() const { return kept_; }

 private:
  static constexpr float kMargin = 20, kWidth = 150;
  static constexpr uint32_t kDropped = 50;

  struct Example {
    Word* word;
    int32_t right;
  };

  void look_up(const Ints& folds, int32_t fold) {
    Ints left = entries_->counts();
    for (size_t n = 0; n < folds.size(); ++n) {
      for (int32_t entry : sentences_[n]) left[entry] -= folds[n] == fold;
    }
    const Dictionary dictionary(*entries_, left);
    Describer describer(dictionary);
    std::vector<Word*> described(entries_->forms.size());
    for (size_t n = 0; n < folds.size(); ++n) {
      if (folds[n] != fold) continue;
      for (int32_t number : sentences_[n]) {
        const Entry& entry = entries_->all[number];
        Word*& word = described[entry.form];
        if (!word) word = &words_.emplace_back(describer.describe(entries_->forms[entry.form]));
        examples_[n].push_back({word, nearest(*word, entry)});
      }
    }
  }

  // The right analysis may not have been proposed. Then the least wrong one stands in for it.
  int32_t nearest(const Word& word, const Entry& entry) const {
    auto fault = [&](const Candidate& candidate) {
      return loss(candidate.tag, entry.tag, word.stems[candidate.lemma].lemma != entry.lemma);
    };
    const auto best = std::min_element(word.candidates.begin(), word.candidates.end(),
                                       [&](auto& a, auto& b) { return fault(a) < fault(b); });
    return static_cast<int32_t>(best - word.candidates.begin());
  }

  // How wrong one analysis is, where another is right.
  float loss(int32_t tag, int32_t right, bool is_other_lemma) const {
    const Ints &a = tags_.parts[tag], &b = tags_.parts[right];
    size_t same = 0;
    for (int32_t part : a) same += std::count(b.begin(), b.end(), part);
    return is_other_lemma + (a[1] != b[1]) + 0.5f * (tag != right) +
           0.1f * (a.size() + b.size() - 2 * same);
  }

  void learn(const std::vector<Example>& examples) {
    ++chooser_.is_dropped.salt;
    Sentence words;
    for (const Example& example : examples) {
      chooser_.score(*example.word);
      words.push_back(example.word);
    }
    // A wrong candidate must lose by a margin that grows with how wrong it is.
    const Ints chosen = chooser_.choose(words, kWidth, [&](size_t at, size_t n) {
      const Candidate &own = words[at]->candidates[n],
                      &right = words[at]->candidates[examples[at].right];
      return kMargin * loss(own.tag, right.tag, own.lemma != right.lemma);
    });
    History right_past, chosen_past;
    for (size_t at = 0; at < words.size(); ++at) {
      const int32_t right = examples[at].right;
      if (chosen[at] != right) {
        context_features(words, at, features_);
        note_word(*words[at], right, 1), note_word(*words[at], chosen[at], -1);
      }
      if (chosen[at] != right || !(right_past == chosen_past)) {
        note_history(right_past, *words[at], right, 1);
        note_history(chosen_past, *words[at], chosen[at], -1);
      }
      right_past = chooser_.after(right_past, *words[at], right);
      chosen_past = chooser_.after(chosen_past, *words[at], chosen[at]);
      changes_.apply(model_);
    }
  }

  template <class Some>
  void note(const Some& features, int32_t tag, int sign) {
    const Ints& parts = tags_.parts[tag];
    for (Feature feature : features) {
      if (chooser_.is_dropped(feature)) continue;
      const size_t size = reach_of(feature) == kCoarse ? 2 : parts.size();
      for (size_t n = 0; n < size; ++n) changes_.add(feature, parts[n], sign);
      if (reach_of(feature) == kWhole) changes_.add(feature, tags_.whole(tag), sign);
    }
  }

  void note_word(const Word& word, int32_t number, int sign) {
    const Candidate& candidate = word.candidates[number];
    note(features_, candidate.tag, sign), note(word.features, candidate.tag, sign);
    note(word.stems[candidate.lemma].features, candidate.tag, sign);
    note(candidate.evidence, candidate.tag, sign);
  }

  void note_history(const History& past, const Word& word, int32_t number, int sign) {
    history_features(tags_, past, &word, features_);
    note(features_, word.candidates[number].tag, sign);
  }

  std::shared_ptr<const Entries> entries_;
  const Tagset& tags_;
  std::vector<Ints> sentences_;
  Model model_, kept_;
  Chooser chooser_;
  std::deque<Word> words_;
  std::vector<std::vector<Example>> examples_;
  Features features_;
  Changes changes_;
};

}  // namespace fstgrammar::tagging
