/* The limit that Linux's control groups put on our memory, as containers and batch systems do. */
#ifndef KW_BASE_CGROUP_H
#define KW_BASE_CGROUP_H

/* The lowest limit, in bytes, on a process's group and on the groups above it; infinity if there is none.
   `membership` is a file like /proc/self/cgroup, and `mount` a folder like /sys/fs/cgroup, of version 1 or 2. */
double KwControlGroupLimit(const char membership[], const char mount[]);

#endif
