"""Weir keeps to its container's share. The control groups are mock files, in a mount namespace of the test's own."""

import os
import re
import shutil

from harness import WEIR_RUN, IntegrationTest

MIB = 1 << 20


class ControlGroupsTest(IntegrationTest):
    def report_in(self, member, files):
        """What vulkaninfo says, given the contents of /proc/self/cgroup and the files under /sys/fs/cgroup."""
        self.require_namespaces("-rm")
        self.environment.pop("DISPLAY", None)
        shutil.rmtree(self.folder / "groups", ignore_errors=True)
        for name, contents in {"member": member, **{f"groups/{name}": files[name] for name in files}}.items():
            (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
            (self.folder / name).write_text(f"{contents}\n")
        script = 'mount --bind groups /sys/fs/cgroup && mount --bind member /proc/$$/cgroup && exec "$@"'
        return self.execute("unshare", "-rm", "sh", "-c", script, "-", WEIR_RUN, "vulkaninfo").stdout

    def test_threads_follow_the_quota(self):
        if len(os.sched_getaffinity(0)) < 2:
            self.skipTest("it needs two CPUs")
        for member, files, threads in (
                ("0::/", {"cpu.max": "100000 100000"}, "1 thread"),
                ("0::/", {"cpu.max": "150000 100000"}, "2 threads"),
                ("0::/a/b", {"a/cpu.max": "50000 100000", "a/b/cpu.max": "max 100000"}, "1 thread"),
                ("0::/a", {"cpu.max": "200000 100000", "b/cpu.max": "50000 100000"}, "2 threads"),
                ("3:cpu,cpuacct:/a", {"cpu/a/cpu.cfs_quota_us": "90", "cpu/a/cpu.cfs_period_us": "100"}, "1 thread")):
            self.assertIn(f", {threads})", self.report_in(member, files), files)

    def test_the_heap_and_the_largest_allocation_follow_the_memory_limit(self):
        unlimited = max(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") // 2, 2048 * MIB)
        for member, files, heap, largest in (
                ("0::/", {"memory.max": 3072 * MIB}, 1536 * MIB, 1536 * MIB),
                ("0::/a/b", {"a/memory.max": 512 * MIB, "a/b/memory.max": "max"}, 256 * MIB, 1024 * MIB),
                ("0::/a", {"a/memory.max": "max", "b/memory.max": MIB}, unlimited, 2048 * MIB),
                ("4:memory:/docker/a\n0::/", {"memory/memory.limit_in_bytes": 4096 * MIB}, 2048 * MIB, 2048 * MIB),
                ("4:memory:/a", {"memory/a/memory.limit_in_bytes": 2 ** 63 - 4096}, unlimited, 2048 * MIB)):
            report = self.report_in(member, files)
            self.assertEqual(int(re.search(r"memoryHeaps\[0\]:\s+size\s+= (\d+)", report)[1]), heap, files)
            for limit in ("maxMemoryAllocationSize", "maxBufferSize", "maxTransformFeedbackBufferSize"):
                self.assertEqual(int(re.search(limit + r"\s+= (\w+)", report)[1], 0), largest, (limit, files))
