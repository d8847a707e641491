#include "ingest/text/fields.h"

#include "ingest/text/byte_search.h"

namespace coppice::ingest {

Chunk::Chunk(std::shared_ptr<std::byte> bytes, size_t size, uint64_t first_line)
    : bytes_(std::move(bytes)), size_(size), first_line_(first_line) {
  bytes_.get()[size] = std::byte{'\n'};
}

Chunk Chunk::copy_of(std::string_view text, uint64_t first_line) {
  std::shared_ptr<std::byte> bytes = allocate_shared_bytes(text.size() + 1);
  text.copy(reinterpret_cast<char*>(bytes.get()), text.size());
  return {std::move(bytes), text.size(), first_line};
}

uint64_t Chunk::line_at(size_t offset) const {
  return first_line_ + count_line_ends(text().substr(0, offset));
}

size_t after_last_line_end(std::string_view text) {
  size_t end = text.size() - (text.ends_with('\r') ? 1 : 0);
  while (end > 0 && text[end - 1] != '\n' && text[end - 1] != '\r') --end;
  return end;
}

}  // namespace coppice::ingest
