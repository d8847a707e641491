#pragma once

#include <memory>
#include <string_view>

#include "ingest/read.h"
#include "ingest/text/fields.h"

namespace coppice::ingest {

/// Gathers the JSON objects of one chunk into a grid that has a column for each key.
class ObjectReader {
 public:
  ObjectReader(const Chunk& chunk, const ReadJob& job);
  ~ObjectReader();

  /// Adds a row for `record`, which lies in the chunk, or a problem where it is not one object.
  void add(std::string_view record);

  CellGrid finish();

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace coppice::ingest
