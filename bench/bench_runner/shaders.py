"""Generates the compute shaders that stress a compiler. Each takes one storage buffer."""

import argparse
import random
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from bench_runner.process import call

GROWTH_FACTORS = (1, 3, 10)

_PRELUDE = """#version 450
layout(local_size_x = 64) in;
layout(binding = 0) {qualifiers}buffer Data {{ uint d[]; }};
#define ID gl_GlobalInvocationID.x
uint mix32(uint x) {{ x *= 2654435761u; return x ^ x >> 15; }}
"""


@dataclass(frozen=True)
class Shader:
    name: str
    description: str
    source: Callable[[], str]
    groups: int = 1
    runs: int = 1
    counts_every_run: bool = False  # or else only the first is timed
    fill: str = "zeros"
    smaller: str | None = None  # the shader before it in its family

    def compile(self, folder: Path) -> Path:
        """Writes NAME.comp and NAME.spv, unless they are up to date, and returns the latter."""
        text, glsl, spirv = self.source(), folder / f"{self.name}.comp", folder / f"{self.name}.spv"
        if not (spirv.exists() and glsl.exists() and glsl.read_text() == text):
            folder.mkdir(parents=True, exist_ok=True)
            spirv.unlink(missing_ok=True)
            glsl.write_text(text)
            call(["glslangValidator", "--quiet", "--target-env", "vulkan1.1", "-o", spirv, glsl])
        return spirv


def _program(body: Iterable[str], declarations: Iterable[str] = (), qualifiers: str = "") -> str:
    return "\n".join([_PRELUDE.format(qualifiers=qualifiers), *declarations, "void main() {", *body, "}\n"])


def _registers(count: int, seed: str = "ID") -> list[str]:
    return [f"uint r{i} = mix32({seed} + {i}u);" for i in range(count)]


def _sum_of_registers(count: int) -> str:
    return " + ".join(f"r{i}" for i in range(count))


def _instruction(choices: random.Random, registers: int, index: int) -> tuple[str, str]:
    """Two statements that no compiler can fold, and the register that they write last."""
    a, b, c = (f"r{i}" for i in choices.sample(range(registers), 3))
    return f"{a} += {b} * {2 * index + 3}u; {c} ^= {a} >> 3;", c


def constant_table(entries: int) -> str:
    products = ((i + 1) * 2654435761 % 2**32 for i in range(entries))
    table = ",\n".join(f"{x ^ x >> 15}u" for x in products)
    return _program(["uint s = ID;", *[f"s += t[s % {entries}u];"] * 8, "d[ID] = s;"],
                    [f"const uint t[] = {{{table}}};"])


def copied_arrays(length: int) -> str:
    array = f"uint[{length}]"
    return _program(
        [f"for (uint i = 0; i < {length}u; i++) original[i] = mix32(ID + i);",
         f"{array} first = changed(original, ID), second = first;",
         "if ((ID & 1u) != 0) second = changed(first, ID * 7u);",
         "first = changed(second, ID * 13u);",
         "uint s = 0;",
         f"for (uint i = 0; i < {length}u; i++) s = s * 3u + (first[i] ^ second[(i + ID) % {length}u]) + original[i];",
         "d[ID] = s;"],
        [f"{array} original;",
         f"{array} changed({array} values, uint at) {{ values[at % {length}u] ^= mix32(at + 1u); return values; }}"])


def repeated_calls(calls: int, steps: int) -> str:
    choices = random.Random(1)
    function = ["uint large(uint x) {", *_registers(8, "x")]
    for step in range(steps):
        statements, written = _instruction(choices, 8, step)
        function.append(f"if (({written} & 16u) != 0) {{ {statements} }}" if step % 4 == 3 else statements)
    return _program(["uint s = ID;", *(f"s += large(s ^ {call}u);" for call in range(calls)), "d[ID] = s;"],
                    [*function, f"return {_sum_of_registers(8)};", "}"])


def switch_program(cases: int) -> str:
    choices = random.Random(1)
    body = [*_registers(32), "uint pc = 0;", "for (uint fuel = 0; fuel < 500; fuel++) switch (pc) {"]
    for case in range(cases):
        statements, written = _instruction(choices, 32, case)
        body.append(f"case {case}u: {statements} "
                    f"pc = ({written} & 16u) != 0 ? {(case + 1) % cases}u : {choices.randrange(cases)}u; break;")
    return _program([*body, "}", f"d[ID] = {_sum_of_registers(32)};"])


def sliding_window(length: int, as_array: bool) -> str:
    names = [f"w[{i}]" if as_array else f"w{i}" for i in range(length)]
    return _program([f"uint w[{length}];" if as_array else f"uint {', '.join(names)};",
                     "uint s = 0;",
                     *(f"{name} = 0;" for name in names),
                     "for (uint i = 0; i < 300; i++) {",
                     *(f"{name} = {value};" for name, value in zip(names, [*names[1:], "mix32(ID + i)"])),
                     "s = s * 3u + " + " +\n".join(f"{name} * {i + 1}u" for i, name in enumerate(names)) + ";",
                     "}",
                     "d[ID] = s;"])


def straight_line(steps: int) -> str:
    choices = random.Random(1)
    return _program([*_registers(16), *(_instruction(choices, 16, step)[0] for step in range(steps)),
                     f"d[ID] = {_sum_of_registers(16)};"])


def look_back() -> str:
    return _program(["""  uint me = gl_LocalInvocationID.x;
  if (me == 0) { ticket = atomicAdd(d[0], 1); sum = 0; }
  barrier();
  uint t = ticket;
  atomicAdd(sum, mix32(t * 64 + me) & 15);
  barrier();
  if (me != 0) return;
  // A group publishes its own sum with flag 1, and then the sum of all up to itself with flag 2.
  uint before = 0;
  if (t > 0) atomicExchange(d[1 + t], sum << 2 | 1);
  for (uint k = t; k > 0; k--) {
    uint s;
    do s = d[k]; while (s == 0);
    before += s >> 2;
    if ((s & 2) != 0) break;
  }
  atomicExchange(d[1 + t], (before + sum) << 2 | 2);
  d[1 + 8192 + t] = before;"""], ["shared uint ticket, sum;"], "coherent volatile ")


def tiled_product(unrolled: bool) -> str:
    def loop(kind: str, variable: str, count: int, body: str) -> str:
        if unrolled:
            return "\n".join(f"{{ const {kind} {variable} = {i}; {body} }}" for i in range(count))
        return f"[[unroll]] for ({kind} {variable} = 0; {variable} < {count}; {variable}++) {body}"

    step = "sum[y * 4 + x] += a[(i / 8 * 4 + y) * 16 + l] * b[(i % 8 * 4 + x) * 16 + l];"
    return f"""#version 450
#extension GL_EXT_control_flow_attributes : require
layout(local_size_x = 64) in;
layout(binding = 0) buffer Data {{ float v[]; }};
shared float a[32 * 16], b[32 * 16];
void main() {{
  uint i = gl_LocalInvocationID.x, row = gl_WorkGroupID.x / 4 * 32, column = gl_WorkGroupID.x % 4 * 32;
  float sum[16];
  {loop("int", "j", 16, "sum[j] = 0;")}
  for (uint k = 0; k < 2048; k += 16) {{
    for (uint j = i; j < 512; j += 64) {{
      a[j] = v[(row + j / 16) * 2048 + k + j % 16];
      b[j] = v[(1 << 20) + (column + j / 16) * 2048 + k + j % 16];
    }}
    barrier();
    for (uint l = 0; l < 16; l++) {{
      {loop("uint", "y", 4, loop("uint", "x", 4, step))}
    }}
    barrier();
  }}
  {loop("int", "j", 16, "v[(1 << 21) + gl_GlobalInvocationID.x * 16 + j] = sum[j];")}
}}
"""


HARD_SHADERS = [
    Shader("sliding-window", "a value that passes through 128 variables of a loop", partial(sliding_window, 128, True)),
    Shader("constant-table", "eight look-ups in 4,096 constants, 1,024 groups", partial(constant_table, 4096), 1024),
    Shader("switch-program", "a loop around a switch of 300 cases", partial(switch_program, 300)),
    Shader("look-back", "a scan that waits on a volatile load, 8,192 groups; the first of 40 runs", look_back,
           8192, 40),
    Shader("tiled-product", "a matrix kernel with unroll hints, ten runs", partial(tiled_product, False),
           16, 10, True, "floats"),
    Shader("tiled-product-unrolled", "the same, unrolled beforehand", partial(tiled_product, True),
           16, 10, True, "floats"),
]

# A family's source grows in proportion to its factor.
_FAMILIES: dict[str, Callable[[int], tuple[str, Callable[[], str]]]] = {
    "tables": lambda n: (f"a table of {512 * n} constants", partial(constant_table, 512 * n)),
    "arrays": lambda n: (f"arrays of {128 * n}, copied and passed by value", partial(copied_arrays, 128 * n)),
    "calls": lambda n: (f"{8 * n} calls of a function of {30 * n} steps", partial(repeated_calls, 8 * n, 30 * n)),
    "cases": lambda n: (f"a loop around a switch of {50 * n} cases", partial(switch_program, 50 * n)),
    "variables": lambda n: (f"{48 * n} loop-carried variables", partial(sliding_window, 48 * n, False)),
    "straight": lambda n: (f"{300 * n} steps without a branch", partial(straight_line, 300 * n)),
}
GROWING_SHADERS = [Shader(f"{family}-{factor}x", *make(factor), smaller=f"{family}-{before}x" if before else None)
                   for family, make in _FAMILIES.items()
                   for before, factor in zip((0, *GROWTH_FACTORS), GROWTH_FACTORS)]


def main() -> None:
    parser = argparse.ArgumentParser(description="Writes each shader, and prints what `weir_bench spirv` takes for it.")
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    for shader in HARD_SHADERS + GROWING_SHADERS:
        print(shader.compile(folder), shader.groups, shader.runs, shader.fill)


if __name__ == "__main__":
    main()
