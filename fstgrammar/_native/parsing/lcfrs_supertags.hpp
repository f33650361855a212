// Fits the log-linear model that weighs an LCFRS's rules for a word, by AdaGrad with dropout.
#pragma once

#include <algorithm>
#include <random>

#include "core/graph.hpp"

namespace fstgrammar {

using Numbers = Span<const int32_t>;

// Rows of equally many numbers, one after another.
struct NumberRows {
  const int32_t* numbers;
  size_t size, width;

  const int32_t* operator[](size_t row) const { return numbers + row * width; }
};

constexpr double kRate = 0.1, kFirstSquare = 0.1, kKept = 0.7;

// A word is its first and last cue, its first and last supertag, and the right one. A cue has the
// weights from `first_weights[cue]` on, each for one of `weight_traits`.
inline std::vector<double> fit_supertags(NumberRows words, Numbers cues, Numbers first_weights,
                                         Numbers weight_traits, NumberRows supertag_traits,
                                         Span<const double> priors, size_t traits, int epochs) {
  std::vector<double> weights(weight_traits.size());
  std::vector<double> squares(weights.size(), kFirstSquare), scores(traits), slopes(traits), odds;
  std::vector<int32_t> kept;
  std::mt19937 random;  // Its numbers are the same everywhere, unlike a distribution's.
  auto each_trait = [&](int32_t supertag, auto visit) {
    for (size_t k = 0; k < supertag_traits.width; ++k) visit(supertag_traits[supertag][k]);
  };
  for (size_t step = 0; step < epochs * words.size; ++step) {
    const int32_t* word = words[random() % words.size];
    kept.clear();
    for (int32_t c = word[0]; c < word[1]; ++c) {
      if (random() >= kKept * random.max()) continue;
      for (int32_t w = first_weights[cues[c]]; w < first_weights[cues[c] + 1]; ++w)
        kept.push_back(w);
    }
    std::fill(scores.begin(), scores.end(), 0);
    for (int32_t w : kept) scores[weight_traits[w]] += weights[w];
    odds.assign(priors.data() + word[2], priors.data() + word[3]);
    for (int32_t s = word[2]; s < word[3]; ++s)
      each_trait(s, [&](int32_t trait) { odds[s - word[2]] += scores[trait]; });
    const double most = *std::max_element(odds.begin(), odds.end());
    double total = 0;
    for (double& value : odds) total += value = std::exp(value - most);
    std::fill(slopes.begin(), slopes.end(), 0);
    for (int32_t s = word[2]; s < word[3]; ++s) {
      const double slope = (s == word[4]) - odds[s - word[2]] / total;
      each_trait(s, [&](int32_t trait) { slopes[trait] += slope; });
    }
    for (int32_t w : kept) {
      const double slope = slopes[weight_traits[w]];
      if (std::abs(slope) > 1e-3)
        weights[w] += kRate * slope / std::sqrt(squares[w] += slope * slope);
    }
  }
  for (double& weight : weights) weight *= kKept;
  return weights;
}

}  // namespace fstgrammar
