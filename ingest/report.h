#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/runtime/error.h"

namespace coppice::ingest {

/// What a reader tells the user beside the rows: its guesses, and the rows that it left out.
class Report {
 public:
  explicit Report(bool skips_bad_rows) : skips_bad_rows_(skips_bad_rows) {}

  template <typename... Args>
  void note(fmt::format_string<Args...> message, Args&&... args) {
    notes_.push_back(fmt::format(message, std::forward<Args>(args)...));
  }

  /// Throws the Error that `describe()` returns, or under on_error=skip counts one row as left out. Only the first few
  /// rows are described.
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

/// A file's bytes for a message: in double quotes, cut short, and with escapes for all that is not printable UTF-8.
std::string shown(std::string_view bytes);

/// `column "a"` or `columns "a", "b"`, cut short where they are many.
std::string shown_columns(std::span<const std::string> names);

/// `1 row`, `2 rows`.
std::string counted(uint64_t count, std::string_view noun);

}  // namespace coppice::ingest
