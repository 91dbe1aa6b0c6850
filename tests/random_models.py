"""Small random acoustic models, and searches over them by plain enumeration."""

import json
from itertools import combinations, pairwise, product

import numpy as np

from asr.features.network.model import Network
from asr.hmm.acoustic_model import AcousticModel
from asr.hmm.mixtures import Mixtures, offsets_of
from asr.hmm.topology import PAUSE, Topology
from asr.search.word_graph import WordGraph


def random_mixtures(rng, sizes, dimensions=3):
    count = sum(sizes)
    weights = np.concatenate([rng.dirichlet(np.full(size, 3)) for size in sizes])
    means, variances = (
        rng.normal(size=(count, dimensions)),
        rng.uniform(0.5, 2, (count, dimensions)),
    )
    return Mixtures(means, variances, weights, offsets_of(np.array(sizes)))


def random_model(rng, word_states=(2, 1, 2), contexts=0, has_other=False, mixtures=2):
    topology = Topology(tuple("abcdefghijk"[: len(word_states)]), word_states, contexts, has_other)
    states = topology.state_count
    stay = rng.uniform(0.2, 0.8, states)
    return AcousticModel(topology, random_mixtures(rng, [mixtures] * states), stay)


def state_chains(topology, string):
    """Every sequence of states that says `string`, with or without a pause in each gap."""
    for pauses in product([False, True], repeat=len(string) + 1):
        chain = [0] * pauses[0]
        for place, word in enumerate(string):
            before = PAUSE if place == 0 or pauses[place] else string[place - 1]
            after = PAUSE if place == len(string) - 1 or pauses[place + 1] else string[place + 1]
            chain += [*topology.chain(word, before, after), *[0] * pauses[place + 1]]
        if chain:
            yield chain


def all_paths(model, likelihoods, string):
    """(log score, state per frame, states in order) of every path that says `string`."""
    frames = len(likelihoods)
    for chain in state_chains(model.topology, string):
        for cuts in combinations(range(1, frames), len(chain) - 1):
            lengths = np.array([end - start for start, end in pairwise((0, *cuts, frames))])
            states, stay = np.repeat(chain, lengths), model.stay[chain]
            score = likelihoods[np.arange(frames), states].sum(dtype=float)
            yield score + np.sum((lengths - 1) * np.log(stay) + np.log(1 - stay)), states, chain


def ranked_strings(model, likelihoods, strings, weight=lambda string: 0.0):
    """(score of its best path, string) for those of `strings` that fit, best first."""
    ranked = []
    for string in strings:
        if scores := [score for score, *_ in all_paths(model, likelihoods, string)]:
            ranked.append((max(scores) + weight(string), string))
    return sorted(ranked, reverse=True)


def of_length(vocabulary, shortest, longest):
    """The graph of any words, from `shortest` to `longest` of them."""
    arcs = tuple((n, word, n + 1, 0.0) for n in range(longest) for word in range(vocabulary))
    return WordGraph(arcs, frozenset(range(shortest, longest + 1)))


def all_strings(vocabulary, shortest, longest):
    return [s for n in range(shortest, longest + 1) for s in product(range(vocabulary), repeat=n)]


def random_network(words=("one", "two"), width=16, dimensions=6):
    rng = np.random.default_rng(0)
    shapes = {"first": (31, 4), "second": (49, 5), "entry": (51, width)}
    shapes |= {f"residual{number}": (3 * width + 1, width) for number in range(7)}
    shapes |= {"features": (width + 1, 3 * dimensions), "votes": (width + 1, 6 + 3 * len(words))}
    layers = {name: rng.standard_normal(shape) / shape[0] ** 0.5 for name, shape in shapes.items()}
    return Network({name: np.float32(np.float16(layer)) for name, layer in layers.items()}, words)


def write_encoder(folder, seed=0, width=48, heads=2, layers=2):
    """Whisper's files, with random weights. The layers add little, so words can still be told."""
    from safetensors.numpy import save_file

    rng, shapes = np.random.default_rng(seed), {"conv1": (width, 80, 3), "conv2": (width, width, 3)}
    for n in range(layers):
        own = {f"self_attn.{name}_proj": (width, width) for name in ("q", "k", "v", "out")}
        own |= {"fc1": (2 * width, width), "fc2": (width, 2 * width)}
        own |= {"self_attn_layer_norm": (width,), "final_layer_norm": (width,)}
        shapes |= {f"layers.{n}.{name}": shape for name, shape in own.items()}
    tensors = {"embed_positions.weight": rng.normal(0, 0.01, (1500, width))}
    for name, shape in shapes.items():
        scale = 0.1 if name.endswith(("out_proj", "fc2")) else 1
        tensors[f"{name}.weight"] = rng.normal(0, scale / np.prod(shape[1:]) ** 0.5, shape)
        if "k_proj" not in name:
            tensors[f"{name}.bias"] = rng.normal(0, 0.1, shape[0])
    folder.mkdir(parents=True, exist_ok=True)
    named = {f"model.encoder.{name}": each.astype(np.float32) for name, each in tensors.items()}
    save_file(named, folder / "model.safetensors")
    shape = {"encoder_layers": layers, "encoder_attention_heads": heads}
    (folder / "config.json").write_text(json.dumps(shape))
    return folder
