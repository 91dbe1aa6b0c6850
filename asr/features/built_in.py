"""The built-in extractors, by the name that `features.kind` gives each."""

# Each is imported on demand, since it brings its own kernels.
BUILT_IN = {
    "lpc": "linear_prediction.lpc:Lpc",
    "lpcc": "linear_prediction.lpc:Lpcc",
    "le-lpcc": "linear_prediction.lple:LeLpcc",
    "mfcc": "filter_bank.mfcc:Mfcc",
    "plp": "filter_bank.plp:Plp",
    "neural": "network.extractor:NetworkExtractor",
    "whisper": "whisper.extractor:WhisperExtractor",
}
