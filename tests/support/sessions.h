#pragma once

#include <unistd.h>

#include <chrono>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <functional>
#include <string>
#include <string_view>
#include <thread>

#include "common/runtime/error.h"
#include "common/text/value_text.h"
#include "engine/database.h"

// For tests that use a whole database.
namespace coppice::testing_support {

/// Runs until it is stopped.
inline const std::string endless_query =
    "SELECT count(*) FROM generate_series(1, 1000000000000000) AS s(n) WHERE n % 7 = 3";

/// Such as `1,a;2,NULL`.
inline std::string text_of(const Batch& rows) {
  std::string text;
  for (size_t row = 0; row < rows.rows; ++row) {
    for (const Vector& column : rows.columns) {
      if (&column != rows.columns.data()) text += ',';
      text += to_text(column.value(row));
    }
    if (row + 1 < rows.rows) text += ';';
  }
  return text;
}

inline std::string rows_of(engine::Session& session, std::string_view sql) {
  engine::CollectedResult result;
  session.execute(sql, result);
  return text_of(result.rows());
}

/// The SQLSTATE that `action` throws, or `none`.
inline std::string state_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const Error& error) {
    return std::string(error.state().code);
  }
  return "none";
}

/// Waits for what another thread or process brings about. The limit only keeps a broken test from hanging.
inline bool eventually(const std::function<bool()>& holds) {
  const auto limit = std::chrono::steady_clock::now() + std::chrono::seconds(60);
  while (!holds()) {
    if (std::chrono::steady_clock::now() > limit) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  return true;
}

class ScratchFolder {
 public:
  ScratchFolder() : path_(std::filesystem::temp_directory_path() / "coppice-XXXXXX") { mkdtemp(path_.data()); }
  ScratchFolder(const ScratchFolder&) = delete;
  ~ScratchFolder() { std::filesystem::remove_all(path_); }

  const std::string& path() const { return path_; }
  std::string operator/(const std::string& name) const { return path_ + '/' + name; }

  /// Returns the file's path.
  std::string write(const std::string& name, std::string_view bytes) const {
    std::ofstream(*this / name) << bytes;
    return *this / name;
  }

  std::string read(const std::string& name) const {
    std::string bytes;
    std::getline(std::ifstream(*this / name), bytes, '\0');
    return bytes;
  }

 private:
  std::string path_;
};

}  // namespace coppice::testing_support
