#pragma once

#include <memory>
#include <string_view>

#include "ingest/read.h"
#include "ingest/text/fields.h"

namespace coppice::ingest {

/// Collects the JSON objects of one chunk into a grid with one column per key.
class ObjectReader {
 public:
  ObjectReader(const Chunk& chunk, const ReadJob& job);
  ~ObjectReader();

  /// Adds a row for `record`, which must point into the chunk. If it is not a single valid object, adds a RowProblem
  /// instead.
  void add(std::string_view record);

  FieldGrid finish();

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace coppice::ingest
