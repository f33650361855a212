// Proposes lemmas and tags for a word, and notes the evidence for each.
#pragma once

#include <array>

#include "tagging/dictionary.hpp"

namespace fstgrammar::tagging {

// A word that was seen more often gets only the analyses that it was seen with.
constexpr int32_t kRare = 6;

// Chances of a few of many items.
class Chances {
 public:
  void add(int32_t id, double chance) {
    if (size_t(id) >= values_.size()) values_.resize(2 * id + 1);
    if (values_[id] == 0) ids_.push_back(id);
    values_[id] += chance;
  }

  double operator[](int32_t id) const { return size_t(id) < values_.size() ? values_[id] : 0; }

  Span<const int32_t> best(size_t most) {
    most = std::min(most, ids_.size());
    std::partial_sort(ids_.begin(), ids_.begin() + most, ids_.end(), [&](int32_t a, int32_t b) {
      return values_[a] != values_[b] ? values_[a] > values_[b] : a < b;
    });
    return {ids_.data(), ids_.data() + most};
  }

  void clear() {
    for (int32_t id : ids_) values_[id] = 0;
    ids_.clear();
  }

 private:
  std::vector<double> values_;
  Ints ids_;
};

struct Lemma {
  Text text;
  Hash hash = 0;
  Hash edit = 0;   // For a new one: 1 if `tags` go by the outline of the cut, or else 0.
  size_t cut = 0;  // How many of the word's last letters it lacks.
  double chance = 0;
  Tally::Counts pos, tags;  // Of the lemma, if it is known, and of its edit.
  // The parts of speech of the lemmas that have its last 2, 3 and 4 letters.
  std::array<Tally::Counts, 3> alike;
  bool is_hinted = false;
};

struct Proposal {
  int32_t lemma, tag;
  double chance;
  int32_t count = 0, count_in_shape = 0;  // In the dictionary.
  double by_ending = 0, by_edit = 0, by_hint = 0;
};

// Only one thread may use it.
class Guesser {
 public:
  explicit Guesser(const Dictionary& dictionary)
      : known_(dictionary),
        entries_(known_.entries),
        tag_turns_(entries_.tags.size()),
        pos_turns_(entries_.tags.num_parts),
        trusts_(pos_turns_.size()) {}

  std::vector<Lemma> lemmas;
  std::vector<Proposal> proposals;  // The likeliest first.
  std::vector<Hash> endings;        // As far as they were seen.
  int32_t count = 0;                // Of the word, in any shape.

  void guess(const Form& form) {
    lemmas.clear(), proposals.clear();
    const Tally::Counts listed = known_.form_entries[hash_text(form.text)];
    count = listed.total;
    weigh_endings(form);
    for (const auto& [number, seen] : listed) {
      const Entry& entry = entries_.all[number];
      Proposal& proposal = propose({lemma_for(form.text, entry.lemma), entry.tag, 0});
      proposal.count += seen;
      proposal.count_in_shape += seen * (entries_.forms[entry.form].shape == form.shape);
    }
    if (count <= kRare) guess_lemmas(form);
    for (Proposal& proposal : proposals) {
      const Lemma& lemma = lemmas[proposal.lemma];
      weigh(form, proposal, lemma.tags.of(proposal.tag),
            trust(lemma, entries_.tags.pos(proposal.tag)));
    }
    if (count <= kRare) guess_tags(form);
    // In training on a single sentence, the other folds are empty.
    if (proposals.empty()) propose({lemma_for(form.text, form.text), 0, 1});
    double total = 0;
    for (const Proposal& proposal : proposals) total += proposal.chance;
    for (Proposal& proposal : proposals) {
      proposal.chance = (proposal.count + 0.5 * proposal.chance / total) / (count + 0.5);
    }
    std::sort(proposals.begin(), proposals.end(), is_likelier);
  }

 private:
  static constexpr auto is_likelier = [](const Proposal& a, const Proposal& b) {
    return std::tie(b.chance, a.tag, a.lemma) < std::tie(a.chance, b.tag, b.lemma);
  };

  // Longer endings count more, as in Witten-Bell smoothing.
  void weigh_endings(const Form& form) {
    endings = endings_of(form.text);
    tag_chances_.clear(), edit_chances_.clear();
    double rest = 1, capital_rest = 1;
    size_t seen = 0;
    for (size_t size = endings.size(); size-- > 0;) {
      const Tally::Counts tags = known_.ending_tags[endings[size]];
      if (tags.empty()) continue;
      seen = std::max(seen, size);
      if (rest < 0.02) break;
      const double share = take(tags, rest);
      for (auto [tag, n] : tags.top(20)) tag_chances_.add(tag, n * share * (form.shape ? 0.5 : 1));
      for (auto [edit, n] : known_.ending_edits[endings[size]].top(12)) {
        if (entries_.edits[edit].fits(form.text)) edit_chances_.add(edit, n * share);
      }
      if (!form.shape) continue;
      const Tally::Counts capital = known_.capital_ending_tags[endings[size]];
      const double capital_share = capital.empty() ? 0 : take(capital, capital_rest);
      for (auto [tag, n] : capital.top(16)) tag_chances_.add(tag, n * capital_share * 0.5);
    }
    endings.resize(seen + 1);
  }

  // The chance that one count stands for, which is taken from what is left.
  static double take(const Tally::Counts& counts, double& rest) {
    const double share = rest / (counts.total + 3 * counts.size());
    rest -= share * counts.total;
    return share;
  }

  int32_t lemma_for(View word, View text, int32_t edit = -1) {
    for (size_t n = 0; n < lemmas.size(); ++n) {
      if (lemmas[n].text == text) return static_cast<int32_t>(n);
    }
    Lemma& lemma = lemmas.emplace_back();
    lemma.text = text, lemma.hash = hash_text(text), lemma.pos = known_.lemma_pos[lemma.hash];
    const Edit made = edit < 0 ? Edit::between(word, text) : Edit();
    lemma.cut = (edit < 0 ? made : entries_.edits[edit]).cut.size();
    lemma.edit = (edit < 0 ? made : entries_.edits[edit]).hash();
    if (edit < 0) edit = entries_.edit_numbers.find(lemma.edit);
    if (edit >= 0) lemma.tags = known_.edit_tags[edit], lemma.chance = edit_chances_[edit];
    if (lemma.tags.empty()) {
      const View cut = word.substr(word.size() - lemma.cut);
      lemma.edit = 0, lemma.tags = known_.cut_tags[hash_text(cut)];
      if (lemma.tags.empty() && cut.size() >= kOutline) {
        lemma.edit = 1, lemma.tags = known_.cut_tags[outline_of(cut)];
      }
    }
    const std::vector<Hash> last = endings_of(text, 4);
    for (size_t n = 0; n < 3 && count <= kRare; ++n) {
      lemma.alike[n] = known_.lemma_ending_pos[last[std::min(n + 2, last.size() - 1)]];
    }
    return static_cast<int32_t>(lemmas.size() - 1);
  }

  // Those that known edits give, known lemmas that begin the word, and the analyzer's.
  void guess_lemmas(const Form& form) {
    const View word = form.text;
    size_t rank = 0;
    for (int32_t edit : edit_chances_.best(24)) {
      const Text text = entries_.edits[edit].applied(word);
      if (++rank <= 5 || !known_.lemma_pos[hash_text(text)].empty()) lemma_for(word, text, edit);
    }
    Hash stem = 0;
    for (size_t size = 1; size <= word.size(); ++size) {
      stem = hash_of(stem, word[size - 1]);
      const char32_t next = size < word.size() ? word[size] : 0;
      if (!next || next == '\'' || next == U'’' || (size > 1 && !known_.lemma_pos[stem].empty())) {
        lemma_for(word, word.substr(0, size));
      }
      if (size < 2 || word.size() - size > kLongestEnding) continue;
      for (auto [edit, _] : known_.joints[next].top(4)) {
        const Text& put = entries_.edits[edit].put;
        if (known_.lemma_pos[hash_text(put, stem)].empty()) continue;
        lemma_for(word, Text(word.substr(0, size)).append(put));
      }
    }
    for (const Hint& hint : form.hints) lemmas[lemma_for(word, hint.lemma)].is_hinted = true;
  }

  // For each lemma: the tags that its edit has had, those of the ending, and the analyzer's.
  void guess_tags(const Form& form) {
    guesses_.clear();
    const Span<const int32_t> likely = tag_chances_.best(10);
    for (int32_t n = 0; size_t(n) < lemmas.size(); ++n) {
      const Lemma& lemma = lemmas[n];
      ++turn_;
      auto consider = [&](int32_t tag, int32_t with_edit) {
        if (std::exchange(tag_turns_[tag], turn_) == turn_) return;
        const int32_t pos = entries_.tags.pos(tag);
        if (std::exchange(pos_turns_[pos], turn_) != turn_) trusts_[pos] = trust(lemma, pos);
        weigh(form, guesses_.emplace_back(Proposal{n, tag, 0}), with_edit, trusts_[pos]);
      };
      for (auto [tag, seen] : lemma.tags.top(12)) consider(tag, seen);
      for (int32_t tag : likely) {
        if (tag_turns_[tag] != turn_) consider(tag, lemma.tags.of(tag));
      }
      for (const Hint& hint : form.hints) {
        if (hint.lemma != lemma.text) continue;
        for (auto [tag, _] : known_.hint_tags[hint.all].top(6)) consider(tag, lemma.tags.of(tag));
      }
    }
    const size_t most = std::min<size_t>(count ? 8 : 20, guesses_.size());
    std::nth_element(guesses_.begin(), guesses_.begin() + most, guesses_.end(), is_likelier);
    std::sort(guesses_.begin(), guesses_.begin() + most, is_likelier);
    for (size_t n = 0; n < most; ++n) {
      if (n > 2 && guesses_[n].chance < guesses_[0].chance * (count ? 0.01 : 0.001)) break;
      propose(guesses_[n]);
    }
  }

  Proposal& propose(const Proposal& given) {
    for (Proposal& proposal : proposals) {
      if (proposal.lemma == given.lemma && proposal.tag == given.tag) return proposal;
    }
    return proposals.emplace_back(given);
  }

  // A lemma is likelier if it is known, or ends as known ones do.
  static double trust(const Lemma& lemma, int32_t pos) {
    const double length = std::min<size_t>(lemma.text.size(), 6) / 6.0;
    const double known = lemma.pos.of(pos) ? 100 : lemma.pos.total ? 10 : 0;
    const double usual = (lemma.alike[0].of(pos) ? 1 : 0.15) * (lemma.alike[1].of(pos) ? 1 : 0.4);
    return (lemma.chance + 0.01) * usual * (1 + known * length * length);
  }

  // Gives a proposal a rough chance, from which the perceptron starts.
  void weigh(const Form& form, Proposal& proposal, int32_t with_edit, double trust) const {
    const Lemma& lemma = lemmas[proposal.lemma];
    const double share = 1 / (lemma.tags.total + 1.0);
    proposal.by_ending = tag_chances_[proposal.tag], proposal.by_edit = with_edit * share;
    for (const Hint& hint : form.hints) {
      if (hint.lemma != lemma.text) continue;
      const Tally::Counts tags = known_.hint_tags[hint.all];
      proposal.by_hint = std::max(proposal.by_hint, tags.of(proposal.tag) / (tags.total + 1.0));
    }
    const double ending = proposal.by_ending + 1e-4;
    const double guessed = std::sqrt(ending * (proposal.by_edit + 1.5 * ending * share)) * trust;
    proposal.chance = (guessed + 3 * proposal.by_hint) * (lemma.is_hinted ? 5 : 1);
  }

  const Dictionary& known_;
  const Entries& entries_;
  Chances tag_chances_, edit_chances_;
  std::vector<Proposal> guesses_;
  // When each tag and part of speech was last looked at. Each lemma has a turn.
  uint64_t turn_ = 0;
  std::vector<uint64_t> tag_turns_, pos_turns_;
  std::vector<double> trusts_;
};

}  // namespace fstgrammar::tagging
