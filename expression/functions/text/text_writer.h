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

/// Builds the text results of one call, one value at a time. Throws `program_limit_exceeded` for a value over 1 GB.
class TextWriter {
 public:
  /// owner() also keeps the text of `arguments` alive, so a result may point into an argument.
  explicit TextWriter(std::span<const Vector> arguments);

  void append(std::string_view text) {
    if (!text.empty()) std::memcpy(extend(text.size()), text.data(), text.size());
  }
  void append(char letter) { *extend(1) = letter; }
  void append_repeated(std::string_view text, size_t times);

  /// Appends `bytes` uninitialised bytes, which the caller must fill before calling another method.
  char* extend(size_t bytes) {
    if (bytes > pending_.size() - size_) grow(bytes);
    size_ += bytes;
    return pending_.data() + size_ - bytes;
  }

  /// Returns all that was appended since the last value was finished, and starts a new value.
  std::string_view finish() { return arena_->add(take_transient()); }

  /// As finish(), but without copying. The view is valid only until the next append.
  std::string_view take_transient() { return {pending_.data(), std::exchange(size_, 0)}; }

  const std::shared_ptr<TextArena>& owner() const { return arena_; }

 private:
  void grow(size_t bytes);

  std::shared_ptr<TextArena> arena_ = std::make_shared<TextArena>();
  TrackedVector<char> pending_;
  size_t size_ = 0;
};

}  // namespace coppice::expression
