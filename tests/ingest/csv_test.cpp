// The shape of a CSV file: its bytes, its dialect, its header, and its place in a table.
#include <unicode/unistr.h>
#include <zlib.h>
#include <zstd.h>

#include "ingest/text/byte_search.h"
#include "tests/ingest/reading.h"
#include "tests/support/random.h"
#include "tests/support/simd_targets.h"

namespace coppice::ingest {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::StartsWith;

constexpr std::string_view clean = "city,sold,price\nZürich,3,1.5\nMálaga,12,20.25\nOslo,7,3\n";
constexpr std::string_view clean_table =
    "city VARCHAR, sold BIGINT, price DOUBLE\nZürich|3|1.5\nMálaga|12|20.25\nOslo|7|3";

std::string replaced(std::string_view text, std::string_view from, std::string_view to) {
  std::string result(text);
  for (size_t at = 0; (at = result.find(from, at)) != std::string::npos; at += to.size())
    result.replace(at, from.size(), to);
  return result;
}

std::string encoded(std::string_view text, const char* encoding) {
  const icu::UnicodeString units = icu::UnicodeString::fromUTF8(text);
  std::string bytes(4 * text.size() + 8, '\0');
  bytes.resize(units.extract(0, units.length(), bytes.data(), bytes.size(), encoding));
  return bytes;
}

std::string gzipped(std::string text) {
  z_stream stream{};
  deflateInit2(&stream, 1, Z_DEFLATED, MAX_WBITS + 16, 8, Z_DEFAULT_STRATEGY);
  std::string packed(deflateBound(&stream, text.size()), '\0');
  stream.next_in = reinterpret_cast<Bytef*>(text.data());
  stream.avail_in = text.size();
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = packed.size();
  deflate(&stream, Z_FINISH);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

std::string zstd_packed(std::string_view text) {
  std::string packed(ZSTD_compressBound(text.size()), '\0');
  packed.resize(ZSTD_compress(packed.data(), packed.size(), text.data(), text.size(), 1));
  return packed;
}

TEST(Csv, EveryWayOfSavingGivesTheSameTable) {
  const std::string text(clean);
  const std::string tabs = replaced(text, ",", "\t");
  const std::vector<std::string> files{
      text,
      text.substr(0, text.size() - 1),
      "\ufeff" + replaced(text, "\n", "\r\n"),
      replaced(text, "\n", "\r"),
      replaced(text, "5\n", "5\r\n"),
      tabs,
      replaced(replaced(text, ",", "|"), "\n", "|\n"),
      replaced(replaced(text, ",", ";"), ".", ","),
      "sep=:\r\n" + replaced(text, ",", ":"),
      replaced(text, ",", ", "),
      "\"" + replaced(replaced(text, ",", "\",\""), "\n", "\"\n\"") + "\",\"\",\"\"\n",
      "'" + replaced(replaced(text.substr(0, text.size() - 1), ",", "','"), "\n", "'\n'") + "'",
      replaced(replaced(text, "\n", ",\n"), "price,", "price"),
      replaced(text, "price", "price,"),
      "," + replaced(text, "\n", "\n,"),
      replaced(text, "Oslo", "\n,,\n  \nOslo") + "\n\n\x1a",
      "\n\nSales report\n\n" + text,
      "Sales report,,\n,,\n" + text,
      "Sales; all shops\nExported,2026-01-31\n" + text,
      "# exported\n# by a, b, c\n" + text,
      "Place,Values,\n" + text,
      encoded("\ufeff" + tabs, "UTF-16LE"),
      encoded("\ufeff" + text, "UTF-16BE"),
      encoded("\ufeff" + text, "UTF-32LE"),
      encoded(text, "UTF-16LE"),
      encoded(text, "windows-1252"),
      gzipped(text),
      gzipped(text.substr(0, 20)) + gzipped(text.substr(20)),
      zstd_packed(text.substr(0, 20)) + zstd_packed(text.substr(20)),
      gzipped(encoded("\ufeff" + text, "UTF-16LE")),
  };
  const Columns table = table_of({{"city", TypeId::Varchar}, {"sold", TypeId::BigInt}, {"price", TypeId::Double}});
  for (const std::string& file : files) {
    SCOPED_TRACE(shown(file));
    EXPECT_EQ(load(file).table(), clean_table);
    EXPECT_EQ(load(file, {}, {}, 1).table(), clean_table);
    Loaded appended = load(file, {}, table);
    std::erase(appended.rows, "NULL|NULL|NULL");
    std::erase(appended.rows, "|NULL|NULL");
    EXPECT_EQ(appended.table(), clean_table);
  }
}

TEST(Csv, NotesTellOfEveryGuessAndOfNothingElse) {
  EXPECT_EQ(load(clean).notes, "");
  EXPECT_EQ(load(encoded("Report\nland;;n\nÖ;a;1,5\n\nP;b;NA\n", "windows-1252")).notes,
            "the text is not UTF-8 and is read as windows-1252, giving \"Ö\"; if that is wrong, set encoding\n"
            "the delimiter is \";\"\n"
            "the table starts on line 2, below \"Report\"; if not, set skip\n"
            "column 2 is named \"column2\", as the file gives it no name\n"
            "column \"n\": the comma is read as the decimal mark\n"
            "column \"n\": read 1 value such as \"NA\" as NULL\n"
            "left out 1 empty row\n");
  EXPECT_THAT(load("a,n\nx ,1\n").notes, HasSubstr("column \"a\": the spaces around some values are kept"));
  EXPECT_THAT(load("a,n\nx,1\nTotal,1\n").notes, HasSubstr("row of totals"));
}

TEST(Csv, CodePages) {
  const std::vector<std::pair<const char*, std::string>> texts{
      {"windows-1251", "Поставка товара на склад в Москве задерживается до конца следующей недели"},
      {"Shift_JIS", "東京の倉庫への商品の配送は来週の終わりまで遅れていますのでご注意ください表"},
      {"GBK", "我们的货物运送到北京的仓库要到下个星期才能完成这是一个有关时间的问题"},
      {"windows-1250", "Dostawa towarów do magazynu w Łodzi opóźnia się do końca przyszłego tygodnia, przepraszamy"},
      {"windows-1252", "Die Lieferung für München verzögert sich – größere Mengen kosten 5 €"}};
  for (const auto& [page, text] : texts) {
    const std::string file = encoded("id;note\n1;" + text + "\n", page);
    EXPECT_THAT(load(file).rows, ElementsAre("1|" + text)) << page;
    EXPECT_THAT(load(file, {{"encoding", page}}).rows, ElementsAre("1|" + text)) << page;
  }
  const std::string too_short = encoded("id,town\n1,Омск\n", "windows-1251");
  EXPECT_THAT(load(too_short).error, StartsWith(R"(22021 line 2, column "town": "\xce\xec\xf1\xea" is not valid)"));
  EXPECT_THAT(load("a,b\n1,éé\n2,\xe9\n").error, StartsWith("22021 line 3"));
  EXPECT_THAT(load(encoded("\ufeffa,b\n1,x\n2,y", "UTF-16LE") + "z").error, StartsWith("22021 line 3"));
  EXPECT_THAT(load(clean, {{"encoding", "klingon"}}).error, StartsWith("22023"));
  EXPECT_EQ(load("n,s\n" + repeated("1,plain ascii text\n", 80'000) + "2,caf\xe9\n").rows.back(), "2|café");
}

TEST(Csv, Quotes) {
  EXPECT_THAT(load("id,note\n1,\"a, \"\"b\"\"\r\nc\"\n2,\"\"\n3,\n4,5\" disk\n5, x \n").rows,
              ElementsAre("1|a, \"b\"\r\nc", "2|", "3|NULL", "4|5\" disk", "5| x "));
  EXPECT_THAT(load("id,note\n1,\"a \\\"b\\\", c\"\n2,\"d\\\\\"\n").rows, ElementsAre("1|a \"b\", c", "2|d\\"));
  EXPECT_THAT(load("id,path\n1,\"C:\\\"\n2,\"D:\\\"\n").rows, ElementsAre("1|C:\\", "2|D:\\"));
  EXPECT_THAT(load("id\ttitle\n1\t\"Heroes\" live\n2\tLow\n").rows, ElementsAre("1|\"Heroes\" live", "2|Low"));
  EXPECT_THAT(load("id,town\n1,'s-Hertogenbosch\n2,'t Zand\n").rows, ElementsAre("1|'s-Hertogenbosch", "2|'t Zand"));
  EXPECT_THAT(load(",'a\n1,b\n", {{"header", "false"}}).rows, ElementsAre("NULL|'a", "1|b"));
  EXPECT_THAT(load("a, b\n1, x\n2,\" y\"\n").rows, ElementsAre("1|x", "2| y"));
  EXPECT_THAT(load("a,b\n1,\"x\n", {{"quote", "none"}}).rows, ElementsAre("1|\"x"));
  EXPECT_THAT(load("a,b\n1, x \n2,\" y\"\n", {{"trim", "true"}}).rows, ElementsAre("1|x", "2| y"));
}

TEST(Csv, Headers) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"1,x\n2,y\n", "column1 BIGINT, column2 VARCHAR\n1|x\n2|y"},
      {"1|x|\n2||\n", "column1 BIGINT, column2 VARCHAR\n1|x\n2|NULL"},
      {"a;1,5\nb;2,5\n", "column1 VARCHAR, column2 DOUBLE\na|1.5\nb|2.5"},
      {"1,5;2,5\n3,5;4\n", "column1 DOUBLE, column2 DOUBLE\n1.5|2.5\n3.5|4"},
      {"name,town\nAda,Rome\n", "name VARCHAR, town VARCHAR\nAda|Rome"},
      {"Ada,Rome\nAda,Rome\n", "column1 VARCHAR, column2 VARCHAR\nAda|Rome\nAda|Rome"},
      {"a,b\n", "a VARCHAR, b VARCHAR"},
      {",a,A, a_2 \n1,2,3,4\n", "column1 BIGINT, a BIGINT, A_3 BIGINT, a_2 BIGINT\n1|2|3|4"},
      {"land,2019,2020\nPeru,1,2\n", "land VARCHAR, 2019 BIGINT, 2020 BIGINT\nPeru|1|2"},
      {"Ada,1815,1852\nAlan,1912,1954\n",
       "column1 VARCHAR, column2 BIGINT, column3 BIGINT\nAda|1815|1852\nAlan|1912|1954"},
      {"1,\nx,y\n2,3\n4,5\n", "column1 VARCHAR, column2 VARCHAR\n1|NULL\nx|y\n2|3\n4|5"},
      {"#id,n\n#1,2\n", "#id VARCHAR, n BIGINT\n#1|2"},
      {"PAR1,PAR2\n1,2\n", "PAR1 BIGINT, PAR2 BIGINT\n1|2"},
      {"[id],[n]\n1,2\n", "[id] BIGINT, [n] BIGINT\n1|2"},
      {"price\n1,5\n2,25\n3\n", "price DOUBLE\n1.5\n2.25\n3"},
      {"name\nDoe, Jane\nRoe, Rick\n", "name VARCHAR\nDoe, Jane\nRoe, Rick"},
      {"tags\na\nb;c\nd\n", "tags VARCHAR\na\nb;c\nd"},
      {"Report\n\nn\n1\n2\n", "n BIGINT\n1\n2"},
      {"Report,\n,\nname,town\nAda,Rome\n", "name VARCHAR, town VARCHAR\nAda|Rome"},
      {"id,tags\n1,a|b|c\n2,d|e|f\n3,g|h|i\n", "id BIGINT, tags VARCHAR\n1|a|b|c\n2|d|e|f\n3|g|h|i"},
  };
  for (const auto& [file, table] : cases) EXPECT_EQ(load(file).table(), table) << file;
  EXPECT_EQ(load("1,2\n3,4\n", {{"header", "true"}}).table(), "1 BIGINT, 2 BIGINT\n3|4");
  EXPECT_THAT(load("a,b\n3,4\n", {{"header", "false"}}).rows, ElementsAre("a|b", "3|4"));
  EXPECT_EQ(load("x,\"y\r\np,q\na,b\n3,4\n", {{"skip", "2"}, {"columns", "B"}}).table(), "b BIGINT\n4");
}

TEST(Csv, ErrorsNameTheirPlace) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"a,b\n1,2\n3,4\n5,6,7\n8,9\n", "22P04 line 4: 3 fields, but the header has 2"},
      {"a,b\n1,2,3\n4,5,6\n", "22P04 line 2: 3 fields, but the header has 2"},
      {"Title\r\n\r\na,b\r\n1,\"x\r\ny\"\r\n3\r\n4,z\r\n", "22P04 line 6: 1 field, but the header has 2"},
      {"a,b\n1,\"x\"\n2,\"y\n3,z\n", "22P04 line 3, column \"b\": a quote opens and never closes"},
      {"a,b\n1,\"x\n2,\"y\"\n", "22P04 line 2, column \"b\": text follows a closing quote"},
      {"a,b\n" + repeated("1,\"x\ny\"\r\n", 100'000) + "2\n", "22P04 line 200002: 1 field"},
      {",\"a\n", "22P04 line 1"},
      {"\"\"b\"c", "22P04 line 1: text follows a closing quote"},
      {"", "22P04 the file is empty"},
      {"PK\3\4abc", "22P04 the file is a zip archive"},
      {gzipped(std::string(clean)).substr(0, 60), "22P04 the gzip data is damaged: it is cut short"},
      {zstd_packed(clean).substr(0, 40), "22P04 the zstd data is damaged: it is cut short"},
      {repeated("a,", 1600) + "a\n", "54011"},
      {"a,b\n" + repeated("1,x\n", 30) + "2,\"" + std::string(65 << 20, 'x'), "54000 line 32"},
  };
  for (const auto& [file, error] : cases) EXPECT_THAT(load(file).error, StartsWith(error)) << shown(file);
  EXPECT_THAT(load(clean, {{"delimeter", ";"}}).error, HasSubstr("did you mean \"delimiter\""));
  for (const char* name : {"format", "delimiter", "header", "decimal", "date_format", "skip", "on_error"}) {
    EXPECT_THAT(load(clean, {{name, "wrong"}}).error, StartsWith(std::string("22023 the option ") + name));
  }
}

TEST(Csv, EveryShortFileLoadsOrIsRefused) {
  std::vector<std::string> files{""};
  for (size_t i = 0; files[i].size() < 4; ++i) {
    for (const char next : std::string_view(",\"' a\n\r\\")) files.push_back(files[i] + next);
  }
  for (const std::string& file : files) {
    EXPECT_THAT(load(file).error, testing::AnyOf("", StartsWith("22P04"))) << shown(file);
  }
}

TEST(Csv, SkipCountsAndListsBadRows) {
  Columns table = table_of({{"a", TypeId::SmallInt}, {"b", TypeId::Date}});
  table[0].not_null = true;
  const Loaded loaded =
      load("a,b\n1,2026-01-31\nx,y\n3\n,2026-01-31\n40000,\n6,\"z\n7,\n", {{"on_error", "skip"}}, table);
  EXPECT_THAT(loaded.rows, ElementsAre("1|2026-01-31", "7|NULL"));
  EXPECT_EQ(loaded.skipped, 5U);
  EXPECT_THAT(loaded.notes,
              StartsWith("skipped 5 bad rows\n"
                         "skipped line 3, column \"a\": \"x\" is not a valid SMALLINT\n"
                         "skipped line 4: 1 field, but the header has 2\n"
                         "skipped line 5, column \"a\": the value is missing, but the column is NOT NULL\n"
                         "skipped line 6, column \"a\": \"40000\" is out of range for SMALLINT\n"));
  const Loaded many = load("a,b\n" + repeated("1,2\n1,2\nx,y,z\n", 500), {{"on_error", "skip"}});
  EXPECT_EQ(many.columns, "a BIGINT, b BIGINT");
  EXPECT_EQ(many.skipped, 500U);
  EXPECT_EQ(std::ranges::count(many.notes, '\n'), 101);
}

TEST(Csv, IntoAnExistingTable) {
  Columns table = table_of({{"id", TypeId::Integer}, {"Name", TypeId::Varchar}});
  table[1].default_value = Value::text("none");
  const std::vector<std::pair<std::string, std::string>> cases{
      {"NAME,Id\nx,1\n", "1|x"},       {"1,x\n", "1|x"},           {"1|x|\n", "1|x"},
      {"id\n1\n", "1|none"},           {"key,text\n1,x\n", "1|x"}, {"id,name\n,\n", "NULL|NULL"},
      {"id,name\nNA,NA\n", "NULL|NA"}, {"007,007\n", "7|007"}};
  for (const auto& [file, row] : cases) EXPECT_THAT(load(file, {}, table).rows, ElementsAre(row)) << file;
  EXPECT_EQ(load("", {}, table).table(), "id INTEGER, Name VARCHAR");
  EXPECT_THAT(load("nmae,id\nx,1\n", {}, table).error, HasSubstr("did you mean \"Name\""));
  EXPECT_THAT(load("id,name,extra\n1,x,y\n", {}, table).error, StartsWith("42703 the file has a column \"extra\""));
  EXPECT_THAT(load("id,name,extra\n1,x,y\n", {{"columns", "name, id"}}, table).rows, ElementsAre("1|x"));
  EXPECT_EQ(load("1,x,y\n", {}, table).error, "22P04 line 1: 3 fields, but the table has 2");
  EXPECT_THAT(load("1|x|\n2|y|z\n", {}, table).error, StartsWith("22P04 line 2: field 3 holds \"z\""));
  EXPECT_EQ(load("id,name\n1,x\n1.5,y\nz,z\n", {}, table).error,
            "22P02 line 3, column \"id\": \"1.5\" is not a valid INTEGER");
  EXPECT_THAT(load("n\n\n1\n\n", {}, table_of({{"n", TypeId::BigInt}})).rows, ElementsAre("NULL", "1", "NULL"));
  EXPECT_THAT(load("s\n\n\"\"\n", {}, table_of({{"s", TypeId::Varchar}})).rows, ElementsAre("NULL", ""));
}

TEST(Csv, RandomFieldsComeBackAcrossChunks) {
  for (uint64_t seed = 0; seed < 4; ++seed) {
    testing_support::Random random(seed);
    SCOPED_TRACE(random.trace());
    const bool backslash = seed % 2 == 1;
    std::string file = "a,b,c\n";
    std::vector<std::string> expected;
    while (file.size() < 900'000) {
      std::string& row = expected.emplace_back();
      for (int column = 0; column < 3; ++column) {
        std::string text;
        for (size_t n = random.below(6); n > 0; --n)
          text += random.pick({"x", "é", " ", "\"", ",", "\n", "\r", "\\", "long word"});
        if (random.chance(0.0001)) text += repeated("\n\"", 80'000);
        const size_t first = text.find_first_not_of(' ');
        const bool quoted =
            first == std::string::npos || text[first] == '"' || text.find_first_of(",\r\n") != std::string::npos;
        const std::string escaped =
            backslash ? replaced(replaced(text, "\\", "\\\\"), "\"", "\\\"") : replaced(text, "\"", "\"\"");
        file += (quoted ? '"' + escaped + '"' : text) + (column < 2 ? "," : random.pick({"\n", "\r\n", "\r"}));
        row += text + (column < 2 ? "|" : "");
      }
    }
    const Columns table = table_of({{"a", TypeId::Varchar}, {"b", TypeId::Varchar}, {"c", TypeId::Varchar}});
    const Loaded loaded = load(file, {{"escape", backslash ? "\\" : "\""}}, table);
    EXPECT_EQ(loaded.error, "");
    EXPECT_TRUE(loaded.rows == expected);
  }
}

TEST(ByteSearch, AgreesWithPlainLoops) {
  testing_support::for_each_simd_target([] {
    testing_support::Random random(1);
    for (int round = 0; round < 200; ++round) {
      std::string text(256, 'x');
      for (char& letter : text) letter = random.chance(0.005) ? '\xe9' : random.pick({'x', ',', '\r', '\n'});
      std::array<uint64_t, 4> marks{};
      mark_bytes(text.data(), marks.size(), {',', '\n', '\r'}, marks.data());
      for (size_t i = 0; i < text.size(); ++i)
        ASSERT_EQ((marks[i / 64] >> i % 64 & 1) == 0, text[i] == 'x' || text[i] == '\xe9');
      text.resize(random.below(text.size()));
      const std::string lines = replaced(replaced(text, "\r\n", "\n"), "\r", "\n");
      EXPECT_EQ(count_line_ends(text), static_cast<uint64_t>(std::ranges::count(lines, '\n')));
      EXPECT_EQ(ascii_prefix(text), std::min(text.find('\xe9'), text.size()));
    }
  });
}

}  // namespace
}  // namespace coppice::ingest
