#pragma once

#include <cstddef>
#include <cstring>
#include <memory>
#include <string_view>
#include <vector>

namespace coppice::inline common {

/// Owns the bytes that text values point into. The bytes never move. Only one thread at a time may add to it.
class TextArena {
 public:
  char* allocate(size_t bytes) {
    if (bytes > free_bytes_) grow(bytes);
    free_bytes_ -= bytes;
    next_ += bytes;
    return next_ - bytes;
  }

  std::string_view add(std::string_view text) {
    if (text.empty()) return {};
    return {static_cast<char*>(std::memcpy(allocate(text.size()), text.data(), text.size())), text.size()};
  }

  /// Keeps another owner's bytes alive for as long as this arena lives.
  void keep_alive(const std::shared_ptr<const void>& owner) {
    if (owner && (owners_.empty() || owners_.back() != owner)) owners_.push_back(owner);
  }

 private:
  void grow(size_t bytes);

  std::vector<std::shared_ptr<const void>> owners_;
  char* next_ = nullptr;
  size_t free_bytes_ = 0;
  size_t chunk_bytes_ = 512;
};

}  // namespace coppice::inline common
