// Highway includes this header once per instruction set; the guard toggles between them.
#if defined(APRELAX_MODEL_MODEL_KERNELS_INL_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef APRELAX_MODEL_MODEL_KERNELS_INL_HPP
#undef APRELAX_MODEL_MODEL_KERNELS_INL_HPP
#else
#define APRELAX_MODEL_MODEL_KERNELS_INL_HPP
#endif

#include <array>

#include "equations/compiled_model.hpp"
#include "equations/dual.hpp"
#include "equations/fused_kernels-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

/// The SIMD loops over one model's pointwise functions.
template <class Physics>
struct ModelKernels {
  static constexpr int kCount = Physics::kFields.size();
  static constexpr int kRelaxed = relaxed_fields_of<Physics>();
  using State = std::array<Pack, kCount>;

  static State load_state(Rows state, Index c) {
    State fields;
    APRELAX_UNROLL for (int k = 0; k < kCount; ++k) fields[k] = load(state[k] + c);
    return fields;
  }

  static std::array<Dual<Pack>, kCount> varied(const State& fields, int field) {
    std::array<Dual<Pack>, kCount> duals;
    APRELAX_UNROLL for (int k = 0; k < kCount; ++k) duals[k] = {fields[k], k == field ? 1.0 : 0.0};
    return duals;
  }

  template <bool kSource, class T>
  static std::array<T, kRelaxed> function(const Physics& physics, const std::array<T, kCount>& at) {
    if constexpr (kRelaxed == 0) {
      return {};
    } else if constexpr (kSource) {
      return physics.source(at);
    } else {
      return physics.equilibrium(at);
    }
  }

  template <bool kSource>
  HWY_FLATTEN static void values(const Physics& physics, Rows state, Rows out, Index cells) {
    for (Index c = 0; c < cells; c += kLanes) {
      const auto result = function<kSource>(physics, load_state(state, c));
      APRELAX_UNROLL for (int k = 0; k < kRelaxed; ++k) store(result[k], out[k] + c);
    }
  }

  template <bool kSource>
  HWY_FLATTEN static void slopes(const Physics& physics, Rows state, int field, Rows out,
                                 Index cells) {
    for (Index c = 0; c < cells; c += kLanes) {
      const auto result = function<kSource>(physics, varied(load_state(state, c), field));
      APRELAX_UNROLL for (int k = 0; k < kRelaxed; ++k) store(result[k].slope, out[k] + c);
    }
  }

  /// For one relaxed field.
  HWY_FLATTEN static void linearise(const Physics& shared, Rows state, Rows values, Rows slopes,
                                    Index cells) {
    const Physics physics = shared;  // a local copy cannot alias the rows
    for (Index c = 0; c < cells; c += kLanes) {
      const Dual<Pack> result = physics.source(varied(load_state(state, c), kCount - 1))[0];
      store(result.value, values[0] + c);
      store(result.slope, slopes[0] + c);
    }
  }

  /// Real eigenvalues of J = dF/dU lie within sqrt(n - 1) standard deviations of their mean, and
  /// both follow from the traces of J and of its square.
  static std::array<Pack, 2> wave_speeds(const Physics& physics, const State& fields) {
    if constexpr (requires { physics.wave_speeds(fields); }) {
      return physics.wave_speeds(fields);
    } else {
      std::array<State, kCount> columns;
      Pack mean;
      APRELAX_UNROLL for (int j = 0; j < kCount; ++j) {
        const auto flux = physics.flux(varied(fields, j));
        APRELAX_UNROLL for (int i = 0; i < kCount; ++i) columns[j][i] = flux[i].slope;
        mean = mul_add(1.0 / kCount, columns[j][j], mean);
      }
      Pack square;
      Pack size;
      APRELAX_UNROLL for (int j = 0; j < kCount; ++j) {
        columns[j][j] = columns[j][j] - mean;
        APRELAX_UNROLL for (int i = 0; i <= j; ++i) {
          const Pack term = (i == j ? 1.0 : 2.0) * columns[j][i] * columns[i][j];
          square = square + term;
          size = size + abs(term);
        }
      }
      const Pack spread =
          sqrt((kCount - 1.0) / kCount * if_less(square, -1e-10 * size, square, abs(square)));
      return {mean - spread, mean + spread};
    }
  }

  template <bool kWithSpeeds>
  HWY_FLATTEN static void fluxes(const Physics& physics, Rows state, Rows out, Index cells) {
    for (Index c = 0; c < cells; c += kLanes) {
      const State fields = load_state(state, c);
      const State result = physics.flux(fields);
      APRELAX_UNROLL for (int k = 0; k < kCount; ++k) store(result[k], out[k] + c);
      if constexpr (kWithSpeeds) {
        const std::array<Pack, 2> speeds = wave_speeds(physics, fields);
        store(speeds[0], out[kCount] + c);
        store(speeds[1], out[kCount + 1] + c);
      }
    }
  }

  static void flux(const Physics& physics, Rows state, Rows out, Index cells, bool with_speeds) {
    (with_speeds ? fluxes<true> : fluxes<false>)(physics, state, out, cells);
  }

  HWY_FLATTEN static void positive_values([[maybe_unused]] const Physics& physics,
                                          [[maybe_unused]] Rows state, [[maybe_unused]] Rows out,
                                          Index cells) {
    for (Index c = 0; c < cells; c += kLanes) {
      if constexpr (HasPositiveField<Physics>)
        store(load(state[Physics::kPositiveField] + c), out[0] + c);
      if constexpr (HasPositives<Physics>) {
        constexpr int kPositives = Physics::kPositives.size();
        const std::array<Pack, kPositives> result = physics.positives(load_state(state, c));
        APRELAX_UNROLL for (int n = 0; n < kPositives; ++n)
            store(result[n], out[(HasPositiveField<Physics> ? 1 : 0) + n] + c);
      }
    }
  }

  static constexpr KernelTable<Physics> kTable = [] {
    KernelTable<Physics> table{};
    table.equilibrium = values<false>;
    table.source = values<true>;
    table.equilibrium_slope = slopes<false>;
    table.source_slope = slopes<true>;
    table.positive_values = positive_values;
    if constexpr (kRelaxed == 1 && !HasLinearSource<Physics>) table.linearise_source = linearise;
    if constexpr (HasNonlinearFlux<Physics>) table.flux = flux;
    if constexpr (CanFuse<Physics>) {
      table.fused_step = FusedKernels<Physics>::step;
      table.linear_change = FusedKernels<Physics>::linear_change;
    }
    return table;
  }();
};

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
