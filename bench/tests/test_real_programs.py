import itertools
import unittest
from pathlib import Path

from bench_runner.contestant import Contestant
from bench_runner.process import Failure
from bench_runner.real_programs import TIMED_MILLISECONDS, WARM_UP_MILLISECONDS, check_device, steady_times

LAVAPIPE = Contestant("lavapipe", Path("lvp.json"), device="llvmpipe (LLVM 21.1.8, 256 bits); Mesa 26.1.6")


class DeviceTest(unittest.TestCase):
    def test_a_name_may_be_respelled_but_not_changed(self):
        check_device("llvmpipe-llvm-21-1-8-256-bits- Mesa", LAVAPIPE)
        for other in ("llvmpipe (LLVM 15.0.6, 256 bits)", "SwiftShader Device (Subzero)", ""):
            with self.assertRaisesRegex(Failure, "it ran on"):
                check_device(other, LAVAPIPE)

    def test_opengl_must_go_through_zink(self):
        check_device("zink (llvmpipe (LLVM 21.1.8, 256 bits))", LAVAPIPE, through="zink")
        with self.assertRaises(Failure):
            check_device("llvmpipe (LLVM 21.1.8, 256 bits)", LAVAPIPE, through="zink")

    def test_a_driver_without_a_name_matches_nothing(self):
        with self.assertRaises(Failure):
            check_device("Any device", Contestant("odd", Path("odd.json")))


class SteadyTimesTest(unittest.TestCase):
    def test_the_first_frame_does_not_count_towards_the_warm_up(self):
        warm_up = [10 * WARM_UP_MILLISECONDS, WARM_UP_MILLISECONDS / 2, WARM_UP_MILLISECONDS / 2]
        frames = itertools.chain(warm_up, itertools.repeat(TIMED_MILLISECONDS / 4))
        self.assertEqual(steady_times(frames), [TIMED_MILLISECONDS / 4] * 4)

    def test_a_program_that_ends_early_has_no_time(self):
        self.assertIsNone(steady_times([1, WARM_UP_MILLISECONDS, 1]))
