#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "common/runtime/memory.h"
#include "common/vectors/batch.h"
#include "common/vectors/vector_builder.h"

// The data format of COPY FROM STDIN and COPY TO STDOUT. It has PostgreSQL's defaults, and nothing is auto-detected.
namespace coppice::proto::postgres {

struct CopyFormat {
  enum class Kind : uint8_t { Text, Csv, Binary };

  Kind kind = Kind::Text;
  char delimiter = '\t';
  char quote = '"';
  char escape = '"';
  std::string null = "\\N";
  bool has_header = false;

  /// Throws `feature_not_supported` for an unsupported option, and `invalid_parameter_value` for an invalid value.
  static CopyFormat of(std::span<const std::pair<std::string, std::string>> options);

  // These append the header, one row, and the trailer.
  void append_start(std::string& out, std::span<const Field> columns) const;
  void append_row(std::string& out, const Batch& rows, size_t row) const;
  void append_end(std::string& out) const;
};

/// Parses COPY data into batches. The bytes may arrive split at any point. An error names the row and the column.
class CopyReader {
 public:
  CopyReader(CopyFormat format, std::span<const Field> columns, std::function<void(const Batch&)> append);

  void read(std::string_view bytes);
  void finish();

 private:
  void read_lines(std::string_view bytes);
  void end_line(char last);
  void read_line();
  void read_text_field(std::string_view& line);
  void read_csv_field(std::string_view& line);

  /// These return the number of bytes consumed, or 0 if they need more input.
  size_t read_binary_start(std::string_view bytes);
  size_t read_binary_row(std::string_view bytes);

  void add_value(const std::string* text);
  void end_row();
  void flush_batch();

  CopyFormat format_;
  std::span<const Field> columns_;
  std::function<void(const Batch&)> append_;
  std::vector<VectorBuilder> builders_;
  TrackedVector<char> pending_;
  std::string field_;
  size_t column_ = 0;
  uint64_t row_ = 1;
  size_t held_bytes_ = 0;
  char line_end_ = 0;
  bool follows_return_ = false;
  bool has_started_ = false;
  bool has_ended_ = false;
  bool is_quoted_ = false;
  bool is_escaped_ = false;
};

}  // namespace coppice::proto::postgres
