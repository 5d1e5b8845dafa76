#include "support/table.hpp"

#include <algorithm>
#include <cmath>

#include "support/checksum.hpp"
#include "support/index.hpp"

namespace aprelax {
namespace {

/// It is never destroyed, since a table may outlive any other static object.
std::vector<const Table*>& living_tables() {
  static auto* const all = new std::vector<const Table*>;
  return *all;
}

}  // namespace

Table::Table(std::vector<Row> sorted_rows)
    : rows(std::move(sorted_rows)), key(static_cast<double>(kQueryCount * living_tables().size())) {
  living_tables().push_back(this);
}

Table::~Table() { living_tables()[static_cast<std::size_t>(key) / kQueryCount] = nullptr; }

double Table::look_up(double key_and_query, double at) {
  const auto end = static_cast<double>(kQueryCount * living_tables().size());
  if (!(key_and_query >= 0 && key_and_query < end) || std::isnan(at)) return NAN;
  const auto number = static_cast<std::size_t>(key_and_query);
  const Table* table = living_tables()[number / kQueryCount];
  if (table == nullptr) return NAN;

  const std::vector<Row>& rows = table->rows;
  const auto next = std::ranges::upper_bound(rows, at, {}, [](const Row& row) { return row[0]; });
  const auto [left, from] = next == rows.begin() ? *next : *(next - 1);
  const auto [right, to] = next == rows.end() ? *(next - 1) : *next;
  const std::size_t query = number % kQueryCount;
  if (query == kDistance) return std::min(std::abs(at - left), std::abs(right - at));
  if (left == right) return query == kValue ? from : 0;
  return query == kValue ? std::lerp(from, to, (at - left) / (right - left))
                         : (to - from) / (right - left);
}

std::uint64_t checksum_of(const Tables& tables) {
  Checksum checksum;
  Index position = 0;
  for (const auto& [name, table] : tables) {
    for (const Table::Row& row : table->rows) checksum.add(2 * position++, row.data(), 2);
    ++position;
  }
  return checksum.sum;
}

}  // namespace aprelax
