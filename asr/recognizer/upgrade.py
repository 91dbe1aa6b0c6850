"""Upgrading a stored model of any released format to the current one, as it is opened.

Nothing else knows that a model was old. First its config gets each key that it lacks, with the
value that behaves as if the key were not there, so the defaults are free to change. Then one step
for each later format changes what that format changed.
"""

import hashlib
import json
from collections.abc import Callable
from typing import Any

import numpy as np

from asr.recognizer.decoding.confidence import Calibration, usual_calibration
from asr.recognizer.decoding.penalties import NOTHING_LEARNED
from asr.support.arrays import Array
from asr.support.shipped import find_config
from asr.support.yaml_files import read_yaml

Header = dict[str, Any]
Arrays = dict[str, Array]

_FRONT_ENDS_OF_FORMAT_2 = ("lpc", "lpcc", "le-lpcc", "mfcc")
_FRONT_ENDS_THAT_PLUGINS_HID = ("plp", "neural", "whisper")
_FIRST_ENGLISH_RULES = "0ae186dcfa6daf1f"  # the start of their SHA-256
_SWITCH_NATS = 80  # about the evidence of one quick, clear word

# The keys that were added after the first models were stored, by their section.
_ADDED_KEYS: dict[str, dict[str, object]] = {
    "": {"pretraining": None, "scenes": None, "lexicon": None},
    "features": {
        "network": None,
        "encoder": "openai/whisper-tiny",
        "layer": None,
        "earlier_layers": [],
        "virtual_padding": False,
        "precision": "float32",
        "cvn": False,
    },
    "features.lda": {"shrinkage": 0},
    "model": {"written": None},
    "decode": {
        "scoring": "words",
        "switch_penalty": None,
        "aside_penalty": None,
        "aside_entry_penalty": 0,
        "hesitation_penalty": None,
        "other_frame_penalty": 0,
        "pause_frame_bonus": 0,
        "vote_weight": 0,
    },
    "lexicon": {"encoding": None},
    "mle": {"trainer": "embedded"},
    "mse": {"other_speech": False},
    "pretraining": {"hesitations": [], "teacher": None},
}
_ADDED_HMM_KEYS: dict[str, object] = {
    "number_rules": None,
    "types": None,
    "on_request": [],
    "spellings": None,
}


def upgrade(header: Header, arrays: Arrays) -> None:
    """Bring a model file's header and arrays up to the current format, in place."""
    _add_keys(header)
    for step in _STEPS[header["format_version"] - 1 :]:
        step(header, arrays)
        header["format_version"] += 1


def _add_keys(header: Header) -> None:
    config = header["config"]
    for path, added in _ADDED_KEYS.items():
        section = config
        for name in filter(None, path.split(".")):
            section = section[name]
        if section is not None:  # which is a section that is switched off
            section.update(added | section)
    if _has_hmms(header):
        config["model"] = _ADDED_HMM_KEYS | config["model"]


def _to_format_2(header: Header, arrays: Arrays) -> None:
    """Change nothing: format 2 only added the neural front end."""


def _to_format_3(header: Header, arrays: Arrays) -> None:
    """Record whether the front end is a plugin, whose code and response are then unknown."""
    has_network = any(name.startswith("network.") for name in arrays)
    is_built_in = has_network or header["config"]["features"]["kind"] in _FRONT_ENDS_OF_FORMAT_2
    header["extractor"] = {}
    if not is_built_in:
        header["extractor"]["plugin"] = None
        arrays["plugin_response"] = np.zeros((0, 0))


def _to_format_4(header: Header, arrays: Arrays) -> None:
    """Give the model the usual weights of the posterior, which format 4 added."""
    if _has_hmms(header):
        arrays["posterior_weights"] = np.array(_usual_calibration(arrays).posterior)


def _to_format_5(header: Header, arrays: Arrays) -> None:
    """Write out what was worked out on each opening, and free the built-in front ends' names.

    The confidence's weights are replaced too, since they were fitted to features that are gone.
    """
    features = header["config"]["features"]
    if "plugin" in header["extractor"] and features["kind"] in _FRONT_ENDS_THAT_PLUGINS_HID:
        features["kind"] = f"my-{features['kind']}"
    if _has_hmms(header):
        arrays["confidence_weights"] = np.array(_usual_calibration(arrays).weights, float)
        arrays["calibrated"] = np.array(False)
        arrays.setdefault("variants", np.zeros((0, 2)))
        arrays.setdefault("borrowed", np.zeros(0))
        arrays["penalties"] = np.array(NOTHING_LEARNED)
        _write_out_penalties(header, arrays)
        _correct_english_rules(header["config"]["model"])


_STEPS: list[Callable[[Header, Arrays], None]] = [
    _to_format_2,
    _to_format_3,
    _to_format_4,
    _to_format_5,
]


def _has_hmms(header: Header) -> bool:
    return header["config"]["model"]["kind"] == "hmm"


def _usual_calibration(arrays: Arrays) -> Calibration:
    return usual_calibration(bool(arrays["has_other"]))


def _write_out_penalties(header: Header, arrays: Arrays) -> None:
    """Store the filler's penalties, where they followed from `vote_weight`.

    They did so if `switch_penalty` was not set, and the network knew all the model's words.
    """
    decode = header["config"]["decode"]
    weight = decode["vote_weight"]
    if decode["switch_penalty"] is not None or not weight or "network.words" not in arrays:
        return
    network_words = arrays["network.words"].tobytes().decode().split()
    if set(network_words).issuperset(header["vocabulary"]):
        decode["switch_penalty"] = _SWITCH_NATS * weight
        decode["other_penalty"] += _SWITCH_NATS * weight
        decode["aside_penalty"] = decode["aside_penalty"] or weight


def _correct_english_rules(model: dict[str, Any]) -> None:
    """Give today's English rules to a model with an unedited copy of the first ones.

    Those could not nest, and read "ten thousand five hundred" as 10000500.
    """
    rules = json.dumps(model["number_rules"]).encode()
    if hashlib.sha256(rules).hexdigest().startswith(_FIRST_ENGLISH_RULES):
        model["number_rules"] = read_yaml(find_config("language", "english"))
