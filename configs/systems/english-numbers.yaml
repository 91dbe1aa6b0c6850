# The shipped model of numbers as people say them, which passes over other speech.
features: whisper
features.encoder: openai/whisper-base
features.layer: 6  # the last knows most about whole words
features.virtual_padding: true
features.lda.shrinkage: 0.02
scenes:
  hours: 8
  language: en-us
  hesitations: [um, uh, er, erm, hmm, ah]
model:
  vocabulary:
    [zero, one, two, three, four, five, six, seven, eight, nine, oh,
     ten, eleven, twelve, thirteen, fourteen, fifteen, sixteen, seventeen, eighteen, nineteen,
     twenty, thirty, forty, fifty, sixty, seventy, eighty, ninety,
     hundred, thousand, and, double, triple]
  number_rules: english
  states: 3  # the fewest
  frames_per_state: 3
  mixtures: 1
  background_mixtures: 16
lexicon:  # the words that the corpus lacks come from the phone models
  language: en
  words: numbers
  penalty: 500  # they are rare, and more often a stray word that sounds a little like one
  on_request: [letters, yes-no, ../lexicon/english-point.txt]
mle:
  passes: 1
  iterations: 1
  variance_floor: 0.01
  variance_smoothing: 1000000  # so that all the Gaussians have nearly the same
mse:
  epochs: 2
  known_length: false
  other_speech: true
  update: [means, weights]
decode:
  other_penalty: 300  # a stray word in a number is rarer than an unclear digit
  hesitation_penalty: 35
  switch_penalty: 200
  calibrate: true
