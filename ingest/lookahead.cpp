#include "ingest/lookahead.h"

#include <algorithm>
#include <utility>

namespace coppice::ingest {

std::string_view Lookahead::peek(size_t size) {
  while (held_.size() - position_ < size && !ended_) {
    held_.erase(0, std::exchange(position_, 0));
    const size_t before = held_.size();
    const size_t step = std::min(size - before, std::max<size_t>(before, 4096));
    held_.resize(before + step);
    held_.resize(before + source_.read_fully(held_.data() + before, step));
    ended_ = held_.size() < before + step;
  }
  return std::string_view(held_).substr(position_, size);
}

void Lookahead::unread(std::string_view bytes) {
  held_.replace(0, std::exchange(position_, 0), bytes);
}

size_t Lookahead::read(char* buffer, size_t capacity) {
  if (position_ < held_.size()) {
    const size_t count = held_.copy(buffer, capacity, position_);
    position_ += count;
    return count;
  }
  const size_t count = ended_ ? 0 : source_.read(buffer, capacity);
  ended_ = count == 0;
  return count;
}

}  // namespace coppice::ingest
