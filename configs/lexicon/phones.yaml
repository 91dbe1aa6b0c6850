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
  ɖ: [ɖ, ɽ]
  k: [k, q, c]
  ɡ: [ɡ, g, ɢ, ɟ, ɠ]
  ts: [ts, ʦ]
  tʃ: [tʃ, ʧ, ʈʂ, tʂ]
  tɕ: [tɕ, ʨ]
  dʒ: [dʒ, ʤ, dʑ, ɖʐ, dʐ, ʄ]
  f: [f, ɸ]
  v: [v, β, ʋ]
  θ: [θ]
  ð: [ð]
  s: [s]
  z: [z]
  ʃ: [ʃ, ʂ, ɧ]
  ɕ: [ɕ, ç, ɬ]
  ʒ: [ʒ, ʐ, ʑ, r̝]
  x: [x, χ, X]
  ʁ: [ʁ, ɣ, ʀ]
  h: [h, ʰ, ɦ, ħ, ʱ]
  m: [m, ɱ, ᵐ]
  n: [n, ɳ, ⁿ]
  ɲ: [ɲ, nʲ]
  ŋ: [ŋ, ɴ, ɰ̃, ᵑ]
  l: [l, ɭ, ɫ, ʎ, ɮ]
  r: [r, ɾ, ɺ]
  ɹ: [ɹ, ɻ]
  j: [j, ʝ, ɥ]
  w: [w, ʍ, ɰ]
# Phones that colour their neighbours alike. A word's ends have a Gaussian for each such group.
groups:
  - [i, ɪ, e, ɛ, æ, y, ø, ɨ, ɛ̃, j]
  - [a, ɑ, ʌ, ə, ɚ, ɑ̃]
  - [ɔ, o, ʊ, u, ɔ̃, w]
  - [p, b, t, d, ʈ, ɖ, k, ɡ]
  - [s, z, ʃ, ɕ, ʒ, ts, tʃ, tɕ, dʒ]
  - [f, v, θ, ð, x, ʁ, h]
  - [m, n, ɲ, ŋ, l, r, ɹ]
# Sounds that show only in their neighbours.
silent: [ʔ, ʕ]

# The two tables below are MODEL-WRITTEN. Each gives regular expressions and their replacements,
# which apply from the top down, before the symbols above are looked up.

# Where eSpeak NG writes something that is not IPA, or not the sound: what it writes, and the IPA.
# It puts a space between phones. A language's name stands for all its voices.
voices:
  cmn: {'i\.': ɨ, i̪: ɨ, o-: ɤ, ər: ɚ}
  ml: {'r\.': ɻ}
  all: {'r\.': ɽ, 's\.': ʂ}
  cmn hak my shn th vi yue: {'[\dɜ]': ""}  # tones, of which ɜ is the third
  ba tt: {ɣ: ɡ}
  bs hr mk: {æ: a}
  cy: {ø: ɨ}
  en: {ɜː: ɝ}
  fa: {a: æ}
  ga: {A: a}
  gn ru: {y: ɨ}
  hy hyw kn ml pt si ta: {ɹ: ɾ}
  is: {'^([ptk])': '\1ʰ', b: p, d: t, ɡ: k, ə r: r}
  kk nog: {ɵ: ø, u: y}
  ko sr: {ɐ: a}
  ko yue: {nɡ: ŋ}
  ky uz: {S: ʃ, Z: ʒ, N: ŋ, oe: ø}
  lb: {ɳ: ŋ, ɜɪ: eɪ}
  lt: {ee: e, ʂ: s}
  mk: {tɕ: tʃ, 'k\^': c}
  ml ta te: {ʲ: j}
  nb: {a$: ə}
  om: {'\?': j, Φ: f}
  pt-br: {y: i, æ: ɐ}
  sd ur: {ʂ: s, ʐ: z}
  sv: {sx: x}
  tk tr: {ø: y}
  uz: {y: i}
  vi: {y: ɯ, e-: ɛ, kh: k, 'c(?! [aeiouɛɔəɯw])': k}
  yue:  # it writes Jyutping
    '([ptk])(?= (w )?[aeiouy])': '\1ʰ'
    b: p
    d: t
    ɡ: k
    c: tsʰ
    z: ts
    eoi: ɵy
    eo: ɵ
    oe: œ
    yu: y
    '(?<!a)a(?!a)': ɐ
    'e(?!i)': ɛ
    'o(?!u)': ɔ
    '\bi(?=ŋ| k(?!ʰ))': ɪ
    '\bu(?=ŋ| k(?!ʰ))': ʊ

# Where a language's IPA, whoever wrote it, is nearest to another phone than the usual one.
languages:
  # Elsewhere c and ɟ are k and ɡ before a front vowel, as in Turkish. Here they stand apart.
  as bn bpy gu hi kn kok ml mr ne or pa sd si ta te ur: {c: tʃ, ɟ: dʒ}
  cs hak hu id ko ltg lv mk ms my shn sk sq sw th vi: {'c[çɕ]?': tɕ, 'ɟ[ʝʑ]?': dʑ}
  eu: {c: tɕ, ɟ: j}
  # A soft consonant has a glide before a back vowel.
  be bg ga gd ja lt ru uk: {'(?<!n)ʲ(?= ?[aäɑoɔuʊɯ])': j}
  pl: {ʲ: j}
  fa: {q: ɣ}
  ja: {ɽ: ɾ, '[ũĩ](?= ?[pbm])': m, '[ũĩ]': ɴ}  # a nasal vowel is ん
