// Trains a network of an edit transducer by stochastic gradient descent.
#pragma once

#include <numeric>

#include "learning/edit_transducer.hpp"

namespace fstgrammar::edits {

struct Schedule {
  size_t passes;
  double rate;         // At the start. It falls evenly to 0.
  double invented;     // The share of the examples that are shown with another stem.
  size_t least_count;  // A feature that is rarer gets no weights.
};

class EditTrainer : EditTransducer {
 public:
  EditTrainer(Letters letters, Letters vowels, std::vector<Letters> lemmas,
              std::vector<Letters> tags, const std::vector<Letters>& forms)
      : EditTransducer(std::move(letters), std::move(vowels)),
        lemmas_(std::move(lemmas)),
        tags_(std::move(tags)) {
    if (lemmas_.size() != tags_.size() || lemmas_.size() != forms.size()) {
      throw BadInput("the lemmas, tags and forms differ in number");
    }
    for (size_t n = 0; n < forms.size(); ++n) {
      for (uint32_t letter : forms[n]) {
        if (!has(letters_, letter)) throw BadInput("a form has a letter that is not listed");
      }
      scripts_.push_back(edit_scripts(lemmas_[n], forms[n], vowels_));
      for (uint32_t letter : lemmas_[n]) {
        if (letter != kSpace) stock_[has(vowels_, letter)].push_back(letter);
      }
    }
  }

  // Returns a new network as it is stored. Only one thread may call this.
  std::string train(const Schedule& schedule) {
    random_.seed(0);
    network_ = Network(num_labels());
    network_.randomize(random_);
    add_features(schedule.least_count);
    std::vector<size_t> order(lemmas_.size());
    std::iota(order.begin(), order.end(), 0);
    const size_t total = schedule.passes * order.size();
    std::vector<size_t> chosen(order.size());
    constexpr double kOpen = 0.06, kSettled = 0.3;
    for (size_t left = total; left > 0;) {
      for (size_t n = order.size(); n > 1; --n) std::swap(order[n - 1], order[random_() % n]);
      for (size_t n : order) {
        // At first any script is taken. Then it is the one that best agrees with the other words.
        const double done = 1 - double(left) / double(total);
        if (done < kOpen) {
          chosen[n] = random_() % scripts_[n].size();
        } else if (done < kSettled && scripts_[n].size() > 1) {
          chosen[n] = cheapest(Question(lemmas_[n], tags_[n], vowels_), scripts_[n], kNearby).first;
        }
        learn(n, scripts_[n][chosen[n]], chance(schedule.invented),
              float(schedule.rate * double(left--) / double(total)));
      }
    }
    return network_.write();
  }

 private:
  bool chance(double share) { return double(random_() % 1024) < 1024 * share; }

  void add_features(size_t least_count) {
    IndexMap seen;
    std::vector<std::pair<size_t, size_t>> uses;  // In how many examples, and in which last.
    for (size_t n = 0; n < lemmas_.size(); ++n) {
      const Question question(lemmas_[n], tags_[n], vowels_);
      for (const Script& script : scripts_[n]) {
        Draft draft;
        for (Edit edit : script) {
          step_.features.list(question, draft, kName);
          for (uint32_t feature : step_.features.hashes) {
            const auto [index, is_new] = seen.emplace(feature, seen.size());
            if (is_new) uses.push_back({0, lemmas_.size()});
            auto& [count, last] = uses[index];
            if (std::exchange(last, n) != n && ++count == least_count) network_.add(feature);
          }
          draft.apply(question, edit);
        }
      }
    }
  }

  // Replaces copied letters, vowels by vowels and consonants by consonants, so that affixes are not
  // tied to the few stems that they were seen with. The last vowel of a run stays, for harmony.
  void invent_stem(Letters& lemma, Script& script) {
    constexpr double kReplaced = 0.9, kReplacedAtGap = 0.5;
    size_t i = lemma.size(), run = 0, vowels = 0;
    for (auto edit = script.rbegin(); edit != script.rend(); ++edit) {
      i -= edit->kind == kCopy || edit->kind == kDelete;
      if (edit->kind != kCopy || edit->letter == kSpace) {
        run = vowels = 0;
        continue;
      }
      const bool is_vowel = has(vowels_, edit->letter), is_at_gap = run++ == 0;
      if (is_vowel && vowels++ == 0) continue;
      if (!chance(is_at_gap ? kReplacedAtGap : kReplaced)) continue;
      lemma[i] = edit->letter = stock_[is_vowel][random_() % stock_[is_vowel].size()];
    }
  }

  void learn(size_t n, Script script, bool invents, float rate) {
    Letters lemma = lemmas_[n];
    if (invents) invent_stem(lemma, script);
    constexpr double kNamed = 0.7, kNear = 0.7;
    const Detail detail =
        invents ? (chance(kNear) ? kNearby : kEnds) : (chance(kNamed) ? kName : kEnds);
    const Question question(lemma, tags_[n], vowels_);
    Draft draft;
    for (Edit edit : script) {
      // Copies in the middle of a stem are many and teach little, so most are passed over.
      const bool is_inner = edit.kind == kCopy && draft.last == kCopy && draft.read >= 3 &&
                            draft.read + 5 < lemma.size();
      if (!is_inner || chance(0.4)) {
        step_.features.list(question, draft, detail);
        drop_features();
        predict(question, draft, step_, &random_);
        update(number_of(edit), rate);
      }
      draft.apply(question, edit);
    }
  }

  // Leaves out some features at random, so that none is relied on alone. The tags stay.
  void drop_features() {
    constexpr unsigned kContexts = 77, kJoined = 26;  // Of 256.
    auto& [hashes, first_context, first_joined] = step_.features;
    const Hash salt = random_();
    size_t kept = first_context;
    for (size_t k = first_context; k < hashes.size(); ++k) {
      const bool stays = join(salt, k) >> 56 >= (k < first_joined ? kContexts : kJoined);
      hashes[kept] = hashes[k], kept += stays;
    }
    hashes.resize(kept);
  }

  void update(size_t right, float rate) {
    constexpr float kNegligible = 0.002f;
    if (1 - step_.chances[right] < 2 * kNegligible) return;
    gradient_.assign(num_labels(), 0);
    for (size_t e = 0; e < edits_.size(); ++e) {
      each_label(step_, e,
                 [&](size_t label) { gradient_[label] += float(e == right) - step_.chances[e]; });
    }
    changes_.clear();
    for (size_t label = 0; label < gradient_.size(); ++label) {
      if (std::abs(gradient_[label]) > kNegligible)
        changes_.emplace_back(label, rate * gradient_[label]);
    }
    network_.learn(step_.pass, changes_);
  }

  std::vector<Letters> lemmas_, tags_;
  std::vector<std::vector<Script>> scripts_;
  std::array<Letters, 2> stock_;  // The consonants and the vowels of all lemmas.
  Random random_;
  Step step_;
  std::vector<float> gradient_;
  std::vector<std::pair<size_t, float>> changes_;
};

}  // namespace fstgrammar::edits
