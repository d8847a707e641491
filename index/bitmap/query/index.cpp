#include "index/bitmap/query/index.h"

#include "common/runtime/error.h"

namespace coppice::index {
namespace {

constexpr uint64_t design_version = 1;

struct StoredSummary : FileSummary {
  size_t bytes() const { return bitmaps.size() * (sizeof(BitmapInfo) + sizeof(uint32_t)); }
};

}  // namespace

IndexDesign IndexDesign::read(std::string_view bytes) {
  ByteReader in(bytes);
  if (in.count() != design_version)
    throw Error(sqlstate::feature_not_supported, "an index was written by a newer release");
  IndexDesign index;
  index.definition.sql = in.text();
  index.definition.kind = in.text();
  for (uint64_t count = in.count(); count > 0; --count) {
    const std::string_view name = in.text();
    index.definition.options.emplace_back(name, in.text());
  }
  index.rows = in.count();
  for (uint64_t count = in.count(); count > 0; --count) {
    const Design& design = index.designs.emplace_back(Design::read(in));
    index.definition.keys.insert(index.definition.keys.end(), design.keys.begin(), design.keys.end());
  }
  return index;
}

std::string IndexDesign::write() const {
  ByteWriter out;
  out.count(design_version);
  out.text(definition.sql);
  out.text(definition.kind);
  out.count(definition.options.size());
  for (const auto& [name, value] : definition.options) {
    out.text(name);
    out.text(value);
  }
  out.count(rows);
  out.count(designs.size());
  for (const Design& design : designs) design.write(out);
  return out.take();
}

IndexPtr Index::of(const storage::Structure& structure) {
  return structure.memo.get<Index>(0, [&] { return std::make_shared<const Index>(structure); });
}

size_t Index::bytes() const {
  constexpr size_t bytes_of_a_bitmaps_statistics = 48;
  size_t total = files_.size() * sizeof(IndexFiles::value_type);
  for (const Design& design : design_.designs) {
    total += design.layout->bitmap_count() * bytes_of_a_bitmaps_statistics;
    for (const Domain& domain : design.domains) total += domain.listed().bytes();
  }
  return total;
}

Index::Index(const storage::Structure& structure)
    : name_(structure.name), design_(IndexDesign::read(structure.design)), uses_(structure.uses) {
  for (const auto& [segment, stored] : structure.files) {
    const storage::PartFilePtr& file = stored;
    files_[segment] = {
        file, file->memo.get<StoredSummary>(0, [&] { return StoredSummary{FileSummary::read(file->summary())}; })};
  }
  for (expression::ExprPtr& key : design_.definition.keys) key = storage::upgrade_column_keys(key, structure.lookups);
  for (Design& design : design_.designs) {
    for (expression::ExprPtr& key : design.keys) key = storage::upgrade_column_keys(key, structure.lookups);
  }
  uint32_t first_part = 0;
  for (const Design& design : design_.designs) {
    statistics_.emplace_back(design, files_, statistics_.size(), first_part);
    first_part += design.layout->bitmap_count();
  }
}

}  // namespace coppice::index
