#include "storage/admin/check.h"

#include <algorithm>
#include <functional>

#include "common/runtime/error.h"
#include "common/runtime/parallel.h"
#include "storage/encoding/block_encoding.h"
#include "storage/journal/manifest.h"

namespace coppice::storage {
namespace {

bool is_finding(const Error& error) {
  return error.state() == sqlstate::data_corrupted || error.state() == sqlstate::io_error;
}

struct FileCheck {
  std::string owner;
  PartFilePtr file;
  std::function<void()> check_contents;  ///< may be empty
  std::vector<std::string> problems;

  bool passes(const std::function<void()>& step) {
    try {
      step();
      return true;
    } catch (const Error& error) {
      if (!is_finding(error)) throw;
      problems.push_back(fmt::format("{}: {}", owner, error.what()));
      return false;
    }
  }

  void run(QueryContext& context) {
    if (!passes([&] { file->summary(); })) return;
    if (check_contents && !passes(check_contents)) return;
    for (size_t part = 0; part < file->part_count(); ++part) {
      context.check();
      if (!passes([&] { file->read(part, context); })) return;
    }
  }
};

void check_blocks(const Table& table, const TableSegment& segment, QueryContext& context) {
  for (const Column& column : table.columns) {
    const SegmentColumn& stored = segment.data->column(column.id);
    for (size_t index = 0; index < segment.data->block_count(); ++index) {
      context.check();
      const ZoneMap found = zone_of(*stored.block(index, context));
      const ZoneMap& zone = stored.zones()[index];
      if (found.min == zone.min && found.max == zone.max && found.null_count == zone.null_count) continue;
      throw Error(sqlstate::data_corrupted, "block {} of column \"{}\" in {} does not match its zone map", index,
                  column.name, body_of(segment)->content.file->name());
    }
  }
}

std::vector<FileCheck> checks_of(const Snapshot& snapshot, QueryContext& context) {
  std::vector<FileCheck> checks;
  for (const TablePtr& table : snapshot.tables) {
    for (const TableSegment& segment : table->segments) {
      if (!segment.data->is_stored()) continue;
      checks.push_back({fmt::format("table \"{}\"", table->name), body_of(segment)->content.file,
                        [&] { check_blocks(*table, segment, context); }});
    }
    for (const StructurePtr& structure : table->structures) {
      const char* kind = structure->kind == Structure::Kind::Index ? "index" : "cube";
      for (const auto& [key, file] : structure->files) {
        checks.push_back({fmt::format("{} \"{}\" of table \"{}\"", kind, structure->name, table->name), file});
      }
    }
  }
  return checks;
}

}  // namespace

CheckReport check_folder(const std::string& path, QueryContext& context) {
  return check_folder(open_disk_folder(path, IfMissing::Fail), context);
}

CheckReport check_folder(std::shared_ptr<FileSystem> files, QueryContext& context) {
  const auto folder = std::make_shared<Folder>(std::move(files), 0);
  const std::shared_ptr<void> lock = folder->files->lock();
  if (std::ranges::count(folder->files->list(), manifest_name) == 0) {
    throw Error(sqlstate::undefined_file, "{} is not a data folder: it has no manifest", folder->files->path());
  }
  CheckReport report;
  Recovered state;
  try {
    state = recover(folder);
  } catch (const Error& error) {
    if (!is_finding(error)) throw;
    report.problems.emplace_back(error.what());
    return report;
  }
  report.tables = state.snapshot.tables.size();
  for (const TablePtr& table : state.snapshot.tables) report.rows += table->row_count();
  report.files = state.log_number == no_log ? 1 : 2;
  report.bytes = folder->files->size(manifest_name);
  if (state.log_number != no_log) report.bytes += folder->files->size(log_name(state.log_number));

  std::vector<FileCheck> checks = checks_of(state.snapshot, context);
  parallel_for(checks.size(), [&](size_t /*worker*/, size_t index) { checks[index].run(context); });
  for (const FileCheck& check : checks) {
    ++report.files;
    report.bytes += check.file->bytes();
    report.problems.insert(report.problems.end(), check.problems.begin(), check.problems.end());
  }
  return report;
}

}  // namespace coppice::storage
