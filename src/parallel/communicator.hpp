#pragma once

#include <mpi.h>

#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <span>
#include <string>
#include <type_traits>

#include "support/row_math.hpp"

namespace aprelax {

void check_mpi(int code);

bool completes_within(MPI_Request& request, double seconds);

/// Shares ownership of an MPI communicator. All ranks must make each call, except to accessors.
class Communicator {
 public:
  /// Returns a private duplicate of `parent`, on which MPI returns errors instead of aborting.
  static Communicator duplicate(MPI_Comm parent);
  /// Groups the ranks below `count`. The others get a communicator of their own.
  [[nodiscard]] Communicator first_ranks(int count) const;
  /// Groups the ranks that share this rank's memory.
  [[nodiscard]] Communicator same_node() const;

  [[nodiscard]] MPI_Comm get() const { return *handle_; }
  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] bool is_root() const { return rank_ == 0; }
  /// Returns this rank's part, which may be empty, of `count` things that need no Partition.
  [[nodiscard]] Range even_share(Index count) const;

  void reduce(std::span<double> values, MPI_Op operation) const;
  void reduce(std::span<Index> values, MPI_Op operation) const;
  void reduce(std::span<std::uint64_t> values, MPI_Op operation) const;
  /// Widens each range by those of the other ranks.
  void reduce(std::vector<Extrema>& ranges) const;

  template <class Number>
  [[nodiscard]] Number reduced(Number value, MPI_Op operation) const {
    reduce(std::span(&value, 1), operation);
    return value;
  }

  void broadcast(std::string& text, int from = 0) const;

  template <class Plain>
  requires std::is_trivially_copyable_v<Plain>
  void broadcast(Plain& value, int from = 0) const {
    check_mpi(MPI_Bcast(&value, sizeof value, MPI_BYTE, from, get()));
  }

  /// Runs work that may fail on some ranks only, and throws the lowest such rank's Error on all. A
  /// rank that has failed waits at most `patience` seconds for the others, and then throws alone.
  void agree(const std::function<void()>& work,
             double patience = std::numeric_limits<double>::infinity()) const;
  /// Does the same for work that only rank 0 runs.
  void on_root(const std::function<void()>& work) const;

 private:
  explicit Communicator(MPI_Comm owned);

  std::shared_ptr<MPI_Comm> handle_;
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace aprelax
