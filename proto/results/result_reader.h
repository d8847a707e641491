#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/vectors/vector_builder.h"
#include "engine/statements/result.h"

namespace coppice::proto {

/// Parses the JSON that a ResultWriter wrote back into batches, line by line as it arrives.
class ResultReader {
 public:
  explicit ResultReader(engine::ResultSink& sink) : sink_(sink) {}

  /// Throws the server's Error if the result ends in one, and `protocol_violation` if the bytes are not a result.
  void read(std::string_view bytes);

  /// Throws `protocol_violation` if the result is incomplete.
  engine::Outcome finish();

 private:
  void read_line(std::string_view line);
  void read_columns(std::string_view line);
  void read_row(std::string_view line);
  void read_outcome(std::string_view line);
  void flush_batch();

  engine::ResultSink& sink_;
  std::string partial_line_;
  std::vector<Field> columns_;
  std::vector<VectorBuilder> builders_;
  std::optional<engine::Outcome> outcome_;
};

}  // namespace coppice::proto
