# The type "money": an amount with two decimals. The currency is heard, but not written.
# The last class is the answer. A line may use the classes of the type "number" too.
units: [dollars =, euros =, pounds =, rupees =, bucks =, quid =]
one_unit: [dollar =, euro =, pound =, rupee =]
small: [cents =, cent =, pence =, paise =]
hundredths: [<pair> = $1, <unit> = 0 $1]
bare_cents: [<pair> = $1, <zero> <unit> = 0 $2]
cents:  # after the currency
  - and? <hundredths> <small> = . $1
  - and? <bare_cents> = . $1 (weight 0.3)
  - <unit> = .0 $1 (weight 0.01)
decimals:
  - <point> <digit> = . $2 0
  - <point> <digit> <digit> = . $2 $3
  - <point> <pair> = . $2
  - and a? half = .50
currency:
  - <units> = .00
  - <units> <cents> = $2
  - <decimals> <units> = $1
  - <one_unit> <cents> = $2 (weight 0.1)
  - and <hundredths> <small> = . $1 (weight 0.1)

unasked:  # what is heard with no --expect
  - <whole> <currency> = $1 $2
  - <scaled> <units> = $1 .00
  - one <one_unit> = 1.00
  - a? dollar <cents> = 1 $1 (weight 0.1)
  - <hundredths> <small> = 0. $1 (weight 0.1)
unsigned:
  - <unasked> = $1
  - <whole> = $1 .00
  - <whole> <one_unit> = $1 .00 (weight 0.1)
  - <whole> <decimals> = $1 $2
  - <scaled> = $1 .00
  - <under_100> <bare_cents> = $1 . $2
  - <under_1000> <bare_cents> = $1 . $2 (weight 0.01)  # "two hundred fifty" is 250
  - <under_100> <bare_cents> <units> = $1 . $2 (weight 0.01)
  - <under_100> <pair> <units> = $1 $2 .00 (weight 0.01)
  - <hundredths> <small> = 0. $1
  - a? <one_unit> = 1.00 (weight 0.1)
  - <decimals> = 0 $1 (weight 0.1)
  - <unit> <digits_8> = $1 $2 .00 (weight 0.001)  # as keys give it
  - <unit> <digits_8> <decimals> = $1 $2 $3 (weight 0.1)
money:
  - <unsigned> = $1
  - <sign> <unsigned> = $1 $2
