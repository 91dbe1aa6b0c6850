# The shipped model of numbers as people say them, which passes over other speech.
features: whisper  # those of the phone models
features.encoder: openai/whisper-base
features.layer: 6
features.earlier_layers: [4]
features.virtual_padding: true
scenes:
  hours: 10
  language: en-us
  hesitations: [um, uh, er, erm, hmm, ah]
model:
  vocabulary:  # the words that the corpus moves, beside those of dates and the like
    [zero, one, two, three, four, five, six, seven, eight, nine, oh,
     ten, eleven, twelve, thirteen, fourteen, fifteen, sixteen, seventeen, eighteen, nineteen,
     twenty, thirty, forty, fifty, sixty, seventy, eighty, ninety,
     hundred, thousand, and, double, triple]
  states: 3  # a shorter recording is refused, and a longer one is stretched to fit any word
lexicon:
  language: en
  words: numbers
  on_request: [letters, yes-no]
mle: {iterations: 2}
mse:
  epochs: 2
  batch: 32
  margin: 5
  known_length: false
  other_speech: true
  update: [means, variances, weights, transitions, penalties]
decode:
  language_weight: 50  # the inverse of the posterior's scale, so a rule's weight is a probability
  calibrate: true
