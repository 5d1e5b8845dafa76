#include <hdf5_hl.h>

#include "harness/jobs.hpp"
#include "harness/solve.hpp"
#include "io/hdf5.hpp"

namespace aprelax::test {

using FileFaults = Jobs;

/// The values of OMPI_MCA_io that choose each of Open MPI's two back ends.
const std::array kBackEnds{"OMPI_MCA_io=ompio ", "OMPI_MCA_io=^ompio "};

TEST_F(FileFaults, AFailedWriteOnOneRankEndsAllAndLosesNothing) {
  const std::string options =
      "-problem broadwell_smooth -da_grid_x 10007 -ts_max_steps 600 -output_interval 0.01 "
      "-checkpoint_interval 0";
  succeed(options + run_files("whole"));
  for (const char* back_end : kBackEnds) {
    shell("rm -f cut/*");
    for (const auto& [file, rank, bytes] : {std::tuple{"c.h5.*.part", 0, 0},
                                            {"o.h5.*.part", 2, 0},
                                            {"d.csv", 0, 500},
                                            {"o.h5*", 1, 200000},
                                            {"c.h5.*.part", 2, 200000}}) {
      expect_failure(shell(concat(back_end, mpiexec(),
                                  " -n 3 env LD_PRELOAD='" FAILING_DISK "' FAILING_FILE='*/", file,
                                  "' FAILING_RANK=", rank, " FAILING_AFTER=", bytes, " ",
                                  program_path(), " ", options, run_files("cut"))),
                     4, concat("cannot write 'cut/", std::string(file, 4)));
      EXPECT_EQ(shell("ls cut | grep -e part -e lock").out, "");
    }
    EXPECT_EQ(shell(concat(back_end, launcher(3), " ", options, run_files("cut"))).status, 0);
    expect_same_run();
  }
}

TEST_F(FileFaults, AwkwardPathsWorkWithBothBackEnds) {
  const std::string deep = concat(std::string(200, 'd'), "/", std::string(200, 'e'));
  std::filesystem::create_directories(folder / deep);
  succeed("-problem jinxin_smooth -output plain.h5");
  for (const char* back_end : kBackEnds) {
    for (const std::string& name : {std::string("12:30 $x %s.h5"), deep + "/a.h5"}) {
      EXPECT_EQ(shell(concat(back_end, launcher(2), " -problem jinxin_smooth -overwrite -output '",
                             name, "'"))
                    .status,
                0);
      EXPECT_TRUE(read_file(folder / name) == read_file(folder / "plain.h5"));
    }
  }
}

TEST_F(FileFaults, AReaderThatHoldsTheOutputOpenDoesNoHarm) {
  const std::string options = "-problem jinxin_smooth -overwrite" + run_files("cut");
  const auto while_reading = [&](const std::string& more) {
    const hdf5::Handle reader(H5Fopen((folder / "cut/o.h5").c_str(), H5F_ACC_RDONLY, H5P_DEFAULT));
    succeed(options + more, 2);
  };
  succeed("-problem jinxin_smooth" + run_files("whole"));
  succeed(options + " -ts_max_steps 3");
  while_reading(" -resume false -ts_max_steps 4");
  expect_failure(run(options + " -wall_time 0.01"), 75, "stopped");
  while_reading("");
  expect_same_run();
}

TEST_F(FileFaults, DamagedForeignAndNewerFilesAreRefused) {
  succeed("-problem jinxin_smooth -ts_max_steps 3" + run_files("cut"));
  const std::string checkpoint = read_file(folder / "cut/c.h5");
  const std::string output = read_file(folder / "cut/o.h5");
  const auto flipped = [&](std::size_t at) {
    std::string bytes = checkpoint;
    bytes.at(at) = static_cast<char>(bytes.at(at) ^ 1);
    return bytes;
  };
  const auto as_format_99 = [&](const std::string& bytes) {
    write_file(folder / "f", bytes);
    const long newer = 99;
    hdf5::check(H5LTset_attribute_long(
        hdf5::Handle(H5Fopen((folder / "f").c_str(), H5F_ACC_RDWR, H5P_DEFAULT)), "/",
        "format_version", &newer, 1));
    return read_file(folder / "f");
  };
  for (const auto& [bytes, words] : std::vector<std::pair<std::string, std::string>>{
           {checkpoint.substr(0, checkpoint.size() - 1), "cut short"},
           {flipped(checkpoint.size() - 100), "checksum is wrong"},
           {flipped(checkpoint.find("step 3") + 5), "damaged"},
           {"", "not an HDF5 file"},
           {output, "not a checkpoint"},
           {as_format_99(checkpoint), "format 99"}}) {
    write_file(folder / "bad", bytes);
    expect_failure(run("-problem jinxin_smooth -checkpoint bad -resume", 2), 2, words);
    EXPECT_TRUE(read_file(folder / "bad") == bytes);
  }
  for (const auto& [bytes, words] :
       std::vector<std::pair<std::string, std::string>>{{output.substr(0, 3000), "cut short"},
                                                        {checkpoint, "it is a checkpoint"},
                                                        {as_format_99(output), "format 99"}}) {
    write_file(folder / "bad", bytes);
    expect_failure(run("-initial_file bad"), 2, words);
  }
}

}  // namespace aprelax::test
