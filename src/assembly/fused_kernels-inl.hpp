// These kernels run a header's own templates on its characteristic variables f.
//   Upwind step and relaxation (Filbet and Rambaud 2013):  f <- f + |speed| dt/dx (f_upwind - f),
//                                                          v <- v - deviation (v - A) - source R
//   Backward Euler where R = rate (v - A):                 v - v0 = -R / (eps / length + rate)
// They are written by hand because they overlap the work on several vectors, and because a header
// may have a cheaper form of its relaxation. Each returns false if its positive field may have
// reached 0.
//
// Highway includes this header once per instruction set; the guard toggles between them.
#if defined(APRELAX_ASSEMBLY_FUSED_KERNELS_INL_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef APRELAX_ASSEMBLY_FUSED_KERNELS_INL_HPP
#undef APRELAX_ASSEMBLY_FUSED_KERNELS_INL_HPP
#else
#define APRELAX_ASSEMBLY_FUSED_KERNELS_INL_HPP
#endif

#include <array>

#include "assembly/header_model.hpp"
#include "support/pack-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

template <class Physics>
struct FusedKernels {
  static constexpr int kCount = Physics::kFields.size();
  static constexpr int kRelaxed = Physics::kRelaxedFields;
  static constexpr int kConserved = kCount - kRelaxed;
  using State = std::array<Pack, kCount>;

  enum class Terms { none, deviation, both };

  template <bool kWithSource>
  static void relax(const Physics& physics, State& f, const Pack& deviation_weight,
                    const Pack& source_weight) {
    if constexpr (requires {
                    physics.template relax<kWithSource>(f, deviation_weight, source_weight);
                  }) {
      physics.template relax<kWithSource>(f, deviation_weight, source_weight);
    } else {
      const State fields = physics.to_fields(f);
      const auto equilibrium = physics.equilibrium(fields);
      State change;
      APRELAX_UNROLL for (int k = 0; k < kRelaxed; ++k) {
        change[kConserved + k] = deviation_weight * (fields[kConserved + k] - equilibrium[k]);
      }
      if constexpr (kWithSource) {
        const auto source = physics.source(fields);
        APRELAX_UNROLL for (int k = 0; k < kRelaxed; ++k) {
          change[kConserved + k] = mul_add(source_weight, source[k], change[kConserved + k]);
        }
      }
      // Only the change is converted, so the conserved fields are not rounded again.
      const State converted = physics.to_characteristic(change);
      APRELAX_UNROLL for (int k = 0; k < kCount; ++k) f[k] = f[k] - converted[k];
    }
  }

  /// A header may give R of the characteristic variables, where that cancels less.
  static constexpr bool kHasOwnSource = requires(const Physics& physics, const State& f) {
    physics.source_of_characteristic(f);
  };

  /// Writes A - v if `kAtOnce`, and else -R / (per_stiffness + rate).
  template <bool kAtOnce>
  HWY_FLATTEN static bool changes(const Physics& shared, Rows rows, Rows out, Index cells,
                                  double per_stiffness) {
    const Physics physics = shared;
    Pack lowest = 1.0;
    for (Index c = 0; c < cells; c += kLanes) {
      State f;
      APRELAX_UNROLL for (int k = 0; k < kCount; ++k) f[k] = load(rows[k] + c);
      const State fields = physics.to_fields(f);
      if constexpr (HasPositiveField<Physics>) {
        lowest = min(fields[Physics::kPositiveField], lowest);
      }
      if constexpr (kAtOnce) {
        const auto equilibrium = physics.equilibrium(fields);
        APRELAX_UNROLL for (int k = 0; k < kRelaxed; ++k) {
          store(equilibrium[k] - fields[kConserved + k], out[k] + c);
        }
      } else {
        std::array<Pack, kRelaxed> source;
        if constexpr (kHasOwnSource) {
          source = physics.source_of_characteristic(f);
        } else {
          source = physics.source(fields);
        }
        const Pack divisor = -per_stiffness - physics.rate(fields);
        APRELAX_UNROLL for (int k = 0; k < kRelaxed; ++k) store(source[k] / divisor, out[k] + c);
      }
    }
    return all_less(0.0, lowest);
  }

  static bool linear_change(const Physics& physics, Rows f, Rows out, Index cells,
                            double per_stiffness) {
    if constexpr (HasRate<Physics>) {
      if (per_stiffness != 0 || kHasOwnSource)
        return changes<false>(physics, f, out, cells, per_stiffness);
    }
    return changes<true>(physics, f, out, cells, 0);
  }

  /// Transport runs this many vectors ahead of relaxation, as far as the registers allow. Its
  /// latency then no longer fills the processor's queues.
  static constexpr Index kLead = kCount > 4 ? 1 : kLanes == 8 && kCount < 4 ? 4 : 2;

  /// Does the two halves of the work on one vector.
  struct Sweep {
    Rows rows;
    Pack deviation_weight;
    Pack source_weight;
    State courant{};
    State left{};
    Pack lowest = 1.0;

    template <bool kTransport>
    void move(Index c, State& f) {
      APRELAX_UNROLL for (int k = 0; k < kCount; ++k) {
        if (Physics::kDirections[k] == 0) continue;
        const double* cell = rows[k] + c;
        f[k] = load_once(cell);
        if (kTransport && Physics::kDirections[k] > 0) {
          f[k] = mul_add(courant[k], left[k] - f[k], f[k]);
          // This vector's last cell is about to be overwritten.
          left[k] = load(cell + kLanes - 1);
        } else if (kTransport) {
          f[k] = mul_add(courant[k], load(cell + 1) - f[k], f[k]);
        }
      }
    }

    template <Terms kTerms>
    void finish(const Physics& physics, Index c, State f) {
      APRELAX_UNROLL for (int k = 0; k < kCount; ++k) {
        if (Physics::kDirections[k] == 0) f[k] = load(rows[k] + c);
      }
      if constexpr (HasPositiveField<Physics>) {
        // In this order a NaN leaves `lowest` as it is.
        lowest = min(physics.to_fields(f)[Physics::kPositiveField], lowest);
      }
      if constexpr (kTerms != Terms::none) {
        relax<kTerms == Terms::both>(physics, f, deviation_weight, source_weight);
      }
      APRELAX_UNROLL for (int k = 0; k < kCount; ++k) store(f[k], rows[k] + c);
    }
  };

  /// There is no scalar remainder, so every cell sees the same instructions.
  template <bool kTransport, Terms kTerms>
  HWY_FLATTEN static bool sweep(const Physics& shared, Rows rows, Index cells, double mesh_ratio,
                                RelaxationWeights weights) {
    // A local copy cannot alias the rows.
    const Physics physics = shared;
    const auto speeds = physics.speeds();
    Sweep work{
        .rows = rows, .deviation_weight = weights.deviation, .source_weight = weights.source};
    APRELAX_UNROLL for (int k = 0; k < kCount; ++k) {
      work.courant[k] = std::abs(speeds[k]) * mesh_ratio;
      work.left[k] = load(rows[k] - 1);
    }
    Index c = 0;
    if (cells >= kLead * kLanes) {
      std::array<State, kLead> moved;
      APRELAX_UNROLL for (int n = 0; n < kLead; ++n)
          work.template move<kTransport>(n * kLanes, moved[n]);
      for (; c + 2 * kLanes * kLead <= cells; c += kLead * kLanes) {
        APRELAX_UNROLL for (int n = 0; n < kLead; ++n) {
          work.template finish<kTerms>(physics, c + n * kLanes, moved[n]);
          work.template move<kTransport>(c + (n + kLead) * kLanes, moved[n]);
        }
      }
      APRELAX_UNROLL for (int n = 0; n < kLead; ++n, c += kLanes)
          work.template finish<kTerms>(physics, c, moved[n]);
    }
    for (; c < cells; c += kLanes) {
      State moved;
      work.template move<kTransport>(c, moved);
      work.template finish<kTerms>(physics, c, moved);
    }
    return all_less(0.0, work.lowest);
  }

  template <bool kTransport>
  static auto kernel_for(RelaxationWeights weights) {
    return weights.source != 0      ? sweep<kTransport, Terms::both>
           : weights.deviation != 0 ? sweep<kTransport, Terms::deviation>
                                    : sweep<kTransport, Terms::none>;
  }

  static bool step(const Physics& physics, Rows f, Index cells, double mesh_ratio,
                   RelaxationWeights weights) {
    const auto kernel = mesh_ratio != 0 ? kernel_for<true>(weights) : kernel_for<false>(weights);
    return kernel(physics, f, cells, mesh_ratio, weights);
  }
};

template <class Physics>
constexpr KernelTable<Physics> kKernelTable = [] {
  if constexpr (CanFuse<Physics>) {
    return KernelTable<Physics>{FusedKernels<Physics>::step, FusedKernels<Physics>::linear_change};
  } else {
    return KernelTable<Physics>{};
  }
}();

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
