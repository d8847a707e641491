#include "ingest/text/chunk_feed.h"

#include <algorithm>

#include "common/runtime/error.h"
#include "common/runtime/parallel.h"
#include "ingest/text/byte_search.h"

namespace coppice::ingest {
namespace {

/// A chunk, its fields and its columns together should fit in a core's private cache.
constexpr size_t chunk_bytes = 256 << 10;

/// Text can grow to sixteen times its size when it is converted to columns.
size_t wave_bytes() {
  return std::max(chunk_bytes, std::min(worker_count() * 12 * chunk_bytes, memory_budget() / 128));
}

}  // namespace

ChunkFeed::ChunkFeed(ByteStream& text, TextFormat& format, uint64_t first_line, QueryContext& context)
    : text_(text), format_(format), context_(context), next_line_(first_line) {}

const std::vector<Chunk>& ChunkFeed::wave() {
  fill(wave_);
  return wave_;
}

void ChunkFeed::work_on_wave(const std::function<void(size_t)>& work) {
  // Only the caller reads, so that a slow client holds no thread of the pool.
  parallel_for(wave_.size(), [&](size_t worker, size_t index) {
    context_.check();
    work(index);
    if (worker == 0) fill(next_wave_);
  });
}

void ChunkFeed::advance(bool keep) {
  for (size_t i = 0; keep && i < wave_.size(); ++i) {
    kept_.push_back({spool_.size(), wave_[i].text().size(), wave_[i].first_line()});
    spool_.append(wave_[i].text());
  }
  wave_ = std::exchange(next_wave_, {});
}

void ChunkFeed::fill(std::vector<Chunk>& chunks) {
  if (!chunks.empty()) return;
  for (size_t bytes = 0; bytes < wave_bytes(); bytes += chunks.back().text().size()) {
    context_.check();
    std::optional<Chunk> chunk = replaying_ ? replay_chunk() : read_chunk();
    if (!chunk) return;
    chunks.push_back(std::move(*chunk));
  }
}

std::optional<Chunk> ChunkFeed::read_chunk() {
  while (!ended_) {
    const size_t carried = unfinished_row_.size();
    if (carried >= longest_row_bytes) {
      throw Error(sqlstate::program_limit_exceeded,
                  "line {}: the row is longer than {} MB; a quote or a bracket may not be closed", next_line_,
                  longest_row_bytes >> 20)
          .at({next_line_, 0});
    }
    const size_t capacity = std::clamp(2 * carried, chunk_bytes, longest_row_bytes);
    std::shared_ptr<std::byte> bytes = allocate_shared_bytes(capacity + 1);
    char* buffer = reinterpret_cast<char*>(bytes.get());
    unfinished_row_.copy(buffer, carried);
    const std::string_view text(buffer, carried + text_.read_fully(buffer + carried, capacity - carried));
    ended_ = text.size() < capacity;
    const size_t whole = format_.whole_rows(text, ended_);
    unfinished_row_ = text.substr(whole);
    if (whole == 0) continue;
    const uint64_t first_line = std::exchange(next_line_, next_line_ + count_line_ends(text.substr(0, whole)));
    return Chunk(std::move(bytes), whole, first_line);
  }
  return std::nullopt;
}

std::optional<Chunk> ChunkFeed::replay_chunk() {
  if (kept_.empty()) return std::nullopt;
  const Kept kept = kept_.front();
  kept_.pop_front();
  std::shared_ptr<std::byte> bytes = allocate_shared_bytes(kept.size + 1);
  spool_.read_at(kept.offset, reinterpret_cast<char*>(bytes.get()), kept.size);
  return Chunk(std::move(bytes), kept.size, kept.first_line);
}

}  // namespace coppice::ingest
