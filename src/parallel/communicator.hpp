#pragma once

#include <mpi.h>

#include <cstdint>
#include <functional>
#include <limits>
#include <memory>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

#include "support/index.hpp"

namespace aprelax {

/// Throws unless `code` is MPI_SUCCESS.
void check_mpi(int code);

/// Whether the request completes within so many seconds.
bool completes_within(MPI_Request& request, double seconds);

/// A shared handle on an MPI communicator. All but the accessors are collective.
class Communicator {
 public:
  /// A private duplicate of `parent`, whose errors are returned instead of aborting.
  static Communicator duplicate(MPI_Comm parent);
  /// The ranks below `count`. The others get a communicator of their own.
  [[nodiscard]] Communicator first_ranks(int count) const;
  /// The ranks that share this rank's memory.
  [[nodiscard]] Communicator same_node() const;

  [[nodiscard]] MPI_Comm get() const { return *handle_; }
  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] bool is_root() const { return rank_ == 0; }
  /// This rank's part of `count` things that need no partition. It may be empty.
  [[nodiscard]] Range even_share(Index count) const;

  void barrier() const;
  void reduce(std::span<double> values, MPI_Op operation) const;
  void reduce(std::span<Index> values, MPI_Op operation) const;
  void reduce(std::span<std::uint64_t> values, MPI_Op operation) const;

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

  /// Runs work that may fail on some ranks only; the lowest such rank's Error is thrown on all.
  /// A rank that has failed waits at most `patience` seconds for the others, and then throws alone.
  void agree(const std::function<void()>& work,
             double patience = std::numeric_limits<double>::infinity()) const;
  /// The same for work that only rank 0 does.
  void on_root(const std::function<void()>& work) const;

 private:
  explicit Communicator(MPI_Comm owned);

  std::shared_ptr<MPI_Comm> handle_;
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace aprelax
