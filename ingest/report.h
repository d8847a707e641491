#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/runtime/error.h"

namespace coppice::ingest {

/// Collects what a reader tells the user besides the rows: what it guessed, and which rows it skipped.
class Report {
 public:
  explicit Report(bool skips_bad_rows) : skips_bad_rows_(skips_bad_rows) {}

  template <typename... Args>
  void note(fmt::format_string<Args...> message, Args&&... args) {
    notes_.push_back(fmt::format(message, std::forward<Args>(args)...));
  }

  /// Throws the Error that `describe()` returns or, with on_error=skip, counts the row as skipped. Only the first few
  /// skipped rows are described.
  template <typename Describe>
  void reject_row(Describe describe) {
    if (!skips_bad_rows_) throw describe();
    if (++rows_skipped_ <= most_rows_listed) skipped_.emplace_back(describe().what());
  }

  bool skips_bad_rows() const { return skips_bad_rows_; }
  uint64_t rows_skipped() const { return rows_skipped_; }
  std::vector<std::string> notes() const;

 private:
  static constexpr uint64_t most_rows_listed = 100;

  bool skips_bad_rows_;
  uint64_t rows_skipped_ = 0;
  std::vector<std::string> notes_;
  std::vector<std::string> skipped_;
};

/// Formats bytes of a file for a message: double-quoted, truncated, and with all but printable UTF-8 escaped.
std::string shown(std::string_view bytes);

/// Returns `column "a"` or `columns "a", "b"`. A long list is truncated.
std::string shown_columns(std::span<const std::string> names);

/// Returns the count with its noun, as in `1 row` and `2 rows`.
std::string counted(uint64_t count, std::string_view noun);

}  // namespace coppice::ingest
