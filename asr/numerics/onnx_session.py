"""Opening a model in ONNX Runtime."""

import os
from pathlib import Path
from typing import Any

from llvmlite import binding

from asr.storage.hub import import_extra

_FATAL = 4  # the level of its own log; what goes wrong is raised too


def open_session(path: Path) -> Any:
    """Load a model to run on the caller's thread, since the workers share the cores."""
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")  # or it would report its use to its maker
    onnxruntime = import_extra("onnxruntime", "whisper", "running a pretrained network")
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads, options.log_severity_level = 1, _FATAL
    options.enable_mem_pattern = False  # it would keep a plan for each length of input
    # Without VNNI, x86 sums 8-bit products in 16 bits, which saturate. The exact way is slower.
    has_vnni = any(map(binding.get_host_cpu_features().get, ("avx512vnni", "avxvnni")))
    options.add_session_config_entry("session.x64quantprecision", str(int(not has_vnni)))
    return onnxruntime.InferenceSession(path, options, ["CPUExecutionProvider"])
