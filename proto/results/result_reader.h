#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/vectors/vector_builder.h"
#include "engine/statements/result.h"

namespace coppice::proto {

/// Turns the JSON that a ResultWriter wrote back into batches, as it arrives and a line at a time.
class ResultReader {
 public:
  explicit ResultReader(engine::ResultSink& sink) : sink_(sink) {}

  /// Throws the server's Error where the result ends in one, and 08P01 for bytes that are no result.
  void read(std::string_view bytes);

  /// Throws 08P01 unless the result was whole.
  engine::Outcome finish();

 private:
  void read_line(std::string_view line);
  void read_columns(std::string_view line);
  void read_row(std::string_view line);
  void read_outcome(std::string_view line);
  void hand_on_rows();

  engine::ResultSink& sink_;
  std::string partial_line_;
  std::vector<Field> columns_;
  std::vector<VectorBuilder> builders_;
  std::optional<engine::Outcome> outcome_;
};

}  // namespace coppice::proto
