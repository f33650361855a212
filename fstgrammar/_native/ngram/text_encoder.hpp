// Cuts lines of text into the numbers of their words or characters.
#pragma once

#include "core/text/byte_masks.hpp"
#include "ngram/vocabulary.hpp"

namespace fstgrammar {

// The bytes of the space that begins here, or 0. The text is valid UTF-8.
inline size_t space_at(const unsigned char* p, bool wide) {
  if (*p < 0x80) return *p == ' ' || (*p >= '\t' && *p <= '\r' && *p != '\n');
  if (!wide || *p > 0xE3) return 0;
  if (*p == 0xC2) return p[1] == 0x85 || p[1] == 0xA0 ? 2 : 0;
  if (*p < 0xE1) return 0;
  const unsigned code = (p[0] & 0xF) << 12 | (p[1] & 0x3F) << 6 | (p[2] & 0x3F);
  const bool is_space = code == 0x1680 || (code >= 0x2000 && code <= 0x200A) || code == 0x2028 ||
                        code == 0x2029 || code == 0x202F || code == 0x205F || code == 0x3000;
  return is_space ? 3 : 0;
}

class Encoder {
 public:
  Encoder(Words& words, size_t capacity, int32_t unknown, bool grows, bool training)
      : words_(words), tokens_(capacity), unknown_(unknown), grows_(grows), training_(training) {}

  void read(std::string_view text, bool chars, bool wide) {
    const auto* p = reinterpret_cast<const unsigned char*>(text.data());
    for (const unsigned char* end = p + text.size(); p != end; ++p) {
      const size_t first = size_;
      tokens_[size_++] = kStartWord;
      for (bool after_space = false; *p != '\n';) {
        if (const size_t space = space_at(p, wide)) {
          p += space, after_space = true;
          continue;
        }
        const unsigned char* begin = p;
        if (chars) {
          if (std::exchange(after_space, false) && size_ > first + 1) put("<space>");
          for (++p; (*p & 0xC0) == 0x80;) ++p;
        } else {
          while ((*p > ' ' && *p < 0xC2) || (*p != '\n' && !space_at(p, wide))) ++p;
        }
        const std::string_view word(reinterpret_cast<const char*>(begin), p - begin);
        if (*begin != '<' || !skip_mark(word, size_ == first + 1, p, wide)) put(word);
      }
      tokens_[size_++] = kEndWord;
      if (training_ && size_ == first + 2) size_ = first;
      if (refused_ < 0) ++line_;
    }
    flush();
    tokens_.shrink(size_);
  }

  Buffer<int32_t>& tokens() { return tokens_; }
  int64_t refused() const { return refused_; }

 private:
  static constexpr size_t kBatch = 32;
  struct Pending {
    std::string_view word;
    uint64_t key;
    size_t place;
  };

  // A line may come with the marks of its start and end.
  bool skip_mark(std::string_view word, bool is_first, const unsigned char* rest, bool wide) {
    while (const size_t space = space_at(rest, wide)) rest += space;
    if ((word == "<s>" && is_first) || (word == "</s>" && *rest == '\n')) return true;
    const bool is_reserved =
        word == "<s>" || word == "</s>" || word == "<eps>" || word == "<epsilon>";
    if (is_reserved && training_ && refused_ < 0) refused_ = line_;
    if (is_reserved || (!grows_ && (word == "<unk>" || word == "<UNK>"))) {
      tokens_[size_++] = unknown_;
      return true;
    }
    return word == "<UNK>" && (put("<unk>"), true);
  }

  // Words are looked up in batches, so that their slots are fetched from memory together.
  void put(std::string_view word) {
    const uint64_t key = Words::key_of(word);
    words_.expect(key);
    pending_[waiting_++] = {word, key, size_++};
    if (waiting_ == kBatch) flush();
  }

  void flush() {
    for (const Pending& next : Span<Pending>{pending_, pending_ + std::exchange(waiting_, 0)}) {
      const int32_t id = words_.find(next.word, next.key);
      tokens_[next.place] = id != kAbsent ? id : grows_ ? words_.add(next.word) : unknown_;
    }
  }

  Words& words_;
  Buffer<int32_t> tokens_;
  int32_t unknown_;
  bool grows_, training_;
  Pending pending_[kBatch];
  size_t size_ = 0, waiting_ = 0;
  int64_t line_ = 0, refused_ = -1;
};

// The tokens of the whole lines, and the first line with a reserved one, or -1.
inline std::pair<Column, int64_t> encode(Words& words, std::string_view text, bool chars, bool wide,
                                         int32_t unknown, bool grows, bool training) {
  text = text.substr(0, text.rfind('\n') + 1);
  const size_t num_lines = count_lines(text);
  Encoder encoder(words, text.size() / (chars ? 1 : 2) + 2 * num_lines, unknown, grows, training);
  encoder.read(text, chars, wide);
  return {std::move(encoder.tokens()), encoder.refused()};
}

}  // namespace fstgrammar
