#include <gmock/gmock.h>

#include "cli/loading.h"
#include "cli/shell/completion.h"
#include "cli/shell/presenter.h"

namespace coppice::cli {
namespace {

using testing::ElementsAre;

std::string table_of(const std::vector<Value>& row, size_t columns, size_t rows = 1) {
  std::string text;
  TablePrinter printer({.columns = columns}, Expanded::Auto, [&](std::string_view piece) { text += piece; });
  std::vector<Field> fields;
  Batch batch{{}, rows};
  for (const Value& value : row) {
    fields.push_back({std::string(1, static_cast<char>('a' + fields.size())), value.type()});
    batch.columns.push_back(Vector::constant(value, rows));
  }
  printer.begin(fields);
  printer.write(batch);
  printer.finish();
  return text;
}

TEST(TablePrinterTest, CutsTextToFitAndNeverNumbers) {
  const std::vector row{Value::text("日本語の長い長い長い文章です"), Value::bigint(1234567890)};
  EXPECT_EQ(table_of(row, 32),
            " a                 │          b\n───────────────────┼────────────\n 日本語の長い長い… │ 1234567890\n");
  EXPECT_EQ(table_of(row, 20), "── row 1 ─\n a │ 日本語の長い長い長い文章です\n b │ 1234567890\n");
  EXPECT_THAT(table_of(row, 0), testing::HasSubstr(" 日本語の長い長い長い文章です | 1234567890\n"));
}

TEST(TablePrinterTest, RowsPastThoseMeasuredAreAllShownUnderOneHeader) {
  const size_t rows = 2 * TablePrinter::measured_rows + 1;
  EXPECT_EQ(std::ranges::count(table_of({Value::bigint(1)}, 80, rows), '\n'), rows + 2);
}

TEST(TerminalTest, MeasuresWideAndCombiningCharacters) {
  EXPECT_EQ(display_width("ae\u0301日😀"), 6);
  EXPECT_EQ(shortened("日本語", 4), "日…");
}

TEST(PresenterTest, ALongLineIsCutAroundTheCaret) {
  const std::string shown = point_at("a\n" + std::string(500, 'x') + "!" + std::string(500, 'y'), {2, 501}, 10);
  EXPECT_EQ(shown,
            "line 11: …" + std::string(50, 'x') + "!" + std::string(49, 'y') + "…\n" + std::string(60, ' ') + "^\n");
  EXPECT_EQ(point_at("a", {2, 1}, 1), "");
}

TEST(CompletionTest, OffersWhatFitsThePlace) {
  const auto offered = [](std::string_view typed, std::string_view after = "") {
    const ColumnNames names{{"sales", "salt"}, {"sales", "Sale Date"}, {"staff", "salary"}, {"staff", "sal\x1b"}};
    return complete(typed, after, [&] { return ColumnNames(names); }).candidates;
  };
  EXPECT_THAT(offered("SELECT * FROM sa"), ElementsAre("sales"));
  EXPECT_THAT(offered("SELECT s.sal", " FROM staff s"), ElementsAre("salary"));
  EXPECT_THAT(offered("SELECT \"sale "), ElementsAre("\"Sale Date\""));
  EXPECT_THAT(offered("SELE"), ElementsAre("SELECT"));
  EXPECT_THAT(offered("SELECT 'sal"), ElementsAre());
  EXPECT_THAT(offered("\\ti"), ElementsAre("\\timing"));
  EXPECT_THAT(offered("\\d st"), ElementsAre("staff"));
  EXPECT_EQ(common_prefix({"café", "cafè"}), "caf");
}

TEST(ArgumentsTest, ReadsSizesAndDurations) {
  const auto given = [](const char* value) {
    Arguments arguments;
    arguments.set("x", {value}, Arguments::Source::CommandLine);
    return arguments;
  };
  EXPECT_EQ(given("1.5GB").size("x"), size_t{3} << 29);
  EXPECT_EQ(given("512 mb").size("x"), size_t{512} << 20);
  EXPECT_EQ(given("2m").duration("x").count(), 120'000);
  EXPECT_EQ(given("0.2ms").duration("x").count(), 1);
  for (const char* wrong : {"", "GB", "-1", "nan", "inf", "1e30", "5 parsecs"}) {
    EXPECT_THROW(given(wrong).size("x"), UsageError) << wrong;
    EXPECT_THROW(given(wrong).duration("x"), UsageError) << wrong;
  }
}

TEST(LoadingTest, ATableIsNamedAfterTheStem) {
  EXPECT_EQ(table_name_for("a.b/sales.2026.CSV.GZ"), "sales.2026");
  EXPECT_EQ(table_name_for("./.hidden"), ".hidden");
}

}  // namespace
}  // namespace coppice::cli
