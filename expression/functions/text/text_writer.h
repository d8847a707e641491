#pragma once

#include <cstring>
#include <memory>
#include <span>
#include <string_view>
#include <utility>

#include "common/runtime/memory.h"
#include "common/vectors/text_arena.h"
#include "common/vectors/vector.h"

namespace coppice::expression {

/// Builds the text results of one call, one at a time. Throws 54000 on a value of more than a gigabyte.
class TextWriter {
 public:
  /// The owner also keeps the text of `arguments` alive, so a result may be a part of one.
  explicit TextWriter(std::span<const Vector> arguments);

  void append(std::string_view text) {
    if (!text.empty()) std::memcpy(extend(text.size()), text.data(), text.size());
  }
  void append(char letter) { *extend(1) = letter; }
  void append_repeated(std::string_view text, size_t times);

  /// Room for `bytes` more, to be filled before the next call.
  char* extend(size_t bytes) {
    if (bytes > pending_.size() - size_) grow(bytes);
    size_ += bytes;
    return pending_.data() + size_ - bytes;
  }

  /// All that was appended since the last call.
  std::string_view finish() { return arena_->add(take_transient()); }

  /// The same without a copy, valid only until the next append.
  std::string_view take_transient() { return {pending_.data(), std::exchange(size_, 0)}; }

  const std::shared_ptr<TextArena>& owner() const { return arena_; }

 private:
  void grow(size_t bytes);

  std::shared_ptr<TextArena> arena_ = std::make_shared<TextArena>();
  TrackedVector<char> pending_;
  size_t size_ = 0;
};

}  // namespace coppice::expression
