// Preloaded into the program: from then on the kernel refuses to make any of its memory executable,
// as it does under SELinux, or with systemd's MemoryDenyWriteExecute.
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

#include <array>
#include <cerrno>
#include <cstddef>
#include <cstdlib>

namespace {

[[gnu::constructor]] void forbid_executable_memory() {
  constexpr unsigned kProtection = offsetof(seccomp_data, args[2]);
  std::array<sock_filter, 6> rules{{{BPF_LD | BPF_W | BPF_ABS, 0, 0, offsetof(seccomp_data, nr)},
                                    {BPF_JMP | BPF_JEQ | BPF_K, 0, 3, SYS_mprotect},
                                    {BPF_LD | BPF_W | BPF_ABS, 0, 0, kProtection},
                                    {BPF_JMP | BPF_JSET | BPF_K, 0, 1, PROT_EXEC},
                                    {BPF_RET | BPF_K, 0, 0, SECCOMP_RET_ERRNO | EACCES},
                                    {BPF_RET | BPF_K, 0, 0, SECCOMP_RET_ALLOW}}};
  const sock_fprog filter{rules.size(), rules.data()};
  if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0 ||
      prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter) != 0)
    std::_Exit(77);
}

}  // namespace
