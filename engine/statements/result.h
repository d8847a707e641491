#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/runtime/query_context.h"
#include "common/vectors/batch.h"

namespace coppice::engine {

/// Takes a statement's rows as they are made, on the thread that runs it. A sink that blocks holds the statement back,
/// and one that throws fails it.
class ResultSink {
 public:
  virtual ~ResultSink() = default;

  /// Called once, before any row. A statement that returns no rows has no columns.
  virtual void begin(std::span<const Field> columns) = 0;

  /// The next rows, in the result's order.
  virtual void write(const Batch& rows) = 0;
};

/// What a statement did.
struct Outcome {
  std::optional<uint64_t> rows_affected;  ///< for a write
  std::vector<std::string> notes;         ///< what COPY guessed or skipped
  double elapsed_ms = 0;
  std::vector<AccessPath> access;  ///< the paths that ran
  uint64_t rows_scanned = 0;
  uint64_t bytes_read = 0;
  bool has_committed = false;  ///< whether it may have changed anything
};

inline constexpr std::array all_access_paths{AccessPath::Cube, AccessPath::Bitmap, AccessPath::Scan};

/// `cube`, `bitmap` or `scan`.
std::string_view name_of(AccessPath path);

/// A sink that keeps the whole result.
class CollectedResult final : public ResultSink {
 public:
  void begin(std::span<const Field> columns) override;
  void write(const Batch& rows) override;

  const std::vector<Field>& columns() const { return columns_; }

  /// All the rows as one batch.
  Batch rows() const;

 private:
  std::vector<Field> columns_;
  std::vector<Batch> batches_;
};

}  // namespace coppice::engine
