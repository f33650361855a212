// Rewrites a lemma to a form, edit by edit. A small network gives each edit its probability.
#pragma once

#include <tuple>

#include "learning/edit_features.hpp"
#include "learning/edit_network.hpp"

namespace fstgrammar::edits {

using Guess = std::pair<Letters, double>;

// The choice of one edit.
struct Step {
  Features features;
  Network::Pass pass;
  std::vector<float> chances;
  uint32_t last_letter = 0, last_vowel = 0, echo = 0;
};

class EditTransducer {
 public:
  // `letters` are those that can be inserted.
  EditTransducer(Letters letters, Letters vowels)
      : letters_(std::move(letters)), vowels_(std::move(vowels)), network_(num_labels()) {
    std::sort(letters_.begin(), letters_.end());
    std::sort(vowels_.begin(), vowels_.end());
    for (Kind kind : {kCopy, kDelete, kStop}) edits_.push_back({kind, 0});
    for (uint32_t letter : letters_) edits_.push_back({kInsert, letter});
    for (Edit edit : edits_) is_vowel_.push_back(has(vowels_, edit.letter));
  }

  void read(std::string_view network) { network_.read(network); }

  // The likeliest forms that a beam search finds, each with its cost. None is empty.
  std::vector<Guess> guess(const Letters& lemma, const Letters& tags, size_t width) const {
    constexpr double kMargin = 3.5;
    constexpr size_t kLongestAffixes = 60;
    const Question question(lemma, tags, vowels_);
    std::vector<std::pair<Draft, double>> beam(1), next;
    std::vector<std::tuple<double, size_t, size_t>> options;
    std::vector<Guess> found;
    double best = kInfinity;
    Step step;
    while (!beam.empty()) {
      options.clear(), next.clear();
      for (size_t b = 0; b < beam.size(); ++b) {
        const auto& [draft, cost] = beam[b];
        step.features.list(question, draft, kName);
        predict(question, draft, step);
        const bool is_full = draft.form.size() >= lemma.size() + kLongestAffixes;
        for (size_t e = 0; e < (is_full ? kFirstInsertion : edits_.size()); ++e) {
          if (step.chances[e] > 1e-4) options.emplace_back(cost - std::log(step.chances[e]), b, e);
        }
      }
      std::sort(options.begin(), options.end());
      options.resize(std::min(options.size(), width));
      for (const auto& [cost, b, e] : options) {
        if (cost > std::min(best, std::get<0>(options[0])) + kMargin) break;
        const Draft& draft = beam[b].first;
        if (edits_[e].kind != kStop) {
          next.emplace_back(draft, cost);
          const uint32_t letter = e < kFirstInsertion ? question.at(draft.read) : edits_[e].letter;
          next.back().first.apply(question, {edits_[e].kind, letter});
        } else if (!draft.form.empty()) {
          found.emplace_back(draft.form, cost), best = std::min(best, cost);
        }
      }
      beam.swap(next);
    }
    std::stable_sort(found.begin(), found.end(),
                     [](auto& a, auto& b) { return a.second < b.second; });
    return found;
  }

  // The cost of making one form, by the best of the scripts that training would try for it.
  double cost(const Letters& lemma, const Letters& tags, const Letters& form) const {
    return cheapest(Question(lemma, tags, vowels_), edit_scripts(lemma, form, vowels_), kName)
        .second;
  }

 protected:
  static constexpr size_t kFirstInsertion = 3;
  // An insertion has its own label, and one for each of these that it is.
  enum Trait { kVowel, kConsonant, kDoubling, kLastVowel, kEcho, kTraits };

  size_t num_labels() const { return kFirstInsertion + letters_.size() + kTraits; }

  // The index and the cost of the likeliest script.
  std::pair<size_t, double> cheapest(const Question& question, const std::vector<Script>& scripts,
                                     Detail detail) const {
    std::pair<size_t, double> best{0, kInfinity};
    Step step;
    for (size_t k = 0; k < scripts.size(); ++k) {
      Draft draft;
      double total = 0;
      for (Edit edit : scripts[k]) {
        if (total >= best.second) break;
        step.features.list(question, draft, detail);
        predict(question, draft, step);
        const bool is_possible = edit.kind != kInsert || has(letters_, edit.letter);
        total -= std::log(1e-7 + (is_possible ? step.chances[number_of(edit)] : 0));
        draft.apply(question, edit);
      }
      if (total < best.second) best = {k, total};
    }
    return best;
  }

  size_t number_of(Edit edit) const {
    if (edit.kind != kInsert) return edit.kind == kStop ? 2 : size_t(edit.kind);
    const auto at = std::lower_bound(letters_.begin(), letters_.end(), edit.letter);
    return kFirstInsertion + size_t(at - letters_.begin());
  }

  template <class Visit>
  void each_label(const Step& step, size_t e, Visit visit) const {
    visit(e);
    if (e < kFirstInsertion) return;
    const size_t traits = edits_.size();
    visit(traits + (is_vowel_[e] ? kVowel : kConsonant));
    if (edits_[e].letter == step.last_letter) visit(traits + kDoubling);
    if (edits_[e].letter == step.last_vowel) visit(traits + kLastVowel);
    if (edits_[e].letter == step.echo) visit(traits + kEcho);
  }

  // Gives each edit its probability, from the features of the step.
  void predict(const Question& question, const Draft& draft, Step& step,
               Random* random = nullptr) const {
    step.last_letter = draft.written(1), step.last_vowel = draft.vowels[0];
    step.echo = draft.dropped || !draft.has_copied ? draft.echo(question) : 0;
    network_.score(step.features.hashes, step.pass, random);

    std::vector<float>& chances = step.chances;
    chances.assign(edits_.size(), 0);
    for (size_t e = 0; e < edits_.size(); ++e) {
      each_label(step, e, [&](size_t label) { chances[e] += step.pass.scores[label]; });
    }
    constexpr float kNever = -1e30f;
    const bool is_read = draft.read == question.lemma.size();
    chances[number_of({is_read ? kCopy : kStop, 0})] = kNever;
    if (is_read || draft.last == kInsert) chances[number_of({kDelete, 0})] = kNever;
    const float top = *std::max_element(chances.begin(), chances.end());
    float total = 0;
    for (float& chance : chances) total += chance = chance < top - 14 ? 0 : std::exp(chance - top);
    for (float& chance : chances) chance /= total;
  }

  Letters letters_, vowels_;
  std::vector<Edit> edits_;
  std::vector<uint8_t> is_vowel_;
  Network network_;
};

}  // namespace fstgrammar::edits
