#pragma once

#include <string>
#include <string_view>

#include "ingest/byte_stream.h"

namespace coppice::ingest {

/// A stream that lets its reader peek at bytes before consuming them.
class Lookahead final : public ByteStream {
 public:
  explicit Lookahead(ByteStream& source) : source_(source) {}

  /// Returns the next `size` bytes, or fewer if the stream ends. The view is valid until the next peek or unread.
  std::string_view peek(size_t size);

  /// Consumes bytes that peek has returned.
  void skip(size_t size) { position_ += size; }

  /// Puts bytes back in front of the stream.
  void unread(std::string_view bytes);

  size_t read(char* buffer, size_t capacity) override;

 private:
  ByteStream& source_;
  std::string held_;
  size_t position_ = 0;
  bool ended_ = false;
};

}  // namespace coppice::ingest
