/* Preloaded into the daemon, this makes a worn SD card of the disk under its journal. */
#define _GNU_SOURCE
#include <sys/syscall.h>
#include <unistd.h>

enum { SYNC_US = 500000, WRITE_US = 5000 };

int fsync(int fd) { usleep(SYNC_US); return syscall(SYS_fsync, fd); }
int fdatasync(int fd) { usleep(SYNC_US); return syscall(SYS_fdatasync, fd); }

ssize_t pwrite64(int fd, const void *data, size_t size, off64_t at) {
    usleep(WRITE_US);
    return syscall(SYS_pwrite64, fd, data, size, at);
}
