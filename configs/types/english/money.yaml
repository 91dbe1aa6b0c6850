# The type "money": an amount with two decimals. The currency is heard, but not written.
# The last class is the answer. A line may use the classes of the type "number" too.
units: [dollars =, euros =, pounds =, rupees =, bucks =, quid =]
one_unit: [dollar =, euro =, pound =, rupee =]
coins: [cents =, cent =, pence =, paise =]
bare_cents: [<pair> = $1, <zero> <unit> = 0 $2]
cents:  # after the currency
  - and? <count_2> <coins> = . $1
  - and? <bare_cents> = . $1 (weight 0.3)
  - <unit> = .0 $1 (weight 0.01)
two_places:
  - <point> <digit> = . $2 0
  - <point> <digit> <digit> = . $2 $3
  - <point> <pair> = . $2
currency:
  - <units> = .00
  - <units> <cents> = $2
  - <two_places> <units> = $1
  - <one_unit> <cents> = $2 (weight 0.1)
  - and <count_2> <coins> = . $1 (weight 0.1)
a_unit:
  - a? <one_unit> = (weight 0.1)
with_currency:
  - <whole> <currency> = $1 $2
  - <under_1000> and a? half <units> = $1 .50
  - <under_100> <bare_cents> <units> = $1 $2 .00 (weight 0.01)  # "one twenty five dollars"
  - <under_100> <bare_cents> <units> = $1 . $2 (weight 0.01)
  - <scaled> <units> = $1 .00
  - one <one_unit> = 1.00
  - <a_unit> <cents> = 1 $2
  - half <a_unit> = 0.50
  - <count_2> <coins> = 0. $1

unasked:  # what is heard with no --expect
  - <with_currency> = $1
  - <sign> <with_currency> = $1 $2
unsigned:
  - <with_currency> = $1
  - <whole> = $1 .00
  - <whole> <one_unit> = $1 .00 (weight 0.1)
  - <whole> <two_places> = $1 $2
  - <under_1000> and a? half = $1 .50
  - <scaled> = $1 .00
  - <under_100> <bare_cents> = $1 . $2
  - <under_1000> <bare_cents> = $1 . $2 (weight 0.01)  # "two hundred fifty" is 250
  - <unit> <pair> = $1 $2 .00 (weight 0.1)
  - <unit> <bare_cents> <bare_cents> = $1 $2 . $3 (weight 0.1)
  - <a_unit> = 1.00
  - oh? <two_places> = 0 $1 (weight 0.1)
  - <unit> <digits_8> = $1 $2 .00 (weight 0.001)  # as keys give it
  - <unit> <digits_8> <two_places> = $1 $2 $3 (weight 0.1)
money:
  - <unsigned> = $1
  - <sign> <unsigned> = $1 $2
