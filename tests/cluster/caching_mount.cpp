// Usage: caching_mount FOLDER [no_links]
// Mounts over FOLDER a view of it such as a second node has of a shared file system. A name leads
// to the same file for a minute, whatever others rename or remove, as on NFS. fcntl locks reach
// the folder below and flock locks do not, as on GPFS. There are no subfolders.
#define FUSE_USE_VERSION 31
#include <fuse_lowlevel.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace {

constexpr double kSecondsNamesLast = 60;

/// A descriptor of every file that was ever looked up, by its inode number.
std::map<fuse_ino_t, int> known;
/// The names in each open folder.
std::vector<std::vector<std::string>> listings;

int folder() { return known.at(FUSE_ROOT_ID); }
std::string path_of(fuse_ino_t node) { return "/proc/self/fd/" + std::to_string(known.at(node)); }
int descriptor_of(const fuse_file_info* file) { return static_cast<int>(file->fh); }
void reply_status(fuse_req_t request, long result) {
  fuse_reply_err(request, result < 0 ? errno : 0);
}

/// Its inode number is 0 if there is no such file.
fuse_entry_param entry_for(const char* name) {
  fuse_entry_param entry{};
  entry.entry_timeout = kSecondsNamesLast;
  const int file = openat(folder(), name, O_PATH);
  if (fstat(file, &entry.attr) != 0) return entry;
  entry.ino = entry.attr.st_ino;
  if (!known.emplace(entry.ino, file).second) close(file);
  return entry;
}

void reply_entry(fuse_req_t request, const char* name) {
  const fuse_entry_param entry = entry_for(name);
  fuse_reply_entry(request, &entry);
}

void reply_attributes(fuse_req_t request, fuse_ino_t node, fuse_file_info* /*file*/) {
  struct stat attributes {};
  fstat(known.at(node), &attributes);
  fuse_reply_attr(request, &attributes, 0);
}

bool open_below(fuse_req_t request, const std::string& path, fuse_file_info* file, mode_t mode) {
  const int descriptor = open(path.c_str(), file->flags & ~O_NOFOLLOW, mode);
  if (descriptor < 0) fuse_reply_err(request, errno);
  file->fh = descriptor;
  file->direct_io = 1;
  return descriptor >= 0;
}

void add_name_operations(fuse_lowlevel_ops& on, bool has_links) {
  on.lookup = [](auto request, auto, auto name) { reply_entry(request, name); };
  on.unlink = [](auto request, auto, auto name) {
    reply_status(request, unlinkat(folder(), name, 0));
  };
  on.rename = [](auto request, auto, auto from, auto, auto to, auto) {
    reply_status(request, renameat(folder(), from, folder(), to));
  };
  if (has_links) {
    on.link = [](auto request, auto node, auto, auto name) {
      if (linkat(AT_FDCWD, path_of(node).c_str(), folder(), name, AT_SYMLINK_FOLLOW) != 0)
        return reply_status(request, -1);
      reply_entry(request, name);
    };
  }
  on.opendir = [](auto request, auto node, auto file) {
    file->fh = listings.size();
    listings.emplace_back();
    for (const auto& entry : std::filesystem::directory_iterator(path_of(node)))
      listings.back().push_back(entry.path().filename());
    fuse_reply_open(request, file);
  };
  on.readdir = [](auto request, auto, auto, auto next, auto file) {
    const std::vector<std::string>& names = listings.at(file->fh);
    if (next >= std::ssize(names)) return reply_status(request, 0);
    std::array<char, 512> bytes{};
    struct stat attributes {};
    attributes.st_ino = 1;
    fuse_reply_buf(request, bytes.data(),
                   fuse_add_direntry(request, bytes.data(), bytes.size(), names[next].c_str(),
                                     &attributes, next + 1));
  };
}

void add_file_operations(fuse_lowlevel_ops& on) {
  on.getattr = reply_attributes;
  on.setattr = [](auto request, auto node, auto wanted, auto which, auto file) {
    if ((which & FUSE_SET_ATTR_SIZE) != 0 && truncate(path_of(node).c_str(), wanted->st_size) != 0)
      return reply_status(request, -1);
    reply_attributes(request, node, file);
  };
  on.open = [](auto request, auto node, auto file) {
    if (open_below(request, path_of(node), file, 0)) fuse_reply_open(request, file);
  };
  on.create = [](auto request, auto parent, auto name, auto mode, auto file) {
    if (!open_below(request, path_of(parent) + "/" + name, file, mode)) return;
    const fuse_entry_param entry = entry_for(name);
    fuse_reply_create(request, &entry, file);
  };
  on.release = [](auto request, auto, auto file) {
    reply_status(request, close(descriptor_of(file)));
  };
  on.read = [](auto request, auto, auto size, auto offset, auto file) {
    std::vector<char> bytes(size);
    const ssize_t count = pread(descriptor_of(file), bytes.data(), size, offset);
    if (count < 0) return reply_status(request, count);
    fuse_reply_buf(request, bytes.data(), count);
  };
  on.write = [](auto request, auto, auto bytes, auto size, auto offset, auto file) {
    const ssize_t count = pwrite(descriptor_of(file), bytes, size, offset);
    if (count < 0) return reply_status(request, count);
    fuse_reply_write(request, count);
  };
  on.getlk = [](auto request, auto, auto file, auto lock) {
    lock->l_pid = 0;
    if (fcntl(descriptor_of(file), F_OFD_GETLK, lock) != 0) return reply_status(request, -1);
    lock->l_pid = 0;
    fuse_reply_lock(request, lock);
  };
  on.setlk = [](auto request, auto, auto file, auto lock, auto waits) {
    lock->l_pid = 0;
    reply_status(request, fcntl(descriptor_of(file), waits ? F_OFD_SETLKW : F_OFD_SETLK, lock));
  };
}

}  // namespace

int main(int argc, char** argv) {
  if (argc < 2) return 2;
  known[FUSE_ROOT_ID] = open(argv[1], O_PATH);
  fuse_lowlevel_ops operations{};
  add_name_operations(operations, argc == 2);
  add_file_operations(operations);
  fuse_args arguments = FUSE_ARGS_INIT(1, argv);
  fuse_session* session = fuse_session_new(&arguments, &operations, sizeof operations, nullptr);
  if (session == nullptr || fuse_session_mount(session, argv[1]) != 0) return 1;
  return fuse_daemonize(0) != 0 || fuse_session_loop(session) != 0 ? 1 : 0;
}
