#include "common/vectors/text_arena.h"

#include <algorithm>

#include "common/runtime/memory.h"

namespace coppice::inline common {

void TextArena::grow(size_t bytes) {
  constexpr size_t largest_chunk = 1 << 18;
  chunk_bytes_ = std::min(chunk_bytes_ * 2, largest_chunk);
  const size_t size = std::max(bytes, chunk_bytes_);
  auto chunk = allocate_shared_bytes(size);
  owners_.push_back(chunk);
  next_ = reinterpret_cast<char*>(chunk.get());
  free_bytes_ = size;
}

}  // namespace coppice::inline common
