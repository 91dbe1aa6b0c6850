"""Opening a model in ONNX Runtime."""

import os
from pathlib import Path
from typing import Any

_FATAL = 4  # the level of its own log; what goes wrong is raised too


def open_session(path: Path) -> Any:
    """Load an ONNX model to run on the caller's thread, since the workers share the cores."""
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")  # or it would report its use to its maker
    import onnxruntime

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    options.log_severity_level = _FATAL
    options.enable_mem_pattern = False  # it would keep a plan for each length of input
    return onnxruntime.InferenceSession(path, options, ["CPUExecutionProvider"])
