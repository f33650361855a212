// The edits that fit one word, and the least that the rest of a path can cost from each place.
#pragma once

#include <algorithm>
#include <string_view>
#include <utility>
#include <vector>

#include "spelling/edit_tables.hpp"
#include "spelling/known_words.hpp"

namespace fstgrammar {

struct ChannelTables {
  ChannelTables(const Graph& errors, const Graph& acceptor)
      : codes(codes_of(acceptor)), edits(errors, codes), words(acceptor, codes) {
    for (int byte = 0; byte < 256; ++byte) bytes[codes[byte]] = static_cast<char>(byte);
  }

  Codes codes;
  std::array<char, 256> bytes;
  EditTables edits;
  KnownWords words;
};

// The least that is to come: of edits, and of edits together with the whole word.
struct Least {
  float edits = kNever, all = kNever;

  void lower(const Least& other, float more = 0) {
    edits = std::min(edits, other.edits + more);
    all = std::min(all, other.all + more);
  }
};

// The edits that read the same stretch of the input and lead to one layer.
struct Move {
  const Step* root;
  uint64_t next;  // The bit of the input's byte after them, if there is one.
  uint32_t end;
  float saved;  // The cost of the copies that they replace.
  float least;  // Of those that a known word may have.
  Least after;  // Less what is saved.
};

// A place of the input, in one layer.
struct Cell {
  Least here, onward;  // With an edit at this very place, and in any way.
  uint32_t first_move, last_move;
};

// What follows a path's last edit is a known word's ending, and costs at least what that does.
class Outlook {
 public:
  std::vector<uint8_t> codes;
  std::vector<Move> moves;
  float letters = 0;

  explicit Outlook(const ChannelTables& tables)
      : tables_(tables), edits_(tables.edits), endings_(tables.words.endings) {}

  // Each path pays for copying the whole word in advance.
  float copied() const { return copied_.back(); }
  const Cell& cell(size_t layer, size_t at) const { return cells_[layer * (size_ + 1) + at]; }

  void prepare(std::string_view word) {
    word_ = word;
    size_ = word.size();
    codes.resize(size_);
    copied_.assign(size_ + 1, 0);
    letters = 0;
    uint32_t character = 0;
    for (size_t at = 0; at < size_; ++at) {
      codes[at] = tables_.codes[static_cast<uint8_t>(word[at])];
      character = character << 8 | static_cast<uint8_t>(word[at]);
      if (is_boundary(at + 1)) {
        copied_[at + 1] = edits_.copy_cost(std::exchange(character, 0));
        ++letters;
      }
      copied_[at + 1] += copied_[at];
    }
    tails_.assign(size_ + 1, nullptr);
    tails_[size_] = endings_.data();
    for (size_t at = size_; at > 0 && tails_[at]; --at)
      tails_[at - 1] = longer(*tails_[at], codes[at - 1]);
    cells_.resize(edits_.layers.size() * (size_ + 1));
    moves.clear();
    for (size_t layer = 0; layer < edits_.layers.size(); ++layer) prepare_layer(layer);
  }

 private:
  bool is_boundary(size_t at) const { return at == size_ || (word_[at] & 0xC0) != 0x80; }

  const Step* longer(const Step& ending, uint8_t code) const {
    return ending.final == 0 ? &ending : endings_.next(ending, code);
  }

  void prepare_layer(size_t number) {
    const EditTables::Layer& layer = edits_.layers[number];
    const bool is_before_word = number + 1 == edits_.layers.size();
    Least later;
    for (size_t at = is_before_word ? 1 : size_ + 1; at-- > 0;) {
      Cell made{{}, {}, static_cast<uint32_t>(moves.size()), 0};
      if (!layer.copies) later = {};
      const bool is_barred = at == 0 && number == edits_.first_layer && edits_.copies_first;
      const Step* read = is_boundary(at) && !is_barred ? &edits_.reads[layer.root] : nullptr;
      for (size_t end = at; read; ++end) {
        for (const Step& root : edits_.reads.skips_of(*read)) {
          const uint64_t next = end < size_ ? bit_of(codes[end]) : 0;
          Move move{&root,     next, static_cast<uint32_t>(end), copied_[end] - copied_[at],
                    root.cost, {}};
          move.after.lower(cell(root.code, end).onward, -move.saved);
          if (move.after.edits == kNever) continue;
          if (!edits_.layers[root.code].has_edits && tails_[end]->final != 0) {
            if ((move.least = edits_.least_ending_in(root, tails_[end]->mask)) == kNever) continue;
          }
          made.here.lower(move.after, move.least);
          moves.push_back(move);
        }
        read = end < size_ ? edits_.reads.next(*read, codes[end]) : nullptr;
      }
      made.last_move = static_cast<uint32_t>(moves.size());
      later.lower(made.here);
      made.onward = later;
      if ((layer.copies || at == size_) && tails_[at])
        made.onward.lower({0, tails_[at]->cost}, layer.final);
      cells_[number * (size_ + 1) + at] = made;
    }
  }

  const ChannelTables& tables_;
  const EditTables& edits_;
  const Steps& endings_;
  std::string_view word_;
  size_t size_ = 0;
  std::vector<float> copied_;
  std::vector<const Step*> tails_;  // The rest of the input from each place, if it is an ending.
  std::vector<Cell> cells_;
};

}  // namespace fstgrammar
