// Chooses a piece for each letter in turn, keeping the best few ways.
#pragma once

#include "pronunciation/features.hpp"

namespace fstgrammar::pronunciation {

// Only one thread may use it.
class Beam {
 public:
  Beam(const Inventory& inventory, const Model& model)
      : inventory_(inventory), model_(model), sums_(inventory.num_labels) {}

  Dropout is_dropped;

  struct Way {
    int32_t parent, piece;
    float score;
    History history;
  };

  void begin() { ways_.assign(1, {-1, 0, 0, {}}), first_ = 0; }

  // The ways up to the last letter that was taken, best first.
  Span<const Way> ways() const { return {ways_.data() + first_, ways_.data() + ways_.size()}; }

  int32_t number_of(const Way& way) const { return static_cast<int32_t>(&way - ways_.data()); }

  // Leaves only the way that follows an earlier one with a piece.
  const Way& restart(int32_t parent, int32_t piece) {
    first_ = ways_.size();
    return ways_.emplace_back(
        Way{parent, piece, 0, ways_[parent].history.after(inventory_, piece)});
  }

  Ints pieces_of(const Way& way) const {
    Ints pieces;
    for (const Way* at = &way; at->parent >= 0; at = &ways_[at->parent])
      pieces.push_back(at->piece);
    return {pieces.rbegin(), pieces.rend()};
  }

  // Takes one more letter. At most `width` ways stay, and none that is `gap` behind the best. Each
  // piece but `right` gets a bonus.
  void advance(const Spelling& word, int at, size_t width, float gap, int32_t right = -1,
               float bonus = 0) {
    const Ints& options = inventory_.options[word[at]];
    const bool has_choice = options.size() > 1 || ways().size() > 1;
    own_.assign(options.size(), 0);
    if (options.size() > 1) {
      letter_features(word, at, features_);
      add_scores(options, own_);
    }
    steps_.clear();
    for (size_t from = first_; from < ways_.size(); ++from) {
      scores_ = own_;
      if (has_choice) {
        history_features(word, at, ways_[from].history, features_);
        add_scores(options, scores_);
      }
      for (size_t n = 0; n < options.size(); ++n) {
        const float score = ways_[from].score + scores_[n] + (options[n] == right ? 0 : bonus);
        steps_.push_back({score, int32_t(from), int32_t(n)});
      }
    }
    auto is_better = [](const Step& a, const Step& b) {
      return std::tie(b.score, a.from, a.option) < std::tie(a.score, b.from, b.option);
    };
    const float floor = std::min_element(steps_.begin(), steps_.end(), is_better)->score - gap;
    steps_.erase(
        std::remove_if(steps_.begin(), steps_.end(), [=](auto& s) { return s.score < floor; }),
        steps_.end());
    width = std::min(width, steps_.size());
    std::partial_sort(steps_.begin(), steps_.begin() + width, steps_.end(), is_better);
    first_ = ways_.size();
    for (const auto& [score, from, option] : Span<Step>{steps_.data(), steps_.data() + width}) {
      ways_.push_back(
          {from, options[option], score, ways_[from].history.after(inventory_, options[option])});
    }
  }

 private:
  struct Step {
    float score;
    int32_t from, option;
  };

  // All rows are found before any is read, so that the waits for memory overlap.
  void add_scores(const Ints& options, std::vector<float>& scores) {
    rows_.clear();
    for (Feature feature : features_)
      rows_.push_back(is_dropped(feature) ? -1 : model_.rows.find(feature));
    for (int32_t option : options) {
      for (int32_t label : inventory_.pieces[option].labels) sums_[label] = 0;
    }
    for (int32_t row : rows_) {
      if (row >= 0) model_.weights.scatter(row, 1.f, sums_.data());
    }
    for (size_t n = 0; n < options.size(); ++n) {
      for (int32_t label : inventory_.pieces[options[n]].labels) scores[n] += sums_[label];
    }
  }

  const Inventory& inventory_;
  const Model& model_;
  std::vector<Way> ways_;
  size_t first_ = 0;
  std::vector<float> sums_, own_, scores_;
  std::vector<Step> steps_;
  Features features_;
  Ints rows_;
};

}  // namespace fstgrammar::pronunciation
