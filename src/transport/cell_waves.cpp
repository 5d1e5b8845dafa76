// Lagrange's polynomials in J split a vector among the slowest wave, the fastest and the rest. Each
// piece gets the monotonised central slope (van Leer 1977).

#include "transport/cell_waves.hpp"

#include <algorithm>

namespace aprelax {
namespace {

Traced limited_rise(Traced behind, Traced ahead, Traced steepness, bool is_contact) {
  const Traced low = lesser(behind, ahead);
  const Traced high = greater(behind, ahead);
  const Traced central = 0.25 * (behind + ahead);
  if (!is_contact)
    return lesser(greater(central, lesser(steepness * high, 0.0)), greater(steepness * low, 0.0));
  return greater(lesser(steepness * low, greater(central, kContactRise * high)), 0.0) +
         lesser(greater(steepness * high, lesser(central, kContactRise * low)), 0.0);
}

}  // namespace

CellWaves::CellWaves(std::shared_ptr<const NonlinearFlux> flux, Waves of_flux, int set)
    : waves(std::move(of_flux)),
      flux_(std::move(flux)),
      set_(set),
      count_(static_cast<int>(flux_->formulas.size())),
      kept_(joined(waves.bounds, flux_->formulas)) {
  if (!waves.are_known()) return;
  Expressions::Ids more{waves.middle};
  for (const auto& [at, id] : waves.offsets) more.push_back(id);
  if (count_ > 1) more = joined(more, {waves.slow_weight, waves.fast_weight});
  if (count_ > 2) more = joined(more, {waves.slow_gap, waves.fast_gap});
  for (const Expressions::Id id : more) {
    if ((*flux_->graph)[id].operation != Operation::constant && std::ranges::count(kept_, id) == 0)
      kept_.push_back(id);
  }
}

void CellWaves::describe(States fields, Rows out, bool with_waves) const {
  std::optional<FieldProgram>& program = programs_.at(with_waves ? 1 : 0);
  if (!program)
    program.emplace(*flux_->graph, flux_->fields,
                    with_waves ? kept_ : joined(waves.bounds, flux_->formulas));
  (*program)(fields, out);
}

Traced CellWaves::value(Stencil& loop, Expressions::Id id, Index shift) const {
  const Expressions::Node& node = (*flux_->graph)[id];
  if (node.operation == Operation::constant) return node.value;
  return loop.read(set_, std::ranges::find(kept_, id) - kept_.begin(), shift);
}

CellWaves::Values CellWaves::flux(Stencil& loop, Index shift) const {
  Values values;
  for (const Expressions::Id id : flux_->formulas) values.push_back(value(loop, id, shift));
  return values;
}

traced::Entries CellWaves::offsets(Stencil& loop, Index shift) const {
  traced::Entries entries;
  for (const auto& [at, id] : waves.offsets) entries.emplace_back(at, value(loop, id, shift));
  return entries;
}

std::vector<CellWaves::Values> CellWaves::pieces(Stencil& loop, const Values& vector) const {
  using traced::less_by;
  using traced::mixed;
  using traced::times;
  if (!waves.are_known() || count_ == 1) return {vector};
  const auto own = [&](Expressions::Id id) { return value(loop, id); };
  const Values outer = traced::applied(offsets(loop), vector);
  if (count_ == 2) {
    const Values fast = mixed(0.5, vector, own(waves.fast_weight), outer);
    return {fast, less_by(vector, fast)};
  }
  const Values image = traced::applied(offsets(loop), outer);
  const Values slow = times(own(waves.slow_weight), less_by(image, outer, own(waves.fast_gap)));
  const Values fast = times(own(waves.fast_weight), mixed(1, image, own(waves.slow_gap), outer));
  return {slow, fast, less_by(less_by(vector, slow), fast)};
}

CellWaves::Values CellWaves::limited_rises(Stencil& loop, const Values& behind, const Values& ahead,
                                           Traced steepness) const {
  const std::vector<Values> back = pieces(loop, behind);
  const std::vector<Values> front = pieces(loop, ahead);
  Values rise(count_);
  for (std::size_t wave = 0; wave < back.size(); ++wave) {
    for (int k = 0; k < count_; ++k)
      rise[k] = rise[k] + limited_rise(back[wave][k], front[wave][k], steepness,
                                       wave == 2 && waves.is_symmetric);
  }
  return rise;
}

}  // namespace aprelax
