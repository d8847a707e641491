#pragma once

#include <string>
#include <string_view>

#include "ingest/byte_stream.h"

namespace coppice::ingest {

/// A stream whose next bytes can be looked at before they are read.
class Lookahead final : public ByteStream {
 public:
  explicit Lookahead(ByteStream& source) : source_(source) {}

  /// The next `size` bytes, or fewer where the stream ends. The view lasts until the next peek or unread.
  std::string_view peek(size_t size);

  /// Drops bytes that peek has shown.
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
