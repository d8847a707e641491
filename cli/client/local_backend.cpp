#include "cli/client/backend.h"
#include "cli/input_file.h"

namespace coppice::cli {
namespace {

class LocalBackend final : public Backend {
 public:
  explicit LocalBackend(engine::DatabaseOptions options) : database_(std::move(options)) {}

  engine::Outcome execute(std::string_view statement, engine::ResultSink& sink) override {
    return session_.execute(statement, sink);
  }

  engine::LoadResult load(const std::string& table, const std::string& path,
                          const server::NamedValues& options) override {
    if (path != "-") return session_.load_file(table, ingest::parse_load_options(options), path);
    InputFile input(path);
    return session_.load(table, ingest::parse_load_options(options), input);
  }

  void cancel() override { session_.cancel(); }
  engine::Progress progress() override { return session_.progress(); }

 private:
  engine::Database database_;
  engine::Session session_{database_};
};

}  // namespace

std::unique_ptr<Backend> local_backend(engine::DatabaseOptions options) {
  return std::make_unique<LocalBackend>(std::move(options));
}

}  // namespace coppice::cli
