#include "parallel/communicator.hpp"

#include <array>
#include <thread>

#include "support/error.hpp"
#include "support/stopwatch.hpp"

namespace aprelax {

void check_mpi(int code) {
  if (code == MPI_SUCCESS) return;
  std::array<char, MPI_MAX_ERROR_STRING> text{};
  int length = 0;
  if (MPI_Error_string(code, text.data(), &length) != MPI_SUCCESS) length = 0;
  fail(Status::internal_error, "MPI failed: ", std::string_view(text.data(), length));
}

bool completes_within(MPI_Request& request, double seconds) {
  int done = 0;
  for (const Stopwatch waiting; done == 0 && waiting.seconds() < seconds;) {
    if (MPI_Test(&request, &done, MPI_STATUS_IGNORE) != MPI_SUCCESS) return false;
    if (done == 0) std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return done != 0;
}

Communicator::Communicator(MPI_Comm owned)
    : handle_(new MPI_Comm(owned), [](MPI_Comm* handle) {
        int finalized = 0;
        if (MPI_Finalized(&finalized) == MPI_SUCCESS && finalized == 0) MPI_Comm_free(handle);
        delete handle;
      }) {
  check_mpi(MPI_Comm_set_errhandler(owned, MPI_ERRORS_RETURN));
  check_mpi(MPI_Comm_rank(owned, &rank_));
  check_mpi(MPI_Comm_size(owned, &size_));
}

Communicator Communicator::duplicate(MPI_Comm parent) {
  MPI_Comm copy = MPI_COMM_NULL;
  check_mpi(MPI_Comm_dup(parent, &copy));
  return Communicator(copy);
}

Communicator Communicator::first_ranks(int count) const {
  if (count >= size_) return *this;
  MPI_Comm part = MPI_COMM_NULL;
  check_mpi(MPI_Comm_split(get(), rank_ < count ? 0 : 1, rank_, &part));
  return Communicator(part);
}

Communicator Communicator::same_node() const {
  MPI_Comm node = MPI_COMM_NULL;
  check_mpi(MPI_Comm_split_type(get(), MPI_COMM_TYPE_SHARED, rank_, MPI_INFO_NULL, &node));
  return Communicator(node);
}

Range Communicator::even_share(Index count) const {
  const Index share = divide_up(count, size_);
  return overlap({rank_ * share, (rank_ + 1) * share}, {0, count});
}

void Communicator::reduce(std::span<double> values, MPI_Op operation) const {
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE,
                          operation, get()));
}

void Communicator::reduce(std::span<Index> values, MPI_Op operation) const {
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_INT64_T,
                          operation, get()));
}

void Communicator::reduce(std::span<std::uint64_t> values, MPI_Op operation) const {
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()),
                          MPI_UINT64_T, operation, get()));
}

void Communicator::reduce(std::vector<Extrema>& ranges) const {
  std::vector<double> ends;
  for (const Extrema& range : ranges) ends.insert(ends.end(), {-range.min, range.max});
  reduce(ends, MPI_MAX);
  for (std::size_t k = 0; k < ranges.size(); ++k) ranges[k] = {-ends[2 * k], ends[2 * k + 1]};
}

void Communicator::broadcast(std::string& text, int from) const {
  constexpr Index kBytesPerBroadcast = 1 << 30;  // MPI counts the bytes in an int.
  Index length = std::ssize(text);
  broadcast(length, from);
  text.resize(length);
  for_each_piece({0, length}, kBytesPerBroadcast, [&](Range piece) {
    check_mpi(MPI_Bcast(&text[piece.begin], static_cast<int>(piece.size()), MPI_CHAR, from, get()));
  });
}

void Communicator::agree(const std::function<void()>& work, double patience) const {
  Status status = Status::done;
  std::string message;
  try {
    work();
  } catch (const Error& error) {
    status = error.status();
    message = error.what();
  }
  // This is static, since a request that is given up may still write to it.
  static thread_local int culprit = 0;
  culprit = status != Status::done ? rank_ : size_;
  MPI_Request request = MPI_REQUEST_NULL;
  check_mpi(MPI_Iallreduce(MPI_IN_PLACE, &culprit, 1, MPI_INT, MPI_MIN, get(), &request));
  if (status != Status::done && !completes_within(request, patience)) throw Error(status, message);
  check_mpi(MPI_Wait(&request, MPI_STATUS_IGNORE));
  if (culprit == size_) return;
  broadcast(status, culprit);
  broadcast(message, culprit);
  throw Error(status, message);
}

void Communicator::on_root(const std::function<void()>& work) const {
  agree([&] {
    if (is_root()) work();
  });
}

}  // namespace aprelax
