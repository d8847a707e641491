#include "index/cube/runs/run.h"

#include <algorithm>
#include <numeric>

#include "common/runtime/error.h"
#include "common/types/bytes.h"

namespace coppice::index::cube {
namespace {

constexpr uint8_t run_version = 1;

constexpr uint64_t StoredNode::* node_fields[] = {
    &StoredNode::levels,           &StoredNode::cells,      &StoredNode::bytes,
    &StoredNode::first_page,       &StoredNode::page_count, &StoredNode::spine_part,
    &StoredNode::position_in_spine};

MemberIndex::Postings postings_of(const Codes& codes, size_t code_count) {
  // A counting sort. Each start is shifted one position to the right and used as a write cursor, so that it ends up as
  // the next code's start.
  MemberIndex::Postings postings{Codes(code_count + 2), Codes(codes.size())};
  for (const uint32_t code : codes) {
    if (code >= code_count) throw Error(sqlstate::data_corrupted, "a cube has a member that its dictionary lacks");
    ++postings.starts[code + 2];
  }
  std::partial_sum(postings.starts.begin(), postings.starts.end(), postings.starts.begin());
  for (uint32_t member = 0; member < codes.size(); ++member)
    postings.members[postings.starts[codes[member] + 1]++] = member;
  postings.starts.pop_back();
  return postings;
}

}  // namespace

std::string RunSummary::serialize() const {
  ByteWriter out;
  out.fixed(run_version);
  out.fixed<uint8_t>(is_signed);
  for (const auto* parts : {&dictionary_parts, &member_parts}) {
    out.count(parts->size());
    for (const auto& [name, part] : *parts) {
      out.count(name);
      out.count(part);
    }
  }
  out.count(nodes.size());
  for (const StoredNode& node : nodes) {
    for (const auto field : node_fields) out.count(node.*field);
  }
  return out.take();
}

RunSummary RunSummary::parse(std::string_view bytes) {
  ByteReader in(bytes);
  if (const auto version = in.fixed<uint8_t>(); version != run_version) {
    throw Error(sqlstate::feature_not_supported, "a cube's run has format {}, and this release reads format {}",
                version, run_version);
  }
  RunSummary summary;
  summary.is_signed = in.fixed<uint8_t>() != 0;
  for (auto* parts : {&summary.dictionary_parts, &summary.member_parts}) {
    for (uint64_t left = in.count(); left > 0; --left) {
      const uint64_t name = in.count();
      (*parts)[name] = in.count();
    }
  }
  for (uint64_t left = in.count(); left > 0; --left) {
    StoredNode& node = summary.nodes.emplace_back();
    for (const auto field : node_fields) node.*field = in.count();
  }
  return summary;
}

size_t MemberIndex::bytes() const {
  size_t codes = 0;
  for (const Postings& level : postings) codes += level.starts.size() + 2 * level.members.size();
  return codes * sizeof(uint32_t);
}

size_t SpineDirectory::bytes() const {
  size_t codes = 0;
  for (const std::vector<Codes>& node : first_keys) {
    for (const Codes& column : node) codes += column.size();
  }
  return codes * sizeof(uint32_t);
}

Run::Run(storage::PartFilePtr file, const Design& design)
    : file_(std::move(file)), design_(&design), summary_(RunSummary::parse(file_->summary())) {}

const StoredNode* Run::smallest_node_with(LevelSet levels) const {
  const auto size_of = [](const StoredNode& node) { return std::pair(node.cells, std::popcount(node.levels)); };
  const StoredNode* smallest = nullptr;
  for (const StoredNode& node : summary_.nodes) {
    if (includes(node.levels, levels) && (!smallest || size_of(node) < size_of(*smallest))) smallest = &node;
  }
  return smallest;
}

Vector Run::dictionary(size_t level, QueryContext& context) const {
  return *file_->get<Vector>(summary_.dictionary_parts.at(level), context,
                             [](const storage::PartBytes& part) { return ByteReader(part.view()).vector(); });
}

std::shared_ptr<const MemberIndex> Run::members(LevelSet grain, QueryContext& context) const {
  return file_->get<MemberIndex>(summary_.member_parts.at(grain), context, [&](const storage::PartBytes& part) {
    ByteReader in(part.view());
    MemberIndex index{{read_code_columns(in)}, {}};
    for (const size_t level : levels_in(grain)) {
      index.postings.push_back(
          postings_of(index.members.paths.at(position_in(grain, level)), dictionary(level, context).size()));
    }
    return index;
  });
}

std::shared_ptr<const SpineDirectory> Run::directory(const StoredNode& node, QueryContext& context) const {
  return file_->get<SpineDirectory>(node.spine_part, context, [](const storage::PartBytes& part) {
    ByteReader in(part.view());
    SpineDirectory directory;
    while (in.remaining() > 0) directory.first_keys.push_back(read_code_columns(in));
    return directory;
  });
}

std::shared_ptr<const Page> Run::page(const StoredNode& node, size_t index, QueryContext& context) const {
  return file_->get<Page>(node.first_page + index, context,
                          [&](const storage::PartBytes& part) { return Page(part, design_->states); });
}

void Run::preload(uint64_t bytes, QueryContext& context) const {
  std::vector<StoredNode> nodes = summary_.nodes;
  std::ranges::sort(nodes, {}, &StoredNode::bytes);
  for (const StoredNode& node : nodes) {
    if (node.bytes > bytes) return;
    bytes -= node.bytes;
    context.check();
    for (const LevelSet grain : design_->grains_of(node.levels)) members(grain, context);
    directory(node, context);
    for (size_t index = 0; index < node.page_count; ++index) page(node, index, context);
  }
}

std::shared_ptr<const Forest> Forest::of(const storage::Structure& cube) {
  return cube.memo.get<Forest>(0, [&] {
    Forest forest{std::make_unique<const Design>(Design::parse(cube.design, cube.lookups)), {}};
    if (forest.design->has_outdated_runs) return forest;
    for (const auto& [number, file] : cube.files) forest.runs.emplace_back(file, *forest.design);
    return forest;
  });
}

bool Forest::is_signed() const {
  return std::ranges::any_of(runs, [](const Run& run) { return run.summary().is_signed; });
}

size_t Forest::bytes() const {
  size_t total = sizeof(Design) + design->sql.size();
  for (const Run& run : runs) total += sizeof run + run.summary().nodes.size() * sizeof(StoredNode);
  return total;
}

uint64_t Forest::stored_bytes() const {
  uint64_t total = 0;
  for (const Run& run : runs) total += run.file()->bytes();
  return total;
}

}  // namespace coppice::index::cube
