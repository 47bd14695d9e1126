"""The base of the tests that run a program under Xvfb and look at the screen."""

import struct
import subprocess
import time
from collections import Counter

from harness import IntegrationTest

CUBE_BACKGROUND = (51, 51, 51)


class ClientTest(IntegrationTest):
    def start_server(self, *options, depth=24, launcher=()):
        # Without -noreset, the server drops connections whenever its last client leaves.
        server = self.start(*launcher, "Xvfb", "-displayfd", 1, "-screen", 0, f"800x600x{depth}", "-noreset",
                            "-nolisten", "tcp", *options, stdout=subprocess.PIPE)
        self.environment["DISPLAY"] = ":" + server.stdout.readline().decode().strip()
        self.channel_bits = depth // 3

    def start(self, *command, stdout=subprocess.DEVNULL, **settings):
        process = self.enterContext(subprocess.Popen(
            list(map(str, command)), env={**self.environment, **settings}, cwd=self.folder, stdout=stdout,
            stderr=subprocess.DEVNULL))
        self.addCleanup(process.terminate)
        return process

    def colours_on_screen(self):
        """How often each colour occurs, at eight bits a channel."""
        self.execute("xwd", "-root", "-silent", "-out", "screen.xwd")
        data = (self.folder / "screen.xwd").read_bytes()
        colours, bits = Counter(), self.channel_bits
        for pixel, count in Counter(struct.unpack(f"{800 * 600}I", data[-4 * 800 * 600:])).items():
            colours[tuple(pixel >> (top * bits - 8) & 255 for top in (3, 2, 1))] += count
        return colours

    def await_screen(self, is_right):
        deadline = time.monotonic() + 60
        while not is_right(colours := self.colours_on_screen()):
            self.assertLess(time.monotonic(), deadline, colours.most_common(5))


def shows_cube(colours, pixels):
    teal = sum(count for (red, green, blue), count in colours.items() if red + 40 < min(green, blue))
    return teal > pixels / 100 and pixels / 2 < colours[CUBE_BACKGROUND] < pixels
