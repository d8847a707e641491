#pragma once

#include <cstdint>
#include <memory>

#include "exec/scan/selection.h"
#include "star/block_reader.h"

namespace coppice::exec {

/// One condition of a star, applied a block at a time. Many workers use it at once.
class BlockFilter {
 public:
  enum class Verdict : uint8_t { NoRow, SomeRows, AllRows };

  virtual ~BlockFilter() = default;

  /// What can be said without reading the block.
  virtual Verdict judge(star::BlockReader& /*reader*/) const { return Verdict::SomeRows; }

  virtual void apply(star::BlockReader& reader, Selection& selection) const = 0;

  /// About the nanoseconds for each row, to order filters by.
  virtual double cost() const = 0;
};

using BlockFilterPtr = std::unique_ptr<const BlockFilter>;

BlockFilterPtr make_filter(const star::Star& star, const expression::ExprPtr& condition);

/// `dimension` decides each of `conditions`. They become one bit set over its keys.
BlockFilterPtr make_dimension_filter(const star::Star& star, const star::Dimension& dimension,
                                     expression::Exprs conditions);

/// For an InSet on one of the fact table's own columns. It runs on the codes.
BlockFilterPtr make_set_filter(const expression::Expr& condition);

}  // namespace coppice::exec
