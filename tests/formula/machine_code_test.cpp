#include "formula/machine_code.hpp"

#include <gmock/gmock.h>

#include <bit>
#include <fstream>
#include <set>

#include "formula/program.hpp"
#include "formula/vector_code.hpp"
#include "harness/random_data.hpp"
#include "harness/solve.hpp"
#include "support/instruction_set.hpp"
#include "support/text.hpp"

namespace aprelax::test {

class MachineCodes : public testing::Test {
 protected:
  static constexpr InputCounts kInputs{.rows = 3, .lagging = 1, .uniform = 1};

  void SetUp() override {
    if (!has_code_generator(current_instruction_set())) GTEST_SKIP() << "no machine code here";
  }
  void TearDown() override {
    use_instruction_set(instruction_sets().front());
    allow_machine_code(true);
  }

  static double random_value(Random& random) {
    constexpr std::array kSpecial{0.0,     -0.0,     1.0,       -1.0,        0.5,
                                  2.0,     HUGE_VAL, -HUGE_VAL, double{NAN}, 1e-310,
                                  -1e-310, -1e-15,   1e300,     -750.0,      1e5};
    return random.below(5) == 0 ? kSpecial.at(random.below(kSpecial.size()))
                                : random.between(-1, 2);
  }

  /// Arguments come from anywhere before, so that large formulas keep many values alive.
  static Listing random_listing(Random& random, int size, bool with_routines) {
    Expressions graph;
    std::vector<Expressions::Id> nodes;
    nodes.reserve(size);
    for (int k = 0; k < kInputs.all_rows() + kInputs.uniform; ++k) nodes.push_back(graph.input(k));
    const auto any = [&] {
      return random.below(8) == 0 ? graph.constant(random_value(random))
                                  : nodes[random.below(nodes.size())];
    };
    while (std::ssize(nodes) < size) {
      const auto operation =
          static_cast<Operation>(2 + random.below(static_cast<int>(Operation::neg_mul_add) - 1));
      if (is_routine(operation) && !with_routines) continue;
      const Expressions::Id x = any();
      const Expressions::Id y = operation >= Operation::add ? any() : Expressions::kNone;
      nodes.push_back(graph.apply(operation, x, y,
                                  operation >= Operation::select ? any() : Expressions::kNone));
    }
    std::vector<Expressions::Id> outputs{nodes.back(), any()};
    for (int k = 0; k < size / 4; ++k) outputs.push_back(any());
    return {graph, kInputs, outputs};
  }

  /// The first outputs overwrite the inputs, one of which lags. It returns the rows, and the vector
  /// past them. All NaNs are made the same.
  template <class Engine>
  static Fields results(Engine& engine, const Listing& listing, unsigned seed, Index cells) {
    Random random(seed);
    const RowBuffer rows(std::max<Index>(std::ssize(listing.outputs), 3), cells, 1);
    Operands operands{{rows[0], rows[1] + 1, rows[2], rows[0] - 1}, {random_value(random)}, {}};
    for (Index k = 0; k < rows.row_count(); ++k) {
      for (Index c = -1; c < cells + 2 * kMaxLanes; ++c) rows[k][c] = random_value(random);
      if (k < std::ssize(listing.outputs)) operands.outputs.push_back(rows[k]);
    }
    engine.run(operands, cells);
    Fields fields;
    for (Index k = 0; k < rows.row_count(); ++k) {
      std::ranges::replace_if(
          fields.emplace_back(rows[k] - 1, rows[k] + cells + 2 * kMaxLanes),
          [](double x) { return std::isnan(x); }, NAN);
    }
    return fields;
  }
};

TEST_F(MachineCodes, RandomFormulasGiveTheInterpretersBits) {
  for (const std::string& set : instruction_sets()) {
    if (!has_code_generator(set)) continue;
    use_instruction_set(set);
    std::set<Operation> operations;
    std::set<int> widths;
    int spilling = 0;
    for (unsigned seed = 0; seed < 400; ++seed) {
      Random random(seed);
      const Listing listing = random_listing(
          random, seed % 20 == 0 ? 400 : 6 + static_cast<int>(seed % 37), seed % 3 == 0);
      for (const Expressions::Node& node : listing.nodes) operations.insert(node.operation);
      const RegisterPlan plan = best_register_plan(VectorCode(listing), set == "avx2" ? 16 : 32);
      widths.insert(plan.vectors);
      spilling += seed % 3 != 0 && plan.slots > RegisterPlan::kFirstLaggingSlot + 1 ? 1 : 0;

      std::optional<FlushDenormals> flush;
      if (seed % 2 == 1) flush.emplace();
      const Interpreter interpreter(listing);
      const auto cells = static_cast<Index>(random.below(300));
      ASSERT_TRUE(same_bits(results(*MachineCode::generate(listing), listing, seed, cells),
                            results(interpreter, listing, seed, cells)))
          << set << ", seed " << seed;
    }
    EXPECT_EQ(operations.size(), static_cast<int>(Operation::neg_mul_add) + 1);
    EXPECT_GE(widths.size(), 3);
    EXPECT_GE(spilling, 10);
  }
}

TEST_F(MachineCodes, ALaggingRowIsReadBeforeItIsOverwritten) {
  Expressions graph;
  const Listing shift(graph, {.lagging = 1}, {graph.input(0)});
  const RowBuffer row(1, 1000, 1);
  for (Index c = -1; c < 1000; ++c) row[0][c] = static_cast<double>(c);
  const Operands operands{{row[0] - 1}, {}, {row[0]}};
  MachineCode::generate(shift)->run(operands, 1000);
  Interpreter(shift).run(operands, 1000);
  for (Index c = 1; c < 1000; ++c) ASSERT_EQ(row[0][c], c - 2);
}

TEST_F(MachineCodes, AreNeverWritable) {
  Expressions graph;
  const auto code = MachineCode::generate({graph, {.rows = 1}, {graph.input(0)}});
  const auto address = reinterpret_cast<std::uintptr_t>(code->bytes().data());
  std::ifstream maps("/proc/self/maps");
  std::string permissions;
  for (std::string range, rest; maps >> range >> permissions && std::getline(maps, rest);) {
    if (address < std::stoull(range.substr(range.find('-') + 1), nullptr, 16)) break;
  }
  EXPECT_EQ(permissions, "r-xp");
}

TEST_F(MachineCodes, TheCheckSeesOneRoundingMore) {
  Expressions graph;
  const auto times = [&](Expressions::Id x, int k) {
    return graph.apply(Operation::multiply, x, graph.input(k));
  };
  const Listing listing(graph, {.rows = 3}, {times(times(graph.input(0), 1), 2)});
  const Listing reordered(graph, {.rows = 3}, {times(times(graph.input(0), 2), 1)});
  EXPECT_TRUE(gives_same_bits(*MachineCode::generate(listing), Interpreter(listing), listing));
  EXPECT_FALSE(gives_same_bits(*MachineCode::generate(reordered), Interpreter(listing), listing));
  EXPECT_EQ(checked_machine_code(reordered, Interpreter(listing)), nullptr);
}

TEST_F(MachineCodes, AProgramIsCompiledOnceItHasWork) {
  Expressions graph;
  const FormulaProgram program(graph, 1, {graph.apply(Operation::exp, graph.input(0))});
  const RowBuffer rows(2, FormulaProgram::kCellsBeforeCompiling);
  const auto compiles = [&] {
    program.run(rows.rows(), rows.rows().from_row(1), rows.cells());
    return program.is_compiled();
  };
  EXPECT_FALSE(compiles());
  for (const std::string& set : instruction_sets()) {
    use_instruction_set(set);
    EXPECT_EQ(compiles(), has_code_generator(set)) << set;
  }
  use_instruction_set(instruction_sets().front());
  allow_machine_code(false);
  EXPECT_FALSE(compiles());
}

}  // namespace aprelax::test
