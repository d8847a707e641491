#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "common/runtime/query_context.h"
#include "ingest/file.h"
#include "ingest/text/fields.h"

namespace coppice::ingest {

inline constexpr size_t longest_row_bytes = 64 << 20;

/// Splits a stream into chunks and hands them out in waves. A wave is a group of chunks large enough to keep every
/// worker busy.
class ChunkFeed {
 public:
  ChunkFeed(ByteStream& text, TextFormat& format, uint64_t first_line, QueryContext& context);

  /// Returns the current wave, which is empty at the end of the stream. Throws `program_limit_exceeded` for a row
  /// longer than longest_row_bytes.
  const std::vector<Chunk>& wave();

  /// Calls `work(index)` for each chunk of the wave in parallel, while this thread reads the next wave.
  void work_on_wave(const std::function<void(size_t)>& work);

  /// Moves to the next wave. If `keep` is set, the current wave is spooled so that rewind can replay it.
  void advance(bool keep);

  /// Starts again from the first chunk that was kept. Call it only at the end of the stream.
  void rewind() { replaying_ = true; }

 private:
  struct Kept {
    uint64_t offset;
    size_t size;
    uint64_t first_line;
  };

  void fill(std::vector<Chunk>& chunks);
  std::optional<Chunk> read_chunk();
  std::optional<Chunk> replay_chunk();

  ByteStream& text_;
  TextFormat& format_;
  QueryContext& context_;
  uint64_t next_line_;
  std::string unfinished_row_;
  bool ended_ = false;
  std::vector<Chunk> wave_;
  std::vector<Chunk> next_wave_;
  Spool spool_;
  std::deque<Kept> kept_;
  bool replaying_ = false;
};

}  // namespace coppice::ingest
