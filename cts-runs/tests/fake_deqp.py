"""Stands in for deqp-vk. It reads cases.json, a map from case to behaviour, and logs each call in calls.jsonl."""

import fnmatch
import json
import os
import signal
import struct
import sys
import time
import zlib
from pathlib import Path

flags = dict(argument.split("=", 1) for argument in sys.argv[1:])
cases = {f"dEQP-VK.{case}": behaviour for case, behaviour in json.loads(Path("cases.json").read_text()).items()}
with open("calls.jsonl", "a") as calls:
    calls.write(json.dumps({**flags, "driver": os.environ["VK_ICD_FILENAMES"]}) + "\n")
sys.stdout.reconfigure(line_buffering=True)
print("dEQP Core fake-1.0 (0x00000001) starting..")

if flags.get("--deqp-runmode") == "txt-caselist":
    patterns = flags["--deqp-case"].split(",")
    lines = [f"TEST: {case}\n" for case in cases if any(fnmatch.fnmatchcase(case, pattern) for pattern in patterns)]
    listing = Path(flags["--deqp-caselist-export-file"].replace("${packageName}", "dEQP-VK"))
    listing.write_text("GROUP: dEQP-VK.any\n" + "".join(lines))
    sys.exit(0)

if Path("no-device").exists():
    sys.exit("FATAL ERROR: no device")

wanted = set(Path(flags["--deqp-caselist-file"]).read_text().split())
shader_cache = Path(flags["--deqp-shadercache-filename"])
cached = shader_cache.read_bytes()
for case, behaviour in cases.items():
    if case not in wanted:
        continue
    print(f"\nTest case '{case}'..")
    if behaviour == "crash":
        print("driver: last words", file=sys.stderr, flush=True)
        os.kill(os.getpid(), signal.SIGKILL)
    elif behaviour == "hang":
        time.sleep(600)
    elif behaviour == "crash later":
        print("  Pass (Pass)")
        os.kill(os.getpid(), signal.SIGKILL)
    elif behaviour == "compile":
        entry = struct.pack("=II", 8 + len(case), zlib.crc32(case.encode())) + case.encode()
        print(f"  Pass ({'cached' if entry in cached else 'compiled'})")
        with shader_cache.open("ab") as file:
            file.write(entry)
    else:
        print(f"  {behaviour}")
        if behaviour.startswith("DeviceLost"):
            sys.exit(1)
print("\nDONE!")
