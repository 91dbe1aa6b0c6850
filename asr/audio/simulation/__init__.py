"""Making audio, and the one set of transforms that all augmentation is built from.

A transform is a function of mono samples. Its caller chooses how often to apply it, and how much.

    noise      levels, mixing at an SNR, and made-up noise
    filters    frequency responses and microphones
    channel    rooms, telephone lines and codecs
    tempo      changes of speed and of tempo
    splicing   trimming and joining
    tones      telephone tones, tunes and songs
    synthesis  speech from eSpeak NG
    rendering  simulated corpora as cached files
"""
