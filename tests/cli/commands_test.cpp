#include <gmock/gmock.h>

#include "tests/cli/process.h"

namespace coppice::cli {
namespace {

using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;
using testing_support::endless_query;

class CommandsTest : public testing::Test {
 protected:
  Finished run(const std::string& command) const { return cli::run(folder_, command); }

  /// The command must fail with `status` and one line that holds `advice`.
  void expect_refusal(const std::string& command, int status, const std::string& advice) const {
    const Finished finished = run(command);
    EXPECT_EQ(finished.status, status) << command;
    EXPECT_EQ(finished.out, "") << command;
    EXPECT_THAT(finished.err, HasSubstr(advice)) << command;
    EXPECT_EQ(std::ranges::count(finished.err, '\n'), 1) << finished.err;
  }

  ScratchFolder folder_;
  std::string cities_ = folder_.write("cities.csv", "name,people\nOslo,709000\n東京,14000000\n");
};

TEST_F(CommandsTest, AWrongCallExitsWithTwoAndSaysWhy) {
  expect_refusal("coppice", 2, "--help");
  expect_refusal("coppice serv", 2, "did you mean \"serve\"");
  expect_refusal("coppice serve", 2, "--data");
  expect_refusal("coppice serve --data d --bogus", 2, "--bogus");
  expect_refusal("coppice serve --data d --memory-limit lots", 2, "--memory-limit must be a size");
  expect_refusal("COPPICE_QUERY_TIMEOUT=-1s coppice serve --data d", 2, "COPPICE_QUERY_TIMEOUT must be a duration");
  expect_refusal("coppice serve --data d --memory-limit 1GB --cache-size 2GB", 2, "--cache-size");
  expect_refusal("coppice serve --data d --listen 0.0.0.0:0", 2, "--token");
  expect_refusal("coppice serve --data d --listen 127.0.0.1:0 --token ''", 2, "--token is empty");
  expect_refusal("coppice load t", 2, "FILE");
  expect_refusal("coppice load t cities.csv --on-error maybe", 2, "on_error");
  expect_refusal("coppice shell cities.csv --format xml", 2, "--format");
  expect_refusal("coppice shell --url ftp://127.0.0.1", 2, "--url");
  EXPECT_FALSE(std::filesystem::exists(folder_ / "d"));
  EXPECT_THAT(run("coppice --version").out, StartsWith("coppice "));
  EXPECT_THAT(run("coppice load --help").out, HasSubstr("Examples:"));
}

TEST_F(CommandsTest, AnObstacleExitsWithOneAndSaysWhatToDo) {
  RunningServer server(folder_, "--token secret");
  const std::string address = server.url.substr(server.url.find("//") + 2);
  expect_refusal("coppice serve --data other --listen " + address, 1, "--listen");
  expect_refusal("coppice serve --data data --listen 127.0.0.1:0", 1, "data");
  expect_refusal("coppice serve --data cities.csv/d --listen 127.0.0.1:0", 1, "cities.csv/d");
  expect_refusal("coppice shell -c 'SELECT 1' --url " + server.url, 1, "--token");
  expect_refusal("coppice load t cities.csv --token wrong --url " + server.url, 1, "refused the token");
  expect_refusal("coppice load t cities.csv gone.csv --token secret --url " + server.url, 1, "gone.csv");
  EXPECT_EQ(server.stop(SIGTERM), 0);
  expect_refusal("coppice shell -c 'SELECT 1' --url " + server.url, 1, "coppice serve");
}

TEST_F(CommandsTest, LoadedRowsOutliveARestartAndReachABackup) {
  {
    RunningServer server(folder_);
    const Finished loaded = run("printf 'Bern;5' | COPPICE_URL=" + server.url +
                                " sh -c 'coppice load cities cities.csv && coppice load cities - --header false'");
    EXPECT_THAT(loaded.out, HasSubstr("loaded 2 rows into cities")) << loaded.err;
    EXPECT_EQ(server.stop(SIGTERM), 0);
  }
  const RunningServer server(folder_);
  EXPECT_EQ(run("coppice backup copy --url " + server.url).status, 0);
  EXPECT_THAT(run("coppice check --data copy").out, HasSubstr("1 table, 3 rows"));
  for (const std::string& source : {std::string("--data copy"), "--url " + server.url}) {
    EXPECT_EQ(run("coppice shell --format csv -c 'SELECT * FROM cities' " + source).out,
              "name,people\nOslo,709000\n東京,14000000\nBern,5\n");
  }
}

TEST_F(CommandsTest, CheckNamesDamage) {
  ASSERT_EQ(run("coppice shell --data data cities.csv -c CHECKPOINT && coppice check --data data").status, 0);
  const Finished checked =
      run("for f in $(find data -type f -size +0); do printf xxxx | dd of=$f bs=1 seek=20 conv=notrunc status=none; "
          "done; coppice check --data data");
  EXPECT_EQ(checked.status, 1);
  EXPECT_THAT(checked.out + checked.err, Not(HasSubstr("all sound")));
}

TEST_F(CommandsTest, ALoadThatFailsEarlyInALargeFileGivesTheServersReason) {
  const RunningServer server(folder_);
  const std::string url = "export COPPICE_URL=" + server.url + "; ";
  ASSERT_EQ(run(url + "coppice shell -c 'CREATE TABLE t (n INTEGER)'").status, 0);
  expect_refusal(url + "(echo n; echo 1; echo x; seq 5000000) | coppice load t -", 1, "stdin: line 3");
}

TEST_F(CommandsTest, TlsNeedsATrustedCertificate) {
  ASSERT_EQ(run("openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out cert.pem "
                "-subj /CN=test -addext subjectAltName=IP:127.0.0.1")
                .status,
            0);
  const RunningServer server(folder_, "--tls-cert cert.pem --tls-key key.pem");
  EXPECT_THAT(server.url, StartsWith("https://"));
  expect_refusal("coppice shell -c 'SELECT 1' --url " + server.url, 1, "--tls-ca");
  EXPECT_THAT(run("(echo n; seq 300000) | coppice load t - --tls-ca cert.pem --url " + server.url).out,
              StartsWith("loaded 300,000 rows"));
}

TEST_F(CommandsTest, TheLogHasSlowQueriesOnOneLineAndNoToken) {
  RunningServer server(folder_, "--token secret --slow-query 10ms --log-level debug");
  run("coppice shell -c 'SELECT 1' --token secret2 --url " + server.url);
  run("coppice shell -c 'SET timeout_ms = 30; SELECT 1,\n(" + endless_query + ")' --token secret --url " + server.url);
  EXPECT_THAT(server.until("failed: SELECT 1,\\n(SELECT count(*)"), Not(HasSubstr("secret")));
}

TEST_F(CommandsTest, TheShellQueriesFilesWithNoServer) {
  EXPECT_EQ(run("coppice shell cities.csv -c 'SELECT * FROM cities'").out,
            " name |   people\n------+----------\n Oslo |   709000\n 東京 | 14000000\n");
  EXPECT_EQ(run("gzip -c cities.csv > towns.csv.gz; echo 'SELECT count(*) AS n\nFROM towns; SELECT \n 2 AS m' | "
                "coppice shell towns.csv.gz --format ndjson")
                .out,
            "{\"n\":2}\n{\"m\":2}\n");
  EXPECT_EQ(run("cat cities.csv | coppice shell - --format csv --escape-formulas -c \"SELECT '=' || min(name) AS a "
                "FROM stdin\"")
                .out,
            "a\n\"'=Oslo\"\n");
  EXPECT_EQ(run("coppice shell --data d cities.csv -c ''").status, 0);
  expect_refusal("coppice shell --data d cities.csv -c ''", 1, "\\load");
}

TEST_F(CommandsTest, AScriptStopsAtItsFirstErrorAndPointsAtIt) {
  folder_.write("report.sql",
                "\uFEFFSELECT 1 AS a;\r\n-- note;\r\nSELECT '東',\r\n\t'東京', nme FROM cities;\r\nSELECT 2;");
  const Finished finished = run("coppice shell cities.csv --format csv -f report.sql");
  EXPECT_EQ(finished.status, 1);
  EXPECT_EQ(finished.out, "a\n1\n");
  EXPECT_THAT(finished.err, HasSubstr("error: report.sql:4: no column \"nme\""));
  EXPECT_THAT(finished.err, HasSubstr("\nline 4:  '東京', nme FROM cities\n                 ^\n"));
}

TEST_F(CommandsTest, BackslashCommandsAndSettingsWorkOnAServerAsInProcess) {
  const RunningServer server(folder_);
  folder_.write("inner.sql", "\\format csv\n/* first */ SET cubes = off; SHOW cubes");
  folder_.write(
      "outer.sql",
      "\\load \"my t\" cities.csv delimiter=,\nCREATE INDEX i ON \"my t\" (name);\n\\o listed\n\\d\n\\dt\n\\di\n"
      "\\dc\n\\d 'my t'\n\\d system.cache\n\\o\n\\x on\nSELECT NULL AS a, 1 AS bb;\n\\i inner.sql\n\\q\nSELECT 1;");
  for (const std::string& source : {std::string("--data local"), "--url " + server.url}) {
    const Finished finished = run("coppice shell -f outer.sql " + source);
    EXPECT_EQ(finished.out, "-- row 1 --\n a  | NULL\n bb | 1\ncubes\noff\n") << finished.err;
    EXPECT_THAT(folder_.read("listed"), testing::AllOf(HasSubstr("BASE TABLE"), HasSubstr("CREATE INDEX"),
                                                       HasSubstr("people"), HasSubstr("evictions")));
  }
  folder_.write("loop.sql", "\\i loop.sql\n");
  expect_refusal("coppice shell --data local -f loop.sql", 1, "include each other");
}

TEST_F(CommandsTest, AClosedPipeEndsTheShellQuietlyAndAFullDiskDoesNot) {
  const std::string command = "coppice shell --data d --format csv -c 'SELECT * FROM generate_series(1, 100000000000)'";
  const Finished finished = run(command + " | head -2 | tail -1");
  EXPECT_EQ(finished.out + finished.err, "1\n");
  expect_refusal(command + " >/dev/full", 1, "cannot write");
}

class PromptTest : public CommandsTest {
 protected:
  /// Types `keys` at the next prompt, and returns what is shown up to the footer.
  static std::string enter(Terminal& terminal, const std::string& keys) {
    terminal.until("coppice> ");
    terminal.type(keys);
    return terminal.until(" in ");
  }

  static void start(Terminal& terminal) { terminal.until("for help."); }
};

TEST_F(PromptTest, EditsCompletesAndRemembers) {
  {
    Terminal terminal(folder_, "NO_COLOR=1 coppice shell cities.csv");
    start(terminal);
    terminal.until("coppice> ");
    terminal.type("sele\tsum(peo\t)\r");
    terminal.until("... ");
    terminal.type("FROM ci\t;\r");
    EXPECT_THAT(terminal.until(" by scan"), HasSubstr(" 14709000\r\n1 row in "));
    EXPECT_THAT(enter(terminal, "SELECT 'é' || 'xy\x7f' AS word;\r"), HasSubstr(" éx\r\n"));
    terminal.until("coppice> ");
    terminal.type("\x04");
    EXPECT_EQ(terminal.stop(0), 0);
  }
  Terminal terminal(folder_, "NO_COLOR=1 coppice shell cities.csv");
  start(terminal);
  EXPECT_THAT(enter(terminal, "\x1bOA\r"), HasSubstr(" éx\r\n"));
  EXPECT_THAT(enter(terminal, "\x12sum(\r"), HasSubstr(" 14709000\r\n"));
}

TEST_F(PromptTest, ControlCStopsTheQueryAndKeepsTheShell) {
  const RunningServer server(folder_);
  for (const std::string& source : {std::string("--data local"), "--url " + server.url}) {
    Terminal terminal(folder_, "coppice shell " + source);
    terminal.until("coppice> ");
    terminal.type(endless_query + ";\r");
    terminal.until(" s\x1b[K");
    terminal.type("\x03");
    terminal.until("(57014)");
    EXPECT_THAT(enter(terminal, "SELECT 6 * 7;\r"), HasSubstr("42"));
  }
}

TEST_F(PromptTest, DataCannotDriveTheTerminalAndLongResultsArePaged) {
  folder_.write("odd.csv", "word,n\n\x1b[2Jgone,1\n");
  Terminal terminal(folder_, "PAGER='sed s/^/paged/' coppice shell odd.csv");
  start(terminal);
  EXPECT_THAT(enter(terminal, "SELECT word FROM odd;\r"), HasSubstr("\x1b[0m\r\n \\x1b[2Jgone"));
  EXPECT_THAT(enter(terminal, "SELECT * FROM generate_series(1, 30);\r"), HasSubstr("paged "));
  terminal.until("coppice> ");
  terminal.type("\\format csv\r");
  EXPECT_THAT(enter(terminal, "SELECT word FROM odd;\r"), HasSubstr("\"\\x1b[2Jgone\""));
}

}  // namespace
}  // namespace coppice::cli
