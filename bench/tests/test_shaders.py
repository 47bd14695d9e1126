import tempfile
import unittest
from pathlib import Path

from bench_runner.shaders import GROWING_SHADERS, HARD_SHADERS, Shader, straight_line


class ShaderTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def test_every_kind_compiles(self):
        for shader in HARD_SHADERS + [shader for shader in GROWING_SHADERS if not shader.smaller]:
            with self.subTest(shader.name):
                self.assertEqual(shader.compile(self.folder).read_bytes()[:4], b"\x03\x02\x23\x07")

    def test_a_family_grows_no_faster_than_its_factor(self):
        sources = {shader.name: shader.source() for shader in GROWING_SHADERS}
        for name in (name for name in sources if name.endswith("-1x")):
            small, large = sources[name], sources[name.replace("-1x", "-10x")]
            self.assertNotEqual(small, large)
            self.assertLessEqual(len(large.split()), 10 * len(small.split()), name)

    def test_a_changed_source_is_compiled_again(self):
        short, long = (Shader("same", "", lambda: straight_line(steps)).compile(self.folder).stat().st_size
                       for steps in (1, 20))
        self.assertGreater(long, short)
