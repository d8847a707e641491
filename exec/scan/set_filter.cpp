#include <algorithm>

#include "exec/scan/block_filter.h"
#include "exec/scan/code_set.h"

namespace coppice::exec {
namespace {

using storage::Block;

CodeSet codes_in(const ValueSet& set, const Block& block) {
  CodeSet codes;
  if (block.form == Block::Form::Dictionary) {
    for (const ClosedRange range : set.positions_in(block.values)) codes.add(range.first, range.last);
  } else if (block.code_count > 0) {
    const int64_t top = block.base + (block.code_count - 1);
    auto range = std::ranges::lower_bound(set.ordinals(), block.base, {}, &ClosedRange::last);
    for (; range != set.ordinals().end() && range->first <= top; ++range) {
      codes.add(std::max(range->first, block.base) - block.base, std::min(range->last, top) - block.base);
    }
  }
  if (block.has_nulls && set.has_null()) codes.add(block.code_count, block.code_count);
  return codes;
}

class SetFilter final : public BlockFilter {
 public:
  explicit SetFilter(const expression::Expr& condition)
      : column_(storage::StarColumn::of(condition.children[0]->column).column), set_(condition.set) {}

  double cost() const override { return set_->ranges().size() <= 2 ? 0.08 : 0.3; }

  Verdict judge(star::BlockReader& reader) const override {
    const storage::ZoneMap& zone = reader.zone(column_);
    const bool has_values = !zone.min.is_null();
    const bool has_nulls = zone.null_count > 0;
    if (!(has_nulls && set_->has_null()) && !(has_values && set_->overlaps(zone.min, zone.max))) return Verdict::NoRow;
    const bool all = (!has_nulls || set_->has_null()) && (!has_values || set_->covers(zone.min, zone.max));
    return all ? Verdict::AllRows : Verdict::SomeRows;
  }

  void apply(star::BlockReader& reader, Selection& selection) const override {
    const Block& block = reader.block(column_);
    if (block.is_coded()) return codes_in(*set_, block).keep(block, selection);
    const Rows rows = selection.list();
    uint8_t passes[batch_rows];
    uint32_t* kept = selection.list_buffer();
    for (size_t first = 0; first < rows.size(); first += batch_rows) {
      const Rows some = rows.subspan(first, std::min(batch_rows, rows.size() - first));
      set_->match(reader.read(column_, some), passes);
      for (size_t i = 0; i < some.size(); ++i) {
        *kept = some[i];
        kept += passes[i];
      }
    }
    selection.set_list(kept - selection.list_buffer());
  }

 private:
  storage::ColumnId column_;
  std::shared_ptr<const ValueSet> set_;
};

}  // namespace

BlockFilterPtr make_set_filter(const expression::Expr& condition) {
  return std::make_unique<SetFilter>(condition);
}

}  // namespace coppice::exec
