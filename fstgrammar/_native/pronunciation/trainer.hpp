// Trains the perceptron on words whose letters are aligned with their pieces.
#pragma once

#include <memory>

#include "pronunciation/beam.hpp"

namespace fstgrammar::pronunciation {

// Only one thread may use it.
class Trainer {
 public:
  Trainer(std::shared_ptr<const Inventory> inventory, const std::vector<Ints>& words,
          std::vector<Ints> pieces)
      : inventory_(std::move(inventory)), pieces_(std::move(pieces)), beam_(*inventory_, model_) {
    for (size_t n = 0; n < words.size(); ++n) {
      words_.emplace_back(*inventory_, words[n]);
      if (pieces_.size() != words.size() || pieces_[n].size() != words[n].size() ||
          !Inventory::are_below(pieces_[n], inventory_->pieces.size())) {
        throw BadInput("a letter has no piece");
      }
      pieces_[n].push_back(0);
    }
    beam_.is_dropped.share = kDropped;
  }

  void train(const Ints& order) {
    if (!Inventory::are_below(order, words_.size())) throw BadInput("there is no such word");
    for (int32_t n : order) {
      learn(words_[n], pieces_[n]);
      model_.weights.step();
    }
  }

  // Adds a share of the mean weights to those that are kept, and starts anew.
  void keep(float share) { kept_.add_mean(std::exchange(model_, Model()), share); }

  const Model& kept() const { return kept_; }

 private:
  static constexpr size_t kWidth = 5;
  static constexpr float kGap = 150, kMargin = 45;
  static constexpr uint32_t kDropped = 28;

  // The right pieces must win by a margin for each letter that another way has wrong. If they drop
  // out of the beam, the weights are corrected for the word so far, and the search goes on from
  // them.
  void learn(const Spelling& word, const Ints& right) {
    ++beam_.is_dropped.salt;
    beam_.begin();
    const Beam::Way* own = beam_.ways().begin();
    for (int at = 0; at < word.size(); ++at) {
      const int32_t parent = beam_.number_of(*own);
      beam_.advance(word, at, kWidth, kGap, right[at], kMargin);
      const Span<const Beam::Way> ways = beam_.ways();
      own = std::find_if(ways.begin(), ways.end(), [&](const Beam::Way& way) {
        return way.parent == parent && way.piece == right[at];
      });
      if (own == ways.end() || (at + 1 == word.size() && own != ways.begin())) {
        correct(word, right, beam_.pieces_of(ways[0]));
        own = &beam_.restart(parent, right[at]);
      }
    }
  }

  void correct(const Spelling& word, const Ints& right, const Ints& wrong) {
    History right_past, wrong_past;
    for (int at = 0, is_apart = 0; size_t(at) < wrong.size(); ++at) {
      if (right[at] != wrong[at]) {
        is_apart = true;
        letter_features(word, at, features_);
        note(right[at], 1), note(wrong[at], -1);
      }
      if (is_apart) {
        history_features(word, at, right_past, features_);
        note(right[at], 1);
        history_features(word, at, wrong_past, features_);
        note(wrong[at], -1);
      }
      right_past = right_past.after(*inventory_, right[at]);
      wrong_past = wrong_past.after(*inventory_, wrong[at]);
    }
    changes_.apply(model_);
  }

  void note(int32_t piece, int sign) {
    for (Feature feature : features_) {
      if (beam_.is_dropped(feature)) continue;
      const Ints& labels = inventory_->pieces[piece].labels;
      const Reach reach = reach_of(feature);
      const size_t size = reach == kCoarse ? 1 : labels.size() - (reach == kParts);
      for (size_t n = 0; n < size; ++n) changes_.add(feature, labels[n], sign);
    }
  }

  std::shared_ptr<const Inventory> inventory_;
  std::vector<Spelling> words_;
  std::vector<Ints> pieces_;
  Model model_, kept_;
  Beam beam_;
  Changes changes_;
  Features features_;
};

}  // namespace fstgrammar::pronunciation
