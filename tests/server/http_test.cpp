#include <gmock/gmock.h>

#include <set>

#include "common/runtime/memory.h"
#include "common/text/names.h"
#include "server/http/routes.h"
#include "tests/server/test_server.h"

namespace coppice::server {
namespace {

using namespace std::chrono_literals;
using testing::HasSubstr;
using testing_support::endless_query;
using testing_support::eventually;
using testing_support::state_of;

const std::string endless_rows = "SELECT n FROM generate_series(1, 1000000000000000) AS s(n)";
const std::string chunked_load = "POST /v1/tables/t/rows HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n";

TEST(HttpTest, AQueryIsTextOrJsonWithParametersAndSettings) {
  const TestServer server;
  EXPECT_THAT(server.query("SELECT 1 + 1 = 2 AS ok").body,
              testing::StartsWith("{\"columns\":[{\"name\":\"ok\",\"type\":\"BOOLEAN\"}],\"rows\":[\n[true]\n],"));
  EXPECT_EQ(server.csv(R"({"sql": "SELECT $1 AS a, $2 + 1 AS b", "params": ["'; --", 4]})"), "a,b\n\"'; --\",5\n");
  EXPECT_EQ(server.csv(R"({"sql": "SHOW cubes", "settings": {"cubes": "off"}})"), "cubes\noff\n");
  EXPECT_EQ(server.request("POST /v1/query?format=ndjson&bitmaps=prefer", "SHOW bitmaps").body,
            "{\"bitmaps\":\"prefer\"}\n");
  EXPECT_THAT(server.query("CREATE TABLE t AS SELECT 1 AS n").body, HasSubstr("\"rows_affected\":1,"));
}

TEST(HttpTest, EachWrongRequestIsRefusedAndTheConnectionGoesOn) {
  const TestServer server;
  TestClient client(server.address());
  const std::vector<std::array<std::string, 3>> cases{
      {"POST /v1/query", "SELEC 1", "400 42601"},
      {"POST /v1/query", "", "400 42601"},
      {"POST /v1/query", "SELECT '\xff'", "400 22021"},
      {"POST /v1/query", "{\"sql\": ", "400 22P02"},
      {"POST /v1/query?format=xml", "SELECT 1", "400 22023"},
      {"POST /v1/query?formt=csv", "SELECT 1", "400 22023"},
      {"POST /v1/query?id=%zz", "SELECT 1", "400 22023"},
      {"POST /v1/query?timeout_ms=1", endless_query, "400 57014"},
      {"POST /v1/tables/t/rows?delimitr=x", "", "400 22023"},
      {"POST /v1/tables/%00/rows", "", "400 22023"},
      {"POST /v1/tables/" + std::string(2000, 't') + "/rows", "", "400 54000"},
      {"DELETE /v1/queries/none", "", "404 42704"},
      {"GET /v1/query", "", "405 08P01"},
      {"GET /v2", "", "404 42704"}};
  for (const auto& [line, body, verdict] : cases) EXPECT_EQ(client.request(line, body).verdict(), verdict) << line;
  EXPECT_EQ(client.request("GET /health").body, "{\"status\":\"ok\"}\n");
}

TEST(HttpTest, BytesThatAreNoRequestEndTheConnection) {
  const TestServer server;
  const std::string post = "POST /v1/query HTTP/1.1\r\nHost: localhost\r\n";
  const std::vector<std::pair<std::string, std::string>> cases{
      {"hello\r\n\r\n", "400 08P01"},
      {post + "Content-Length: 1\r\nContent-Length: 2\r\n\r\n", "400 08P01"},
      {post + "Transfer-Encoding: gzip\r\n\r\n", "400 08P01"},
      {post + "Transfer-Encoding: chunked\r\n\r\nxyz\r\n", "400 08P01"},
      {post + "Content-Length: 99999999999\r\n\r\n", "413 54000"},
      {post + "Long: " + std::string(max_head_bytes, 'x') + "\r\n\r\n", "431 54000"}};
  for (const auto& [bytes, verdict] : cases) {
    TestClient client(server.address());
    client.send(bytes);
    EXPECT_EQ(client.receive().verdict(), verdict) << bytes.substr(0, 100);
    EXPECT_TRUE(client.is_closed());
  }
}

TEST(HttpTest, RequestsMayArriveTogetherOrAByteAtATime) {
  const TestServer server;
  TestClient client(server.address());
  const std::string request =
      "POST /v1/query?format=csv HTTP/1.1\r\nHost: localhost\r\nContent-Length: 13\r\n\r\nSELECT 1 AS n";
  client.send(request + request);
  for (const char byte : request) client.send({&byte, 1});
  for (int i = 0; i < 3; ++i) EXPECT_EQ(client.receive().body, "n\n1\n");
}

TEST(HttpTest, ALargeResultStreamsAndAFailedOneIsNeverWhole) {
  const TestServer server;
  const Reply whole = server.query("SELECT n FROM generate_series(1, 200000) AS s(n)");
  EXPECT_EQ(whole.head["transfer-encoding"], "chunked");
  EXPECT_TRUE(whole.is_whole);
  EXPECT_THAT(whole.body, HasSubstr("[200000]\n],\"stats\""));
  for (const std::string format : {"json", "csv", "ndjson"}) {
    const Reply failed = server.request("POST /v1/query?format=" + format,
                                        "SELECT n, 1 / (n - 900000) FROM generate_series(1, 1000000) AS s(n)");
    EXPECT_FALSE(failed.is_whole) << format;
    EXPECT_THAT(failed.body.substr(failed.body.size() - 100), HasSubstr("\n{\"error\":{\"code\":\"22012\""));
  }
}

TEST(HttpTest, ALoadStreamsInAndItsTableIsListed) {
  const TestServer server;
  TestClient client(server.address());
  client.send(chunked_load + "Expect: 100-continue\r\n\r\n");
  ASSERT_EQ(client.receive().head.status, 100);
  client.send("5\r\na,b\n1\r\n7\r\n,x\n2,y\n\r\n0\r\n\r\n");
  EXPECT_THAT(client.receive().body, HasSubstr(R"({"table":"t","rows_loaded":2,)"));
  EXPECT_EQ(server.request("POST /v1/tables/..%2Fa%20b/rows", "n\n1\n").verdict(), "200");
  EXPECT_EQ(server.csv("SELECT * FROM t, \"../a b\""), "a,b,n\n1,x,1\n2,y,1\n");
  const proto::Json tables = proto::parse_json(server.request("GET /v1/tables").body)["tables"];
  ASSERT_EQ(tables.items.size(), 2);
  EXPECT_EQ(tables.items[0]["rows"].text, "2");
  EXPECT_EQ(tables.items[0]["columns"].items[1]["type"].text, "VARCHAR");
}

TEST(HttpTest, ALoadThatIsCutShortLeavesNothing) {
  const TestServer server;
  {
    TestClient client(server.address());
    client.send(chunked_load + "\r\n4\r\nn\n1\n\r\n");
    ASSERT_TRUE(server.comes_to(1));
  }
  ASSERT_TRUE(server.comes_to(0));
  EXPECT_EQ(server.query("SELECT * FROM t").verdict(), "400 42P01");
}

TEST(HttpTest, OpenApiDescribesExactlyTheRoutes) {
  const TestServer server;
  const proto::Json document = proto::parse_json(server.request("GET /openapi.json").body);
  std::set<std::string> described;
  for (const proto::Json& path : document["paths"].items) {
    for (const proto::Json& operation : path.items) {
      const bool needs_token = operation["security"].kind == proto::Json::Kind::Null;
      described.insert(fmt::format("{} {} {}", operation.key, path.key, needs_token));
    }
  }
  std::set<std::string> served;
  for (const Route& route : routes()) {
    served.insert(fmt::format("{} {} {}", lower_case(route.method), route.path, route.needs_token));
  }
  EXPECT_EQ(described, served);
}

TEST(HttpTest, MetricsCountQueriesLoadsAndErrors) {
  const TestServer server;
  server.request("POST /v1/tables/t/rows", "n\n1\n2\n");
  server.query("SELECT sum(n) FROM t WHERE n % 2 = 0");
  server.query("SELECT m FROM t");
  const std::string metrics = server.request("GET /metrics").body;
  EXPECT_THAT(metrics, HasSubstr("\ncoppice_query_duration_seconds_count{path=\"scan\"} 1\n"));
  EXPECT_THAT(metrics, HasSubstr("\ncoppice_loaded_rows_total 2\n"));
  EXPECT_THAT(metrics, HasSubstr("\ncoppice_errors_total{code=\"42703\"} 1\n"));
}

TEST(LimitsTest, AQueryStopsWhenItIsDeletedOrItsClientLeaves) {
  const TestServer server;
  {
    TestClient client(server.address());
    client.start("POST /v1/query?id=mine", endless_query);
    ASSERT_TRUE(server.comes_to(1));
    EXPECT_EQ(server.request("DELETE /v1/queries/mine").verdict(), "200");
    EXPECT_EQ(client.receive().verdict(), "400 57014");
    client.start("POST /v1/query", endless_query);
    ASSERT_TRUE(server.comes_to(1));
  }
  EXPECT_TRUE(server.comes_to(0));
}

TEST(LimitsTest, AFullServerSaysWhenToComeBack) {
  const TestServer server({.max_connections = 3}, {.max_running = 1, .max_waiting = 1});
  std::array clients{TestClient(server.address()), TestClient(server.address()), TestClient(server.address())};
  clients[0].start("POST /v1/query", endless_query);
  clients[1].start("POST /v1/query", endless_query);
  ASSERT_TRUE(server.comes_to(1, 1));
  const Reply queue_full = clients[2].request("POST /v1/query", endless_query);
  EXPECT_EQ(queue_full.verdict(), "429 53400");
  EXPECT_EQ(queue_full.head["retry-after"], "1");
  EXPECT_EQ(clients[2].request("POST /v1/query", "SELECT 1").verdict(), "200");
  const Reply surplus = server.query("SELECT 1");
  EXPECT_EQ(surplus.verdict(), "503 53300");
  EXPECT_EQ(surplus.head["retry-after"], "1");
}

TEST(LimitsTest, SlowAndIdleClientsAreDropped) {
  const TestServer server({.client_timeout = 300ms, .idle_timeout = 50ms});
  TestClient silent(server.address());
  TestClient stalled(server.address());
  stalled.send(chunked_load + "\r\n4\r\nn\n");
  TestClient idle(server.address());
  EXPECT_EQ(idle.request("GET /health").verdict(), "200");
  EXPECT_EQ(stalled.receive().head.status, 408);
  EXPECT_TRUE(silent.is_closed());
  EXPECT_TRUE(idle.is_closed());
}

TEST(LimitsTest, AClientThatDoesNotReadHoldsBackOnlyItsOwnQuery) {
  const TestServer server({.client_timeout = 500ms});
  const size_t memory_before = memory_in_use();
  TestClient client(server.address());
  client.start("POST /v1/query", endless_rows);
  EXPECT_FALSE(client.is_closed());
  EXPECT_EQ(server.query("SELECT 1").verdict(), "200");
  size_t most_memory = 0;
  EXPECT_TRUE(eventually([&] {
    most_memory = std::max(most_memory, memory_in_use());
    return server.database.status().running == 0;
  }));
  EXPECT_LT(most_memory, memory_before + (size_t{16} << 20));
  EXPECT_FALSE(client.receive().is_whole);
}

TEST(LimitsTest, StoppingLetsARequestFinishAndClosesIdleConnections) {
  TestServer server;
  TestClient idle(server.address());
  idle.request("GET /health");
  auto loading = std::make_unique<TestClient>(server.address());
  loading->send(chunked_load + "\r\n4\r\nn\n1\n\r\n");
  ASSERT_TRUE(server.comes_to(1));
  const std::jthread stopper([&] { server.server.stop(1min); });
  EXPECT_TRUE(idle.is_closed());
  loading->send("0\r\n\r\n");
  const Reply reply = std::exchange(loading, nullptr)->receive();
  EXPECT_EQ(reply.verdict(), "200");
  EXPECT_FALSE(reply.head.keep_alive);
}

TEST(LimitsTest, StoppingCancelsWhatOutlastsTheGrace) {
  TestServer server;
  TestClient client(server.address());
  client.start("POST /v1/query", endless_query);
  ASSERT_TRUE(server.comes_to(1));
  server.server.stop(10ms);
  EXPECT_EQ(client.receive().verdict(), "503 57P01");
}

TEST(AccessTest, EachTokenHasItsRights) {
  const TestServer server({.access = {"full", "read"}});
  for (const Route& route : routes()) {
    const std::string line = fmt::format("{} {}", route.method, route.path);
    for (const char* fields : {"", "Authorization: Bearer ful\r\n", "Authorization: Basic full\r\n"}) {
      EXPECT_EQ(server.request(line, "", fields).head.status == 401, route.needs_token) << line << fields;
    }
  }
  const std::string reader = "Authorization: bearer read\r\n";
  EXPECT_EQ(server.query("SELECT 1", reader).verdict(), "200");
  EXPECT_EQ(server.query("CREATE TABLE t (n INTEGER)", reader).verdict(), "403 42501");
  EXPECT_EQ(server.request("POST /v1/tables/t/rows", "n\n1\n", reader).verdict(), "403 42501");
  EXPECT_EQ(server.request("POST /v1/backup", "", reader).verdict(), "403 42501");
  EXPECT_EQ(server.query("CREATE TABLE t (n INTEGER)", "Host: db.example\r\nAuthorization: Bearer full\r\n").verdict(),
            "200");
}

TEST(AccessTest, OnlyOurOwnAndAllowedPagesMayCall) {
  const TestServer server({.access = {.cors_origins = {"https://app.example/"}}});
  for (const char* origin : {"http://other.example", "null", "http://localhost:1", "https://app.example.other"}) {
    EXPECT_EQ(server.query("SELECT 1", fmt::format("Origin: {}\r\n", origin)).verdict(), "403 42501") << origin;
  }
  EXPECT_EQ(server.query("SELECT 1", "Origin: http://localhost\r\n").verdict(), "200");
  const Reply preflight = server.request("OPTIONS /v1/query", "", "Origin: https://app.example\r\n");
  EXPECT_EQ(preflight.head["access-control-allow-origin"], "https://app.example");
  EXPECT_EQ(preflight.head["access-control-allow-methods"], "POST");
  EXPECT_EQ(server.query("SELECT 1", "Host: 127.0.0.1.example\r\n").verdict(), "403 42501");
  EXPECT_EQ(server.query("SELECT 1", "Host: [::1]:80\r\n").verdict(), "200");
}

TEST(AccessTest, UnsafeOptionsAreRefusedAtTheStart) {
  const auto start = [](const ServerOptions& options) { return state_of([&] { const Server server(options); }); };
  const Address loopback{"127.0.0.1", 0};
  EXPECT_EQ(start({.listen = {"0.0.0.0", 0}}), "22023");
  EXPECT_EQ(start({.listen = loopback, .access = {"same", "same"}}), "22023");
  EXPECT_EQ(start({.listen = loopback, .access = {.cors_origins = {"app.example"}}}), "22023");
  EXPECT_EQ(start({.listen = loopback, .tls_certificate = "alone.pem"}), "22023");
  const TestServer first;
  EXPECT_EQ(start({.listen = first.address()}), "55006");
}

}  // namespace
}  // namespace coppice::server
