#include "harness/readers.hpp"

#include <cmath>

#include "formula/parser.hpp"
#include "formula/program.hpp"
#include "harness/solve.hpp"
#include "io/cell_source.hpp"
#include "io/text_file.hpp"
#include "profiles/interpolant.hpp"

namespace aprelax::test {
namespace {

void require(bool holds, const char* property) {
  if (!holds) throw std::logic_error(property);
}

const Communicator& alone() {
  static const Communicator comm = self();
  return comm;
}

Setup setup_of_text(const std::string& text) {
  OptionReader reader([](const std::string&) -> std::string { refuse("no files are read"); });
  reader.add_text(text, "input");
  Options options(reader);
  if (options.has("-initial_file")) refuse("no files are read");
  options.check_names();
  return resolve(read_request(options, alone()).problem);
}

void feed_options(const std::string& bytes) {
  const std::string repeated = options_text(setup_of_text(decode_text(bytes)));
  std::string again;
  const std::string failure = failure_of([&] { again = options_text(setup_of_text(repeated)); });
  if (again != repeated)
    throw std::logic_error("these options do not repeat: " + repeated + failure);
}

void feed_formula(const std::string& text) {
  Expressions graph;
  const Expressions::Id u = graph.input(0);
  const Expressions::Id value = parse_formula(text, {{"u", u}}, graph);
  require(parse_formula(plain_formula(text), {{"u", u}}, graph) == value,
          "a plain formula means the same");
  const Expressions::Id slope = differentiate(graph, {value}, {{u, 1}})[0];
  const RowBuffer rows(3, 200);
  std::fill_n(rows[0], 200, 0.7);
  FormulaProgram(graph, 1, {value, slope}).run(rows.rows(), rows.rows().from_row(1), 200);
  require(rows[1][0] == rows[1][199] || std::isnan(rows[1][0]), "every cell gets the same value");
}

void feed_table(const std::string& bytes) {
  static const ScratchFolder folder;
  write_file(folder / "t", bytes);
  const WantedFields wanted{{"u", "v"}, 1, bytes.size() % 2 == 1, bytes.size() % 4 < 2};
  const auto table = open_table(folder / "t", wanted, alone());
  const RowBuffer cells(2, table->cell_count);
  require(failure_of([&] {
            table->read({0, table->cell_count}, cells.rows());
          }) == "no error",
          "an accepted table can be read");
  require(all_finite(cells[0], table->cell_count), "its values are finite");
  const Grid grid = table->grid.value_or(Grid{});
  require(grid.length() > 0 && std::isfinite(grid.length()), "its domain has a length");
  for (Index left = -1; wanted.points && left < table->cell_count; ++left) {
    const std::span<const double> values(cells[0], table->cell_count);
    const auto [low, high] = std::ranges::minmax(values);
    require(low < 0 || high > 1e300 || Interpolant(values, left).mean(0.25, 0.5) >= 0,
            "point values keep their sign");
  }
}

}  // namespace

bool feed_reader(const std::string& input) {
  if (input.empty()) return false;
  try {
    std::array{feed_options, feed_formula, feed_table}.at(static_cast<unsigned char>(input[0]) %
                                                          3)(input.substr(1));
  } catch (const Error& error) {
    if (error.status() != Status::bad_input) throw;
    require(std::string_view(error.what()).size() < 3000, "a message is short");
    return false;
  }
  return true;
}

// NOLINTBEGIN(bugprone-suspicious-missing-comma)
std::vector<std::string> reader_seeds() {
  return {
      "0-problem broadwell_riemann -eps 1e-3 # note\n-riemann_left 1, 0,1 -bc_left "
      "fixed\n-da_grid_x 2^7\n",
      "0-jinxin_equilibrium u^2 / (k + u^2) -constant_k 2\n-initial_u \"x<0.5 ? 1 : "
      "sin(x)\"\n--domain=-1,1",
      "0-problem jinxin_smooth -study_levels 3 -study_eps 1,inf -scheme limit -cfl .5 -ts_dt 4D-3",
      "1-u**2 + max(1, u, 3)*exp(-pi*u)/(1.5e-3 + abs(u))",
      "1u > 0 && u <= 1 ? mod(u, 2) : if(u == 2, sign(u), u^0.5)",
      "1np.where((u.^2 > 1) & ~(u ~= 2), 1 if not u else u, heaviside(u) // 3);",
      "2title\n# x u v\n0.25 1 2\n0.75 1D-3 4\n1.25 5 6\n",
      "2\xef\xbb\xbf\"x [m]\";U;note\r\n0,5;1,5;a\r\n1,5;-2;\r\n;;\r\n"};
}
// NOLINTEND(bugprone-suspicious-missing-comma)

}  // namespace aprelax::test
