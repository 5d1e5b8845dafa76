#include "parallel/communicator.hpp"

#include <array>

#include "support/error.hpp"

namespace aprelax {

void check_mpi(int code) {
  if (code == MPI_SUCCESS) return;
  std::array<char, MPI_MAX_ERROR_STRING> text{};
  int length = 0;
  if (MPI_Error_string(code, text.data(), &length) != MPI_SUCCESS) length = 0;
  fail(Status::internal_error, "MPI failed: ", std::string_view(text.data(), length));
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

void Communicator::barrier() const { check_mpi(MPI_Barrier(get())); }

void Communicator::reduce(std::span<double> values, MPI_Op operation) const {
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE,
                          operation, get()));
}

void Communicator::reduce(std::span<Index> values, MPI_Op operation) const {
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_INT64_T,
                          operation, get()));
}

void Communicator::broadcast(std::string& text, int from) const {
  Index length = std::ssize(text);
  broadcast(length, from);
  text.resize(length);
  for_each_piece({0, length}, Index{1} << 30, [&](Range piece) {
    check_mpi(MPI_Bcast(&text[piece.begin], static_cast<int>(piece.size()), MPI_CHAR, from, get()));
  });
}

int Communicator::first_rank_where(bool condition) const {
  return static_cast<int>(reduced(Index{condition ? rank_ : size_}, MPI_MIN));
}

void Communicator::agree(const std::function<void()>& work) const {
  Status status = Status::done;
  std::string message;
  try {
    work();
  } catch (const Error& error) {
    status = error.status();
    message = error.what();
  }
  const int culprit = first_rank_where(status != Status::done);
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
