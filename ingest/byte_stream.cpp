#include "ingest/byte_stream.h"

namespace coppice::ingest {

size_t ByteStream::read_fully(char* buffer, size_t capacity) {
  size_t filled = 0;
  while (filled < capacity) {
    const size_t count = read(buffer + filled, capacity - filled);
    if (count == 0) break;
    filled += count;
  }
  return filled;
}

size_t MemoryStream::read(char* buffer, size_t capacity) {
  const size_t count = rest_.copy(buffer, capacity);
  rest_.remove_prefix(count);
  return count;
}

}  // namespace coppice::ingest
