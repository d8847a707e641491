#include "cli/shell/presenter.h"

#include <unistd.h>

#include <algorithm>
#include <cstdio>

#include "cli/shell/output.h"
#include "cli/supervisor.h"
#include "common/text/names.h"
#include "proto/results/printable.h"

namespace coppice::cli {
namespace {

class CountingSink final : public engine::ResultSink {
 public:
  explicit CountingSink(engine::ResultSink& next) : next_(next) {}

  void begin(std::span<const Field> columns) override {
    if (!columns.empty()) rows = 0;
    next_.begin(columns);
  }

  void write(const Batch& batch) override {
    rows = rows.value_or(0) + batch.rows;
    next_.write(batch);
  }

  std::optional<uint64_t> rows;  ///< empty for a statement without a result

 private:
  engine::ResultSink& next_;
};

std::string progress_text(engine::Progress progress) {
  if (progress.rows_loaded > 0) return counted(progress.rows_loaded, "row") + " loaded";
  return progress.rows_scanned > 0 ? counted(progress.rows_scanned, "row") + " read" : "running";
}

std::string footer_of(const engine::Outcome& outcome, std::optional<uint64_t> rows) {
  std::string footer = "done";
  if (rows) footer = counted(*rows, "row");
  if (outcome.rows_affected) footer = counted(*outcome.rows_affected, "row") + " affected";
  footer += " in " + duration_text(outcome.elapsed_ms);
  for (const AccessPath& path : outcome.access) {
    footer += fmt::format("{}{}", &path == outcome.access.data() ? " by " : " and ", engine::name_of(path));
  }
  return footer;
}

}  // namespace

bool Display::set_format(std::string_view name) {
  try {
    format = same_name(name, "table") ? std::nullopt : std::optional(proto::parse_result_format(name));
    return true;
  } catch (const Error&) {
    return false;
  }
}

void present(Backend& backend, std::string_view statement, const Display& display) {
  engine::Outcome outcome;
  std::optional<uint64_t> rows;
  {
    Output output(display.descriptor, display.may_page);
    Supervisor supervisor([&] { backend.cancel(); }, [&] { return progress_text(backend.progress()); });
    const auto write = [&](std::string_view text) {
      supervisor.hide();
      output.write(display.format && output.screen().is_terminal() ? proto::printable(text, "\n") : text);
    };
    const auto run = [&](engine::ResultSink& sink) {
      CountingSink counter(sink);
      outcome = backend.execute(statement, counter);
      rows = counter.rows;
    };
    if (display.format) {
      proto::ResultWriter writer(
          {*display.format, display.escape_formulas && display.format == proto::ResultFormat::Csv}, write);
      run(writer);
      if (rows) write(writer.finish(outcome));
    } else {
      TablePrinter printer(output.screen(), display.expanded, write);
      run(printer);
      printer.finish();
    }
    output.finish();
  }
  for (const std::string& note : outcome.notes) report("note: " + note);
  if (!display.has_footer) return;
  std::fputs((Screen::of(STDERR_FILENO).styled(Screen::Style::Dim, footer_of(outcome, rows)) + '\n').c_str(), stderr);
}

std::string point_at(std::string_view statement, Position place, uint64_t first_line) {
  constexpr size_t context = 50;
  if (place.line == 0 || place.column == 0) return {};
  for (uint64_t line = 1; line < place.line; ++line) {
    const size_t end = statement.find('\n');
    if (end == std::string_view::npos) return {};
    statement.remove_prefix(end + 1);
  }
  std::string_view rest = statement.substr(0, statement.find('\n'));
  if (rest.ends_with('\r')) rest.remove_suffix(1);
  const auto take = [&](uint64_t characters) {
    const auto* start = rest.begin();
    for (; characters > 0 && !rest.empty(); --characters) proto::take_code_point(rest);
    std::string text(start, rest.begin());
    std::ranges::replace(text, '\t', ' ');
    return proto::printable(text);
  };
  const uint64_t shown = std::min<uint64_t>(place.column - 1, context);
  const bool is_cut = !take(place.column - 1 - shown).empty();
  const std::string before = fmt::format("line {}: {}{}", first_line + place.line - 1, is_cut ? "…" : "", take(shown));
  const std::string after = take(context);
  return fmt::format("{}{}{}\n{}^\n", before, after, rest.empty() ? "" : "…", std::string(display_width(before), ' '));
}

}  // namespace coppice::cli
