#include "index/bitmap/kinds/encoded/encoded_layout.h"

#include <algorithm>
#include <array>

#include "common/runtime/error.h"
#include "index/bitmap/kinds/encoded/codes.h"

namespace coppice::index {

EncodedLayout::EncodedLayout(std::vector<uint32_t> codes)
    : cells_(static_cast<uint32_t>(codes.size())), bits_(code_bits(cells_)), codes_(std::move(codes)) {
  codes_.push_back(null_code);
  codes_.push_back(void_code);
}

void EncodedLayout::build(std::span<const uint32_t> cell_of_row, const BitmapConsumer& consume) const {
  TrackedVector<uint32_t> groups(cell_of_row.size());
  for (uint32_t bit = 0; bit < bits_; ++bit) {
    std::ranges::transform(cell_of_row, groups.begin(),
                           [&](uint32_t cell) { return ~codes_[std::min(cell, cells_ + 1)] >> bit & 1; });
    partition_rows(groups, 1, consume);
  }
  std::ranges::transform(cell_of_row, groups.begin(), [&](uint32_t cell) { return cell - (cells_ + 1); });
  partition_rows(groups, 1, consume);
}

RetrievalFunction EncodedLayout::reduced_function(const CellSet& cells, const Figures& figures) const {
  RetrievalFunction function(bits_);
  for (uint32_t cell = 0; cell <= cells_; ++cell) {
    const double share = figures.share_of(std::array{ClosedRange{cell, cell}});
    if (share > 0) function.set(codes_[cell], has_cell(cells, cell), share);
  }
  function.drop_needless_bits();
  return function;
}

Retrieval EncodedLayout::retrieval_of(const RetrievalFunction& function, const CellSet& cells, const Figures& figures,
                                      std::string_view method) const {
  Formula formula = function.formula([&](uint32_t bit) { return figures.read(bit); });
  const bool picks_zeros = formula.holds_for_zeros();
  const uint32_t outliers = cells_ + 1;
  const double outlier_share = figures.share_of(std::array{ClosedRange{outliers, outliers}});
  return {with_separate_cell(std::move(formula), picks_zeros, cells, outliers, figures.read(bits_)),
          function.share() + (has_cell(cells, outliers) ? outlier_share : 0), method};
}

Retrieval EncodedLayout::retrieve(const CellSet& cells, const Figures& figures) const {
  if (cells.size() == 1 && cells[0].first == cells[0].last && cells[0].first <= cells_) {
    Formula term = Formula::constant(true);
    for (uint32_t bit = 0; bit < bits_; ++bit)
      term &= (codes_[cells[0].first] >> bit & 1) != 0 ? figures.read(bit) : ~figures.read(bit);
    return {std::move(term), figures.share_of(cells), "min-term"};
  }
  return retrieval_of(reduced_function(cells, figures), cells, figures, "reduced retrieval function");
}

std::vector<Retrieval> EncodedLayout::coarser_filters(const CellSet& cells, const Figures& figures) const {
  // With fewer, finding the filters takes longer than reading every bitmap.
  constexpr double least_rows_a_cell = 1000;
  if (figures.rows() < least_rows_a_cell * cells_) return {};
  std::vector<Retrieval> filters;
  for (RetrievalFunction function = reduced_function(cells, figures); function.drop_cheapest_bit();)
    filters.push_back(retrieval_of(function, cells, figures, "coarse filter on fewer bits"));
  return filters;
}

std::string EncodedLayout::describe() const {
  return fmt::format("codes of {} bits", bits_);
}

std::string EncodedLayout::name_of_bitmap(uint32_t bitmap, const CellLabel& /*label*/) const {
  return bitmap == bits_ ? "outliers" : fmt::format("bit{}", bitmap);
}

void EncodedLayout::write(ByteWriter& out) const {
  for (uint32_t cell = 0; cell < cells_; ++cell) out.count(codes_[cell]);
}

std::shared_ptr<const Layout> EncodedLayout::read(ByteReader& in, uint32_t cells) {
  std::vector<uint32_t> codes;
  while (codes.size() < cells) {
    const uint64_t code = in.count();
    if (code < first_value_code || code >> code_bits(cells) != 0)
      throw Error(sqlstate::data_corrupted, "an index has a code outside its bits");
    codes.push_back(code);
  }
  return std::make_shared<EncodedLayout>(std::move(codes));
}

}  // namespace coppice::index
