# The type "date", written YYYY-MM-DD, with ? for what was not said.
# The last class is the answer; --expect date:dmy and date:mdy ask for the classes of those names.
month:
  [january = 01, february = 02, march = 03, april = 04, may = 05, june = 06, july = 07,
   august = 08, september = 09, october = 10, november = 11, december = 12]
nth:
  [first = 1, second = 2, third = 3, fourth = 4, fifth = 5, sixth = 6, seventh = 7, eighth = 8,
   ninth = 9]
ordinal:
  [<nth> = 0 $1, tenth = 10, eleventh = 11, twelfth = 12, thirteenth = 13, fourteenth = 14,
   fifteenth = 15, sixteenth = 16, seventeenth = 17, eighteenth = 18, nineteenth = 19,
   twentieth = 20, twenty <nth> = 2 $1, thirtieth = 30, thirty first = 31]
to_12: [<unit> = 0 $1, <zero> <unit> = 0 $2, ten = 10, eleven = 11, twelve = 12]
to_31:
  [<to_12> = $1, thirteen = 13, fourteen = 14, fifteen = 15, sixteen = 16, seventeen = 17,
   eighteen = 18, nineteen = 19, twenty = 20, twenty <unit> = 2 $1, thirty = 30, thirty one = 31]
day: [<ordinal> = $1, <to_31> = $1 (weight 0.3)]

year_2: [<pair> = $1, <zero> <unit> = 0 $2]
full_year:
  - eighteen <year_2> = 18 $1 (weight 0.01)
  - nineteen <year_2> = 19 $1
  - nineteen hundred = 1900
  - nineteen hundred <after_hundred> = 19 $1 (weight 0.1)
  - twenty <year_2> = 20 $1
  - two thousand = 2000
  - two thousand <after_hundred> = 20 $1
two_digits: [<digit> <digit> = $1 $2]
spelt_year:  # digit by digit, as keys give it
  - <two_digits> = ?? $1
  - one nine <two_digits> = 19 $1
  - two <zero> <two_digits> = 20 $2
year:
  - <full_year> = $1
  - <year_2> = ?? $1 (weight 0.3)
  - <spelt_year> = $1 (weight 0.01)

month_first:
  - <month> the? <ordinal> = $1-$2
  - <month> <to_31> = $1-$2 (weight 0.3)
day_first:
  - the? <day> of? <month> = $2-$1
unasked:  # what is heard with no --expect
  - <month_first> of? <year> = $2-$1
  - <day_first> in? <year> = $2-$1
  - <month> of? <full_year> = $2-$1-?? (weight 0.3)
  # These are common in talk, as in "you may first" and "one may".
  - <month_first> = ????-$1 (weight 0.1)
  - the? <ordinal> of? <month> = ????-$2-$1 (weight 0.1)
named:
  - <unasked> = $1
  - <day_first> = ????-$1 (weight 0.03)
  - <month> of? <year_2> = ??$2-$1-?? (weight 0.01)
  - <full_year> <month_first> = $1-$2 (weight 0.01)
  - <month> = ????-$1-?? (weight 0.3)
  - the? <ordinal> = ????-??-$1 (weight 0.3)
  - <full_year> = $1-??-?? (weight 0.001)

date:dmy:
  - <named> = $1
  - the? <day> of? <to_12> <year> = $3-$2-$1
  - <to_31> slash <to_12> slash <year> = $3-$2-$1
  - the? <ordinal> of the? <ordinal> <year> = $3-$2-$1 (weight 0.1)
  - <to_31> <to_12> = ????-$2-$1 (weight 0.01)
  - <two_digits> <two_digits> <spelt_year> = $3-$2-$1 (weight 0.3)
  - <two_digits> <two_digits> = ????-$2-$1 (weight 0.1)
date:mdy:
  - <named> = $1
  - <to_12> <day> of? <year> = $3-$1-$2
  - <to_12> slash <to_31> slash <year> = $3-$1-$2
  - <two_digits> <unit> <spelt_year> = $3-$1-0$2 (weight 0.003)
  - <to_12> <two_digits> <spelt_year> = $3-$1-$2 (weight 0.003)
  - <to_12> <to_31> = ????-$1-$2 (weight 0.01)
  - <two_digits> <two_digits> <spelt_year> = $3-$1-$2 (weight 0.3)
  - <two_digits> <two_digits> = ????-$1-$2 (weight 0.1)
date: [<date:mdy> = $1]  # a model is given the order of its region
