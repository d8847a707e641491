#pragma once

#include <memory>

#include "index/bitmap/kinds/encoded/reduction.h"
#include "index/bitmap/kinds/layout.h"

namespace coppice::index {

/// Gives each cell a code, and keeps a bitmap for each bit of the codes. One more tells the outliers from the other
/// rows that have the void code.
class EncodedLayout final : public Layout {
 public:
  /// One code for each ordinary cell, as assign_codes gives them.
  explicit EncodedLayout(std::vector<uint32_t> codes);

  static std::shared_ptr<const Layout> read(ByteReader& in, uint32_t cells);

  uint32_t bitmap_count() const override { return bits_ + 1; }
  void build(std::span<const uint32_t> cell_of_row, const BitmapConsumer& consume) const override;
  Retrieval retrieve(const CellSet& cells, const Figures& figures) const override;
  std::vector<Retrieval> coarser_filters(const CellSet& cells, const Figures& figures) const override;
  std::string describe() const override;
  std::string name_of_bitmap(uint32_t bitmap, const CellLabel& label) const override;
  void write(ByteWriter& out) const override;

 private:
  RetrievalFunction reduced_function(const CellSet& cells, const Figures& figures) const;
  Retrieval retrieval_of(const RetrievalFunction& function, const CellSet& cells, const Figures& figures,
                         std::string_view method) const;

  uint32_t cells_;
  uint32_t bits_;
  std::vector<uint32_t> codes_;  // of NULL and the outliers too
};

}  // namespace coppice::index
