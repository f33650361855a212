// Between UTF-8 text and the labels of a machine.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <unordered_map>

#include "core/text/utf8.hpp"
#include "search/program.hpp"

namespace fstgrammar {

enum class LabelKind { kByte, kCodepoint, kSymbol };

// The bytes of a text that one token stands for.
using Extent = std::pair<uint32_t, uint32_t>;

class TextCodec {
 public:
  explicit TextCodec(LabelKind kind) : kind_(kind) {}

  TextCodec(std::unordered_map<int64_t, std::string> names, std::string separator)
      : kind_(LabelKind::kSymbol), separator_(std::move(separator)), names_(std::move(names)) {
    spelled_ = true;
    for (const auto& [label, name] : names_) {
      if (label < 0 || label >= kUnknownToken || name.empty()) continue;
      Token& token = tokens_.emplace(name, static_cast<Token>(label)).first->second;
      token = std::min(token, static_cast<Token>(label));
      longest_ = std::max(longest_, name.size());
      uint32_t code;
      const bool is_tag = std::string_view("+<[@").find(name[0]) != std::string_view::npos;
      spelled_ &= label == kEpsilon || is_tag || decode_utf8(name, code) == name.size();
    }
  }

  // Lets a text over bytes or code points have a label by its name, which is in brackets.
  void add_generated(Label label, const std::string& name) {
    tokens_.emplace(name, label), names_.emplace(label, name);
    longest_ = std::max(longest_, name.size());
  }

  // Whether two different sequences of labels can be the same text.
  bool runs_symbols_together() const { return kind_ == LabelKind::kSymbol && separator_.empty(); }

  const std::string& name(Label label) const {
    const auto entry = names_.find(label);
    if (entry != names_.end()) return entry->second;
    throw BadOutput("the machine writes label " + std::to_string(label) +
                    ", which is not in its symbol table");
  }

  // `text` must be valid UTF-8.
  void encode(std::string_view text, std::vector<Token>& tokens,
              std::vector<Extent>* extents = nullptr) const {
    if (kind_ == LabelKind::kByte && extents == nullptr && names_.empty()) {
      const auto* bytes = reinterpret_cast<const unsigned char*>(text.data());
      return tokens.assign(bytes, bytes + text.size());
    }
    tokens.clear();
    for (size_t at = 0, word_end = 0; at < text.size();) {
      Token token = static_cast<unsigned char>(text[at]);
      size_t size = 1;
      if (const size_t named = generated(text.substr(at), token)) {
        size = named;
      } else if (kind_ == LabelKind::kCodepoint) {
        size = std::max<size_t>(1, decode_utf8(text.substr(at), token));
      } else if (kind_ == LabelKind::kSymbol) {
        if (word_end <= at) {
          word_end =
              std::min(text.size(), separator_.empty() ? text.size() : text.find(separator_, at));
        }
        token = kEpsilon;
        size = word_end == at ? separator_.size() : match(text.substr(at, word_end - at), token);
      }
      if (token != kEpsilon) {
        tokens.push_back(token);
        if (extents) extents->emplace_back(at, at + size);
      }
      at += size;
    }
  }

  // Throws BadOutput unless what it appends is valid UTF-8.
  void decode(Span<const Label> labels, std::string& out) const {
    const size_t begin = out.size();
    if (kind_ == LabelKind::kByte) {
      out.resize(begin + labels.size());
      char* __restrict next = out.data() + begin;
      Label bits = 0;
      for (Label label : labels) {
        *next++ = static_cast<char>(label);
        bits |= label;
      }
      if (bits < 0x80) return;
      if (bits <= 0xFF) return check_utf8(std::string_view(out).substr(begin));
      out.resize(begin);
    }
    for (const Label& label : labels) append(label, &label == labels.begin(), out);
    check_utf8(std::string_view(out).substr(begin));
  }

  // Pynini's generated symbols, which are private-use code points, also occur among bytes.
  void append(Label label, bool first, std::string& out) const {
    if (kind_ == LabelKind::kSymbol) {
      if (!first) out += separator_;
      out += name(label);
    } else if (kind_ == LabelKind::kByte && label <= 0xFF) {
      out += static_cast<char>(label);
    } else if (const auto entry = names_.find(label); entry != names_.end()) {
      out += entry->second;
    } else {
      append_utf8(label, out);
    }
  }

  static void check_utf8(std::string_view text) {
    uint32_t code;
    for (size_t at = 0, size; at < text.size(); at += size) {
      size = static_cast<unsigned char>(text[at]) < 0x80 ? 1 : decode_utf8(text.substr(at), code);
      if (size > 0) continue;
      throw BadOutput("the machine's output is not UTF-8 at byte " + std::to_string(at) +
                      ": it splits a character, or its labels are code points and not bytes");
    }
  }

 private:
  // The size of the generated symbol that a text begins with, or 0.
  size_t generated(std::string_view text, Token& token) const {
    if (kind_ == LabelKind::kSymbol || text[0] != '[' || names_.empty()) return 0;
    const size_t size = text.substr(0, longest_).find(']') + 1;
    const auto entry = tokens_.find(std::string(text.substr(0, size)));
    if (entry == tokens_.end()) return 0;
    token = entry->second;
    return size;
  }

  // A word is one symbol, unless symbols may run together. Then the longest one is taken, as in
  // foma. A table of letters and tags allows that even where it has a separator.
  size_t match(std::string_view word, Token& token) const {
    const size_t shortest = separator_.empty() || spelled_ ? 1 : word.size();
    for (size_t size = std::min(word.size(), longest_); size >= shortest; --size) {
      const auto entry = tokens_.find(std::string(word.substr(0, size)));
      if (entry == tokens_.end()) continue;
      token = entry->second;
      return size;
    }
    token = kUnknownToken;
    return word.size();
  }

  LabelKind kind_;
  std::string separator_;
  std::unordered_map<int64_t, std::string> names_;
  std::unordered_map<std::string, Token> tokens_;
  size_t longest_ = 0;
  bool spelled_ = false;
};

}  // namespace fstgrammar
