# The type "number": a sign, a whole number, and any decimals or halves.
# The last class is the answer. A line may use the classes of the model's number rules.
zero: [zero = 0, oh = 0, nought = 0]
point: [point = .]
digits_1: [<digit> = $1, nought = 0]
digits_2: [<digits_1> = $1, <digits_1> <digits_1> = $1 $2]
digits_3: [<digits_1> = $1, <digits_1> <digits_2> = $1 $2]
digits_4: [<digits_1> = $1, <digits_1> <digits_3> = $1 $2]
digits_5: [<digits_1> = $1, <digits_1> <digits_4> = $1 $2]
digits_6: [<digits_1> = $1, <digits_1> <digits_5> = $1 $2]
digits_7: [<digits_1> = $1, <digits_1> <digits_6> = $1 $2]
digits_8: [<digits_1> = $1, <digits_1> <digits_7> = $1 $2]
whole:
  - zero = 0
  - nought = 0
  - <under_100> = $1
  - <amount> = $1
spelt:  # digit by digit, as keys give it, or in groups
  - <unit> <digits_8> = $1 $2
  - <under_100> <pair> = $1 $2
  - <pair> <zero> <unit> = $1 0 $3
  - <pair> <pair> <pair> = $1 $2 $3

# The zeros of a word of scale, without the first or the first two.
scale_2:
  - thousand = 0
  - grand = 0
  - <lakh> = 000
  - million = 0000
  - <crore> = 00000
  - billion = 0000000
scale_1: [hundred = 0, <scale_2> = $1 0]
quarters:
  - a? quarter = 25
  - three quarters = 75
scaled:  # a fraction of thousands or millions is a whole number
  - half a? <scale_1> = 5 $1
  - <quarters> of? a? <scale_2> = $1 $2
  - a? <scale_2> and a? half = 15 $1 0
  - <under_100> <scale_2> and a? half = $1 5 $2 0
  - <under_100> and a? half <scale_1> = $1 5 $2
  - <under_100> and <quarters> <scale_2> = $1 $2 $3
  - <under_1000> <point> <digit> <scale_1> = $1 $3 $4
  - <under_1000> <point> <digit> <digit> <scale_2> = $1 $3 $4 $5
  - <under_1000> grand = $1 000
decimals: [<point> <digits_8> = . $2, <point> <pair> = . $2 (weight 0.1)]
fraction:
  - and a? half = .5
  - and one half = .5
  - and <quarters> = . $1
not_whole:
  - <whole> <decimals> = $1 $2
  - <under_1000> <fraction> = $1 $2
  - oh <decimals> = 0 $1
  - <unit> <digits_2> <decimals> = $1 $2 $3
  - <unit> <pair> <decimals> = $1 $2 $3
  - <scaled> = $1
# A weight on the first word leaves the phrases free to share their ends.
bare_point: [point = (weight 0.01)]
sign: [minus = - (weight 0.1), negative = - (weight 0.1)]

unasked:  # what is heard with no --expect
  - <not_whole> = $1
  - <bare_point> <digits_8> = 0. $2
  - <sign> <whole> = $1 $2
  - <sign> <not_whole> = $1 $2
  - <sign> <unit> <digits_2> = $1 $2 $3
  - <sign> <point> <digits_8> = $1 0. $3
unsigned:
  - <whole> = $1
  - <not_whole> = $1
  - <spelt> = $1 (weight 0.1)
  - <unit> <digits_8> <decimals> = $1 $2 $3
  - <decimals> = 0 $1 (weight 0.1)
  - a? half = 0.5 (weight 0.1)
  - one half = 0.5
  - <quarters> = 0. $1 (weight 0.3)
number:
  - <unsigned> = $1
  - minus <unsigned> = - $1
  - negative <unsigned> = - $1
