#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "engine/statements/result.h"

namespace coppice::proto {

enum class ResultFormat : uint8_t {
  Json,    ///< one object with `columns`, `rows` and `stats`; each row has a line of its own
  Csv,     ///< with a header; NULL is an empty field and the empty string is ""
  Ndjson,  ///< one object per line; a repeated column name gets a numeric suffix
};

/// Throws `invalid_parameter_value` for a name other than json, csv and ndjson.
ResultFormat parse_result_format(std::string_view name);
std::string_view content_type_of(ResultFormat format);

struct OutputOptions {
  ResultFormat format = ResultFormat::Json;

  /// For CSV: puts an apostrophe before text that a spreadsheet would run as a formula.
  bool escape_formulas = false;
};

/// Encodes one result into a buffer, and calls `flush` whenever the buffer holds `flush_bytes`. A smaller result is
/// never flushed, so finish() returns all of it.
class ResultWriter final : public engine::ResultSink {
 public:
  static constexpr size_t flush_bytes = size_t{256} << 10;

  ResultWriter(OutputOptions options, std::function<void(std::string_view)> flush);

  void begin(std::span<const Field> columns) override;
  void write(const Batch& rows) override;

  /// Ends the result, and returns the bytes that were not flushed. The view is valid as long as the writer lives.
  std::string_view finish(const engine::Outcome& outcome);

 private:
  /// Returns space for up to `bytes` bytes. The caller must advance `end_` after writing.
  char* reserve(size_t bytes);
  void append(std::string_view text);

  void begin_json(std::span<const Field> columns);
  void begin_csv(std::span<const Field> columns);
  void begin_ndjson(std::span<const Field> columns);
  void write_json_value(const Vector& values, size_t row);
  void write_csv_value(const Vector& values, size_t row);
  void write_csv_text(std::string_view text);
  void write_stats(const engine::Outcome& outcome);

  OutputOptions options_;
  std::function<void(std::string_view)> flush_;
  std::vector<std::string> prefixes_;  ///< the text that precedes each column's value
  std::string_view row_end_;
  bool has_rows_ = false;

  std::shared_ptr<std::byte> buffer_;
  char* begin_ = nullptr;
  char* end_ = nullptr;
  char* limit_ = nullptr;
};

}  // namespace coppice::proto
