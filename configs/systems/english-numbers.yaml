# The shipped model of numbers as people say them, which passes over other speech.
extends: whisper
features: {encoder: openai/whisper-base, layer: 6, virtual_padding: true}
augment: {copies: 0}  # the scenes are disturbed already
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
