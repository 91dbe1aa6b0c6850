# The phones that all languages share, each with the IPA symbols that are folded into it.
# Marks of stress, tone, length and the like are dropped, and a diphthong is two vowels.
# The phone models hold them in this order.
vowels:
  i: [i]
  ɪ: [ɪ, ᵻ]
  e: [e]
  ɛ: [ɛ, ε]
  æ: [æ]
  a: [a, ä]
  ɑ: [ɑ, ɒ]
  ʌ: [ʌ, ɐ]
  ɔ: [ɔ]
  o: [o]
  ʊ: [ʊ]
  u: [u]
  y: [y, ʏ]
  ø: [ø, œ, ɶ]
  ɨ: [ɨ, ɯ, ʉ, ɿ, ʅ]
  ə: [ə, ɵ, ɘ, ɤ, ɜ, ɞ]
  ɚ: [ɚ, ɝ]
  ɛ̃: [ɛ̃, œ̃, ẽ, æ̃]
  ɑ̃: [ɑ̃, ã, ɐ̃, ʌ̃]
  ɔ̃: [ɔ̃, õ]
consonants:
  p: [p]
  b: [b, ɓ]
  t: [t]
  d: [d, ɗ]
  ʈ: [ʈ]
  ɖ: [ɖ, ɽ, r.]
  k: [k, q, c]
  ɡ: [ɡ, g, ɢ, ɟ, ɠ]
  ts: [ts, ʦ]
  tʃ: [tʃ, ʧ, ʈʂ, tʂ, ts.]
  tɕ: [tɕ, ʨ]
  dʒ: [dʒ, ʤ, dʑ, ɖʐ, dʐ, ʄ]
  f: [f, ɸ]
  v: [v, β, ʋ]
  θ: [θ]
  ð: [ð]
  s: [s]
  z: [z]
  ʃ: [ʃ, ʂ, s., ɧ]
  ɕ: [ɕ, ç, ɬ]
  ʒ: [ʒ, ʐ, ʑ, r̝]
  x: [x, χ, X]
  ʁ: [ʁ, ɣ, ʀ]
  h: [h, ʰ, ɦ, ħ, ʱ]
  m: [m, ɱ]
  n: [n, ɳ]
  ɲ: [ɲ, nʲ]
  ŋ: [ŋ, ɴ]
  l: [l, ɭ, ɫ, ʎ, ɮ]
  r: [r, ɾ, ɺ]
  ɹ: [ɹ, ɻ]
  j: [j, ʝ, ɥ]
  w: [w, ʍ, ɰ]
# Sounds that show only in their neighbours.
silent: [ʔ, ʕ]
# Where an eSpeak NG voice means something else by a symbol: what it writes, and the IPA for it.
voices:
  as bn bpy gu hi kn kok ml mr ne or pa sd si ta te ur: {c: tʃ, ɟ: dʒ}
  cmn hak my shn th vi yue: {ɜ: ""}  # their third tone
  cmn: {i.: ɨ, i̪: ɨ, o-: ɤ, ər: ɚ}
  en en-us: {ɜː: ɝ}
  fa: {q: ɣ, a: æ}
  ga: {A: a}
  ko yue: {nɡ: ŋ}
  ky: {S: ʃ, Z: ʒ, N: ŋ, oe: ø}
  lt: {ee: e}
  pl: {ʲ: j}
  ru: {y: ɨ}
  ta: {ʲ: j, ɹ: ɾ}
  vi: {y: ɯ}
